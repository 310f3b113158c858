fn main() -> std::process::ExitCode {
    tributary_app::lambda::consume(tributary_click_worker::handle)
}
