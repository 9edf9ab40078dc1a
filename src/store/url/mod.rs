//! Reading a database URL as libpq does. A security setting is honoured or refused, never dropped.
//! No message quotes any of it, since it may be a secret.

mod parts;
mod tls;

use std::env;
use std::path::Path;

use anyhow::{Context, bail, ensure};
use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use url::Url;

use parts::UrlParts;
pub use tls::hide_system_authorities;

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
const UNSUPPORTED: [(&str, &str, &[&str]); 13] = [
    ("channel_binding", "PGCHANNELBINDING", &["disable", "prefer"]),
    ("gssencmode", "PGGSSENCMODE", &["disable", "prefer"]),
    ("require_auth", "PGREQUIREAUTH", &[]),
    ("requirepeer", "PGREQUIREPEER", &[]),
    ("requiressl", "PGREQUIRESSL", &["0"]),
    ("service", "PGSERVICE", &[]),
    ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION", &["TLSv1.3"]),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION", &["TLSv1", "TLSv1.1", "TLSv1.2"]),
    ("sslcertmode", "PGSSLCERTMODE", &["allow"]),
    ("sslcrl", "PGSSLCRL", &[]),
    ("sslcrldir", "PGSSLCRLDIR", &[]),
    ("sslnegotiation", "PGSSLNEGOTIATION", &["postgres"]),
    ("sslpassword", "", &[]),
];

/// The other settings of libpq, which demand nothing of the connection.
const HARMLESS: [&str; 17] = [
    "client_encoding",
    "connect_timeout",
    "fallback_application_name",
    "gssdelegation",
    "gsslib",
    "keepalives",
    "keepalives_count",
    "keepalives_idle",
    "keepalives_interval",
    "krbsrvname",
    "load_balance_hosts",
    "passfile",
    "replication",
    "sslcompression",
    "sslkeylogfile",
    "sslsni",
    "tcp_user_timeout",
];

type Parameters = Vec<(String, String)>;

/// The options for each host that the URL names, in its order.
pub fn hosts(url: &str) -> anyhow::Result<Vec<PgConnectOptions>> {
    const INVALID: &str = "the database URL is not valid";
    let UrlParts { hosts, parameters } = UrlParts::of(url).context(INVALID)?;
    let mut parameters: Parameters = parameters.into_iter().map(from_jdbc).collect();
    // The environment's settings are meant for other databases than the private one.
    let is_private = (parameters.iter())
        .any(|(name, folder)| name == "host" && Path::new(folder).join("PG_VERSION").is_file());
    refuse_unsupported(&parameters, is_private)?;
    for (name, _) in parameters.iter().filter(|own| !is_read(&own.0)) {
        pass_over(name)?;
    }
    parameters.retain(|(name, _)| is_read(name));
    let is_list = |(name, value): &(String, String)| {
        matches!(name.as_str(), "host" | "hostaddr" | "port") && value.contains(',')
    };
    let example = "postgres://USER@HOST:PORT,HOST:PORT/DATABASE";
    ensure!(!parameters.iter().any(is_list), "write several hosts as {example}");

    let options = |host| {
        let others = parameters.iter().filter(|own| !tls::ROOT.contains(&own.0.as_str()));
        let url = Url::parse_with_params(&format!("postgres://{host}"), others).context(INVALID)?;
        let options = PgConnectOptions::from_url(&url).context(INVALID)?;
        if is_private { Ok(options) } else { tls::with_trust(options, &parameters) }
    };
    hosts.into_iter().map(options).collect()
}

fn from_jdbc(parameter: (String, String)) -> (String, String) {
    match (parameter.0.as_str(), parameter.1.as_str()) {
        ("ssl", "true") => ("sslmode".to_owned(), "require".to_owned()),
        _ => parameter,
    }
}

/// The last of these parameters, or else the variable: its name and its value.
fn setting(parameters: &Parameters, names: &[&str], variable: &str) -> Option<(String, String)> {
    let given = parameters.iter().rfind(|own| names.contains(&own.0.as_str())).cloned();
    given.or_else(|| Some((variable.to_owned(), env::var(variable).ok()?)))
}

fn refuse_unsupported(parameters: &Parameters, is_private: bool) -> anyhow::Result<()> {
    for (name, variable, met) in UNSUPPORTED {
        let variable = if is_private { "" } else { variable };
        if let Some((place, value)) = setting(parameters, &[name], variable)
            && !value.is_empty()
            && !met.contains(&value.as_str())
        {
            let advice = match name {
                "sslpassword" => "give a key without a passphrase, as `openssl pkey` writes it",
                "service" => "write the service's settings into the URL",
                _ => "sslmode=verify-full with sslrootcert proves who the server is",
            };
            bail!("the database setting {place} is not supported: remove it; {advice}");
        }
    }
    // The driver would quote a wrong mode in the URL, and pass over one in the variable.
    let given = parameters.iter().filter(|own| matches!(&*own.0, "sslmode" | "ssl-mode")).cloned();
    let variable = setting(parameters, &[], "PGSSLMODE").filter(|own| !own.1.is_empty());
    for (place, mode) in given.chain(variable) {
        let modes = "disable, allow, prefer, require, verify-ca and verify-full";
        ensure!(mode.parse::<PgSslMode>().is_ok(), "{place} names no mode; they are {modes}");
    }
    Ok(())
}

fn is_read(name: &str) -> bool {
    READ_BY_DRIVER.contains(&name) || name.starts_with("options[")
}

/// Warns of a parameter that nothing reads, or refuses one that may be a demand for TLS. A name that
/// libpq lacks is not shown, since it may be the end of a password.
fn pass_over(name: &str) -> anyhow::Result<()> {
    // Of several hosts, the one that takes writes is always chosen.
    if name == "target_session_attrs" || UNSUPPORTED.iter().any(|own| own.0 == name) {
        return Ok(());
    }
    if HARMLESS.contains(&name) {
        tracing::warn!(parameter = name, "a parameter of the database URL is not used");
        return Ok(());
    }
    ensure!(
        !["ssl", "tls"].iter().any(|word| name.to_lowercase().contains(word)),
        "the database URL has an unknown setting of TLS, which is set by sslmode, in lower case"
    );
    tracing::warn!("a parameter of the database URL is not used, since libpq has none of its name");
    Ok(())
}
