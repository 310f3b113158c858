fn main() -> std::process::ExitCode {
    tributary_app::lambda::consume(tributary_notifier::handle)
}
