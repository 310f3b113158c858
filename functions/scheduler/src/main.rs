fn main() -> std::process::ExitCode {
    tributary_app::lambda::on_schedule(tributary_scheduler::handle)
}
