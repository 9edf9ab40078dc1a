//! Bearer tokens, each with a name and a role.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use anyhow::{bail, ensure};
use axum::http::HeaderMap;
use axum::http::header::AUTHORIZATION;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

use super::{ApiError, Reloadable};
use crate::model::{limits, quoted};

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Role {
    Read,
    /// For a terminal on the floor. Each role includes those before it.
    Report,
    Write,
}

#[derive(Clone, Copy)]
pub struct Caller {
    /// Its token's. Empty on a server without tokens.
    pub name: &'static str,
    pub role: Role,
}

/// By default, every caller may do everything.
#[derive(Default)]
pub struct Tokens {
    all: Vec<Token>,
    /// Also with a file that has been emptied, which must not open the server to all.
    is_required: bool,
}

struct Token {
    name: &'static str,
    role: Role,
    /// Digests have one length, so a comparison does not even give away the secret's.
    digest: [u8; 32],
}

impl Tokens {
    /// Adds lines of `NAME ROLE SECRET`. Those that begin with `#` are comments.
    pub fn add_lines(&mut self, text: &str) -> anyhow::Result<()> {
        let lines = text.trim_start_matches('\u{feff}').lines().map(str::trim).zip(1..);
        let entries = lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#'));
        let entries = entries.map(|(line, number)| {
            (format!("line {number}"), line.split_whitespace().collect::<Vec<_>>())
        });
        self.add(entries, "NAME ROLE SECRET")
    }

    /// Adds `NAME:ROLE:SECRET`, separated by commas.
    pub fn add_list(&mut self, text: &str) -> anyhow::Result<()> {
        let entries = text.split(',').map(str::trim).zip(1..).filter(|(own, _)| !own.is_empty());
        let entries = entries
            .map(|(entry, number)| (format!("entry {number}"), entry.splitn(3, ':').collect()));
        let count_before = self.all.len();
        self.add(entries, "NAME:ROLE:SECRET")?;
        ensure!(self.all.len() > count_before, "it holds no token; write each as NAME:ROLE:SECRET");
        Ok(())
    }

    /// No message quotes an entry: a secret may stand in the wrong place.
    fn add<'a>(
        &mut self,
        entries: impl Iterator<Item = (String, Vec<&'a str>)>,
        form: &str,
    ) -> anyhow::Result<()> {
        self.is_required = true;
        for (place, parts) in entries {
            let [name, role, secret] = parts[..] else { bail!("{place} is not {form}") };
            let role = match role {
                "read" => Role::Read,
                "report" => Role::Report,
                "write" => Role::Write,
                _ => bail!("{place}: the role must be read, report or write"),
            };
            ensure!(!name.is_empty() && !secret.is_empty(), "{place} is not {form}");
            if let Some(fault) = limits::text_fault(name, limits::ID_BYTES) {
                bail!("{place}: the name {fault}");
            }
            let is_sendable = secret.bytes().all(|byte| byte.is_ascii_graphic());
            ensure!(is_sendable, "{place}: the secret must be ASCII, without spaces");
            let digest = Sha256::digest(secret).into();
            let is_new = self.all.iter().all(|other| other.digest != digest);
            ensure!(is_new, "{place}: another token has the same secret");
            self.all.push(Token { name: lasting(name), role, digest });
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }
}

impl Reloadable<Tokens> {
    /// The caller, if its token has the role.
    pub fn authorize(&self, headers: &HeaderMap, needed: Role) -> Result<Caller, ApiError> {
        let tokens = self.current();
        if !tokens.is_required {
            return Ok(Caller { name: "", role: Role::Write });
        }
        let header = headers.get(AUTHORIZATION).and_then(|value| value.to_str().ok());
        let secret = match header.and_then(|value| value.split_once(' ')) {
            Some((scheme, secret)) if scheme.eq_ignore_ascii_case("bearer") => secret.trim(),
            _ => return Err(ApiError::Unauthenticated("send \"authorization: Bearer TOKEN\"")),
        };
        let digest = Sha256::digest(secret);
        let mut found = None;
        for token in &tokens.all {
            if bool::from(token.digest.ct_eq(digest.as_slice())) {
                found = Some(token);
            }
        }
        let token = found.ok_or(ApiError::Unauthenticated("the token is not known"))?;
        if token.role < needed {
            let rights = if token.role == Role::Report { "read and report" } else { "read" };
            let message = format!("the token {} may only {rights}", quoted(token.name));
            return Err(ApiError::Forbidden(message));
        }
        Ok(Caller { name: token.name, role: token.role })
    }
}

/// A call keeps its caller's name through a reload, so each name is kept once, for good.
fn lasting(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let name = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
    names.insert(name);
    name
}
