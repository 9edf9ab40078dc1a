//! Whom a connection to the database trusts, and the files that it needs for that.

use std::env;

use anyhow::{Context, ensure};
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use tokio_rustls::rustls::pki_types::CertificateDer;
use tokio_rustls::rustls::pki_types::pem::PemObject;

use super::parts::UrlParts;
use super::{Parameters, setting};

pub const ROOT: &[&str] = &["sslrootcert", "ssl-root-cert", "ssl-ca"];
const SYSTEM: &str = "system";
/// Each with its parameters and its variable.
const CLIENT_FILES: [(&[&str], &str); 2] =
    [(&["sslcert", "ssl-cert"], "PGSSLCERT"), (&["sslkey", "ssl-key"], "PGSSLKEY")];

/// sqlx trusts the system's authorities beside any root, and has no setting against that. So they
/// are hidden from the whole process, unless the URL asks for them.
///
/// # Safety
/// It changes the environment, so no other thread may be running.
pub unsafe fn hide_system_authorities(url: &str) {
    if UrlParts::of(url).is_ok_and(|parts| root(&parts.parameters).as_deref() != Some(SYSTEM)) {
        // SAFETY: the caller has started no thread.
        unsafe {
            env::set_var("SSL_CERT_FILE", if cfg!(windows) { "NUL" } else { "/dev/null" });
            env::remove_var("SSL_CERT_DIR");
        }
    }
}

fn root(parameters: &Parameters) -> Option<String> {
    let given = setting(parameters, ROOT, "PGSSLROOTCERT").map(|own| own.1);
    given.filter(|path| !path.is_empty()).or_else(|| {
        let file = env::home_dir()?.join(".postgresql/root.crt");
        file.is_file().then(|| file.display().to_string())
    })
}

pub fn with_trust(
    options: PgConnectOptions,
    parameters: &Parameters,
) -> anyhow::Result<PgConnectOptions> {
    let options = match (root(parameters).as_deref(), options.get_ssl_mode()) {
        (Some(SYSTEM), _) => {
            options.ssl_root_cert_from_pem(Vec::new()).ssl_mode(PgSslMode::VerifyFull)
        }
        (_, PgSslMode::Disable | PgSslMode::Allow | PgSslMode::Prefer) => return Ok(options),
        (None, PgSslMode::Require) => options,
        (Some(root), PgSslMode::Require) => {
            options.ssl_root_cert(checked(root)?).ssl_mode(PgSslMode::VerifyCa)
        }
        (root, PgSslMode::VerifyCa | PgSslMode::VerifyFull) => {
            let lacking = "the database's sslmode needs sslrootcert: name the authority's file, \
                           or write sslrootcert=system for the system's authorities";
            options.ssl_root_cert(checked(root.context(lacking)?)?)
        }
    };
    // The driver would take a missing file for a fault of the network, and not name it.
    for (names, variable) in CLIENT_FILES {
        let Some((name, value)) = setting(parameters, names, variable) else { continue };
        if !value.is_empty() && !value.contains("-----BEGIN") {
            std::fs::File::open(value)
                .with_context(|| format!("cannot read the file of {name}"))?;
        }
    }
    Ok(options)
}

fn checked(root: &str) -> anyhow::Result<&str> {
    let pem = std::fs::read(root).context("cannot read the file of sslrootcert")?;
    let has_one = CertificateDer::pem_slice_iter(&pem).next().is_some_and(|own| own.is_ok());
    ensure!(has_one, "the file of sslrootcert holds no PEM certificate");
    let is_alone = rustls_native_certs::load_native_certs().certs.is_empty();
    ensure!(is_alone, "this process would trust the system's authorities beside sslrootcert");
    Ok(root)
}
