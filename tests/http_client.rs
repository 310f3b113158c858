//! The HTTP client of the tests and the benchmarks.

/// It follows no redirect, uses no proxy and loads no certificates, since it only calls loopback.
#[expect(deprecated, reason = "it takes ring, as the product does")]
pub fn client() -> reqwest::Client {
    let tls = rustls::ClientConfig::builder().with_root_certificates(rustls::RootCertStore::empty());
    let builder = reqwest::Client::builder().tls_backend_preconfigured(tls.with_no_client_auth());
    builder.redirect(reqwest::redirect::Policy::none()).no_proxy().build().unwrap()
}
