fn main() -> std::process::ExitCode {
    tributary_app::lambda::consume(tributary_link_worker::handle)
}
