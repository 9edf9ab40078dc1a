//! The cryptography behind TLS.

use std::sync::Arc;

use tokio_rustls::rustls::crypto::{CryptoProvider, ring};

/// Its alternative, AWS-LC, is a large C build for every newcomer to wait for.
#[expect(deprecated, reason = "for lacking post-quantum key exchange, as the docs say")]
pub fn provider() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}
