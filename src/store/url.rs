//! Reading a database URL as libpq does. A security setting is honoured or refused, never dropped.
//! No message quotes a value, since it may be a secret.

use std::env;

use anyhow::{Context, bail, ensure};
use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use url::{Url, form_urlencoded};

/// What sqlx reads. It would log any other parameter with its value.
const READ_BY_DRIVER: [&str; 18] = [
    "application_name",
    "dbname",
    "host",
    "hostaddr",
    "options",
    "password",
    "port",
    "ssl-ca",
    "ssl-cert",
    "ssl-key",
    "ssl-mode",
    "ssl-root-cert",
    "sslcert",
    "sslkey",
    "sslmode",
    "sslrootcert",
    "statement-cache-capacity",
    "user",
];

/// The security settings that sqlx lacks: each with its variable, and the values that it meets
/// all the same.
const UNSUPPORTED: [(&str, &str, &[&str]); 11] = [
    ("channel_binding", "PGCHANNELBINDING", &["disable", "prefer"]),
    ("gssencmode", "PGGSSENCMODE", &["disable", "prefer"]),
    ("require_auth", "PGREQUIREAUTH", &[]),
    ("requirepeer", "PGREQUIREPEER", &[]),
    ("requiressl", "PGREQUIRESSL", &["0"]),
    ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION", &["TLSv1.3"]),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION", &["TLSv1", "TLSv1.1", "TLSv1.2"]),
    ("sslcertmode", "PGSSLCERTMODE", &["allow"]),
    ("sslcrl", "PGSSLCRL", &[]),
    ("sslcrldir", "PGSSLCRLDIR", &[]),
    ("sslpassword", "", &[]),
];

type Parameters = Vec<(String, String)>;

/// The options for each host that the URL names, in its order.
pub fn hosts(url: &str) -> anyhow::Result<Vec<PgConnectOptions>> {
    let rest = url.strip_prefix("postgres://").or_else(|| url.strip_prefix("postgresql://"));
    let rest = rest.context("the database URL must begin with postgres://")?;
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    let (login, hosts) = authority.split_at(authority.rfind('@').map_or(0, |at| at + 1));

    let mut parameters: Parameters =
        form_urlencoded::parse(query.as_bytes()).into_owned().collect();
    refuse_unsupported(&parameters)?;
    parameters.retain(|(name, _)| is_read(name));
    let is_list = |(name, value): &(String, String)| {
        matches!(name.as_str(), "host" | "hostaddr" | "port") && value.contains(',')
    };
    let example = "postgres://USER@HOST:PORT,HOST:PORT/DATABASE";
    ensure!(!parameters.iter().any(is_list), "write several hosts as {example}");

    let options = |host| options(&format!("postgres://{login}{host}{path}"), parameters.clone());
    hosts.split(',').map(options).collect::<Result<_, _>>().context("the database URL is not valid")
}

fn options(url: &str, mut parameters: Parameters) -> anyhow::Result<PgConnectOptions> {
    let is_root = |name: &str| matches!(name, "sslrootcert" | "ssl-root-cert" | "ssl-ca");
    let given = parameters.iter().rfind(|own| is_root(&own.0)).map(|own| own.1.clone());
    let root = given.or_else(|| env::var("PGSSLROOTCERT").ok()).or_else(|| {
        let file = env::home_dir()?.join(".postgresql/root.crt");
        file.is_file().then(|| file.display().to_string())
    });
    parameters.retain(|own| !is_root(&own.0));
    let options = PgConnectOptions::from_url(&Url::parse_with_params(url, parameters)?)?;

    Ok(match (root.as_deref(), options.get_ssl_mode()) {
        (None | Some(""), _) => options,
        // The system's authorities are always trusted.
        (Some("system"), _) => {
            options.ssl_root_cert_from_pem(Vec::new()).ssl_mode(PgSslMode::VerifyFull)
        }
        (Some(root), PgSslMode::Require) => {
            options.ssl_root_cert(root).ssl_mode(PgSslMode::VerifyCa)
        }
        (Some(root), _) => options.ssl_root_cert(root),
    })
}

fn refuse_unsupported(parameters: &Parameters) -> anyhow::Result<()> {
    for (name, variable, met) in UNSUPPORTED {
        let given = parameters.iter().rfind(|own| own.0 == name).map(|own| (name, own.1.clone()));
        let set = || Some((variable, env::var(variable).ok()?));
        if let Some((place, value)) = given.or_else(set)
            && !value.is_empty()
            && !met.contains(&value.as_str())
        {
            let advice = match name {
                "sslpassword" => "give a key without a passphrase, as `openssl pkey` writes it",
                _ => "sslmode=verify-full with sslrootcert proves who the server is",
            };
            bail!("the database setting {place} is not supported: remove it; {advice}");
        }
    }
    let is_valid = |mode: String| mode.is_empty() || mode.parse::<PgSslMode>().is_ok();
    ensure!(env::var("PGSSLMODE").ok().is_none_or(is_valid), "PGSSLMODE names no mode");
    Ok(())
}

fn is_read(name: &str) -> bool {
    let is_read = READ_BY_DRIVER.contains(&name) || name.starts_with("options[");
    // Of several hosts, the one that takes writes is always chosen.
    let is_met = name == "target_session_attrs" || UNSUPPORTED.iter().any(|own| own.0 == name);
    if !is_read && !is_met {
        tracing::warn!(parameter = ?name, "a parameter of the database URL is not used");
    }
    is_read
}
