//! Reading a database URL as libpq does. A security setting is honoured or refused, never dropped.
//! No message quotes a value, since it may be a secret.

use std::env;
use std::fs::File;
use std::path::Path;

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

/// Settings of TLS that demand nothing of the connection.
const HARMLESS: [&str; 3] = ["sslcompression", "sslkeylogfile", "sslsni"];

/// The files that TLS reads: each with its parameters and its variable.
const FILES: [(&[&str], &str); 3] = [
    (ROOT, "PGSSLROOTCERT"),
    (&["sslcert", "ssl-cert"], "PGSSLCERT"),
    (&["sslkey", "ssl-key"], "PGSSLKEY"),
];
const ROOT: &[&str] = &["sslrootcert", "ssl-root-cert", "ssl-ca"];

type Parameters = Vec<(String, String)>;

/// The options for each host that the URL names, in its order.
pub fn hosts(url: &str) -> anyhow::Result<Vec<PgConnectOptions>> {
    let rest = url.strip_prefix("postgres://").or_else(|| url.strip_prefix("postgresql://"));
    let rest = rest.context("the database URL must begin with postgres://")?;
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    let (login, hosts) = authority.split_at(authority.rfind('@').map_or(0, |at| at + 1));

    let mut parameters: Parameters =
        form_urlencoded::parse(query.as_bytes()).into_owned().map(from_jdbc).collect();
    refuse_unsupported(&parameters)?;
    for (name, _) in parameters.iter().filter(|own| !is_read(&own.0)) {
        pass_over(name)?;
    }
    parameters.retain(|(name, _)| is_read(name));
    let is_list = |(name, value): &(String, String)| {
        matches!(name.as_str(), "host" | "hostaddr" | "port") && value.contains(',')
    };
    let example = "postgres://USER@HOST:PORT,HOST:PORT/DATABASE";
    ensure!(!parameters.iter().any(is_list), "write several hosts as {example}");

    let options = |host| options(&format!("postgres://{login}{host}{path}"), &parameters);
    let hosts: anyhow::Result<Vec<_>> = hosts.split(',').map(options).collect();
    let hosts = hosts.context("the database URL is not valid")?;
    let mode = hosts[0].get_ssl_mode();
    if matches!(mode, PgSslMode::Require | PgSslMode::VerifyCa | PgSslMode::VerifyFull) {
        check_files(&parameters)?;
    }
    Ok(hosts)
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

fn options(url: &str, parameters: &Parameters) -> anyhow::Result<PgConnectOptions> {
    let root = setting(parameters, ROOT, "PGSSLROOTCERT").map(|own| own.1).or_else(|| {
        let file = env::home_dir()?.join(".postgresql/root.crt");
        file.is_file().then(|| file.display().to_string())
    });
    let others = parameters.iter().filter(|own| !ROOT.contains(&own.0.as_str()));
    let options = PgConnectOptions::from_url(&Url::parse_with_params(url, others)?)?;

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

/// The driver would take a missing file for a fault of the network, and not name it.
fn check_files(parameters: &Parameters) -> anyhow::Result<()> {
    for (names, variable) in FILES {
        let Some((name, value)) = setting(parameters, names, variable) else { continue };
        if !matches!(value.as_str(), "" | "system") && !value.contains("-----BEGIN") {
            File::open(value).with_context(|| format!("cannot read the file of {name}"))?;
        }
    }
    Ok(())
}

fn refuse_unsupported(parameters: &Parameters) -> anyhow::Result<()> {
    // The environment's settings are meant for other databases than the private one.
    let is_private = (parameters.iter())
        .any(|(name, folder)| name == "host" && Path::new(folder).join("PG_VERSION").is_file());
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
    let is_valid = |mode: String| mode.is_empty() || mode.parse::<PgSslMode>().is_ok();
    ensure!(env::var("PGSSLMODE").ok().is_none_or(is_valid), "PGSSLMODE names no mode");
    Ok(())
}

fn is_read(name: &str) -> bool {
    READ_BY_DRIVER.contains(&name) || name.starts_with("options[")
}

/// Warns of a parameter that nothing reads, or refuses one that may be a demand for TLS.
fn pass_over(name: &str) -> anyhow::Result<()> {
    // Of several hosts, the one that takes writes is always chosen.
    if name == "target_session_attrs" || UNSUPPORTED.iter().any(|own| own.0 == name) {
        return Ok(());
    }
    let is_about_tls = ["ssl", "tls"].iter().any(|word| name.to_lowercase().contains(word));
    ensure!(
        !is_about_tls || HARMLESS.contains(&name),
        "the database setting {name:?} is not known: TLS is set by sslmode, in lower case"
    );
    tracing::warn!(parameter = ?name, "a parameter of the database URL is not used");
    Ok(())
}
