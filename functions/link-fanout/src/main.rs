fn main() -> std::process::ExitCode {
    tributary_app::lambda::consume(tributary_link_fanout::handle)
}
