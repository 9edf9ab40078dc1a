//! Taking a database URL apart as libpq does: `?` and `#` may stand in a password, and `+` is no
//! space. A URL in which a password may have run into another part is refused, since messages name
//! the host, and PostgreSQL's name the user and the database.

use anyhow::{Context, ensure};
use percent_encoding::percent_decode_str;

use super::is_read;

const ESCAPING: &str = "in a password, write @ as %40, / as %2F and & as %26";

pub struct UrlParts<'a> {
    /// Each as `HOST` or `HOST:PORT`.
    pub hosts: Vec<&'a str>,
    /// The user, the password and the database, and then those of the query.
    pub parameters: Vec<(String, String)>,
}

impl<'a> UrlParts<'a> {
    pub fn of(url: &'a str) -> anyhow::Result<Self> {
        let rest = url.strip_prefix("postgres://").or_else(|| url.strip_prefix("postgresql://"));
        let (login, rest) = split_login(rest.context("it must begin with postgres://")?);
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (hosts, database) = place.split_once('/').unwrap_or((place, ""));
        let has_second_reading = login.split_once('@').is_some_and(|(_, own)| own.contains('?'));
        ensure!(!has_second_reading && !place.contains('@'), "it has a stray @; {ESCAPING}");

        let mut pairs = vec![("user", user), ("password", password), ("dbname", database)];
        pairs.retain(|(_, value)| !value.is_empty());
        for text in query.split('&').filter(|text| !text.is_empty()) {
            let pair = text.split_once('=').filter(|own| is_read(own.0) || !text.contains('@'));
            pairs.push(pair.with_context(|| format!("a parameter is not NAME=VALUE; {ESCAPING}"))?);
        }
        let decoded = |text| percent_decode_str(text).decode_utf8().map(String::from);
        let parameters = pairs.iter().map(|own| Some((decoded(own.0).ok()?, decoded(own.1).ok()?)));
        let parameters: Vec<_> =
            parameters.collect::<Option<_>>().context("a %-escape in it is not UTF-8")?;

        let others = parameters.iter().filter(|own| own.0 != "password").map(|own| &*own.1);
        ensure!(
            !others.chain([hosts]).any(|text| text.to_lowercase().contains("password=")),
            "its password is inside another part; parameters follow a ? and are joined by &"
        );
        Ok(Self { hosts: hosts.split(',').collect(), parameters })
    }
}

/// The login ends at the last `@` before the database's name or the parameters.
fn split_login(rest: &str) -> (&str, &str) {
    let begins_query = |at: usize| rest[at + 1..].split_once('=').is_some_and(|own| is_read(own.0));
    let mut marks = rest.match_indices(['/', '?']);
    let end = marks.find(|&(at, mark)| mark == "/" || begins_query(at));
    let at = rest[..end.map_or(rest.len(), |own| own.0)].rfind('@');
    at.map_or(("", rest), |at| (&rest[..at], &rest[at + 1..]))
}
