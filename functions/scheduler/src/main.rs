fn main() -> std::process::ExitCode {
    tributary_app::runtime::lambda::on_schedule(tributary_scheduler::handle)
}
