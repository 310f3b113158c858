fn main() -> std::process::ExitCode {
    tributary_web::lambda::serve(tributary_payouts::handle)
}
