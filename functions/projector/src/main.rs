fn main() -> std::process::ExitCode {
    tributary_app::runtime::lambda::consume(tributary_projector::handle)
}
