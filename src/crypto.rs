//! The cryptography behind TLS.

use std::sync::Arc;

use tokio_rustls::rustls::crypto::{CryptoProvider, ring};

/// Its alternative, AWS-LC, is a large C build for every newcomer to wait for.
#[expect(deprecated, reason = "for lacking post-quantum key exchange, as the docs say")]
pub fn provider() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}

/// What to do about a certificate that OpenSSL takes and rustls does not, given the error's text.
pub fn advice(error: &str) -> Option<&'static str> {
    if error.contains("UnsupportedCertVersion") {
        Some(
            "the certificate is of X.509 version 1; issue it again with an extension, such as \
             subjectAltName=DNS:HOST, which makes it version 3",
        )
    } else if error.contains("CaUsedAsEndEntity") {
        Some(
            "the certificate is marked as an authority; issue one that this authority signs, or \
             sign it again with `-addext basicConstraints=critical,CA:FALSE`",
        )
    } else {
        None
    }
}

/// An error's text, with the advice for it if there is any.
pub fn explained(error: &impl std::fmt::Display) -> String {
    let text = error.to_string();
    advice(&text).map_or_else(|| text.clone(), |advice| format!("{text}: {advice}"))
}
