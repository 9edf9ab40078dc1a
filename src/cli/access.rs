//! The flags that say who may reach a server's port.

use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::{Context, ensure};
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;

use super::exit::BadInput;
use super::reload::WatchedFiles;
use crate::api::{self, Hosts, Reloadable, Tokens};

/// Not a flag, since other users of the machine can read a command line.
const TOKENS_VARIABLE: &str = "KILNPLAN_TOKENS";

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Access")]
pub struct AccessFlags {
    /// Bearer tokens, one on each line as NAME ROLE SECRET, where ROLE is read, report or write.
    /// KILNPLAN_TOKENS takes more, as NAME:ROLE:SECRET,...
    #[arg(long, value_name = "FILE", env = "KILNPLAN_TOKENS_FILE")]
    tokens_file: Option<PathBuf>,
    /// Serve TLS with this PEM certificate chain
    #[arg(long, value_name = "FILE", env = "KILNPLAN_TLS_CERT", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's PEM private key
    #[arg(long, value_name = "FILE", env = "KILNPLAN_TLS_KEY", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Demand a client certificate signed by one of these PEM authorities
    #[arg(long, value_name = "FILE", env = "KILNPLAN_TLS_CLIENT_CA", requires = "tls_cert")]
    tls_client_ca: Option<PathBuf>,
    /// Take tokens beyond loopback without TLS, because a proxy or a mesh encrypts the link
    #[arg(long, env = "KILNPLAN_ALLOW_PLAINTEXT", value_parser = super::values::switch())]
    allow_plaintext: bool,
    /// Listen beyond loopback with neither tokens nor client certificates
    #[arg(long, env = "KILNPLAN_ALLOW_UNAUTHENTICATED", value_parser = super::values::switch())]
    allow_unauthenticated: bool,
    /// A name by which HTTP clients reach the server, besides localhost; may be repeated
    #[arg(long, value_name = "NAME", env = "KILNPLAN_ALLOWED_HOST", value_delimiter = ',')]
    allowed_host: Vec<String>,
}

/// A bound port with its guards.
pub struct Port {
    pub listener: TcpListener,
    pub address: SocketAddr,
    pub tls: Reloadable<Option<TlsAcceptor>>,
    pub tokens: Reloadable<Tokens>,
    pub hosts: Hosts,
}

impl AccessFlags {
    pub async fn open(&self, listen: &str) -> anyhow::Result<Port> {
        let bad_input = |error: anyhow::Error| BadInput(format!("{error:#}"));
        let token_files = WatchedFiles::new(&[&self.tokens_file]);
        let tls_files = WatchedFiles::new(&[&self.tls_cert, &self.tls_key, &self.tls_client_ca]);
        let (tokens, tls) = (self.tokens(true).map_err(bad_input)?, self.tls().map_err(bad_input)?);
        let addresses: Vec<SocketAddr> = (tokio::net::lookup_host(listen).await)
            .map_err(|error| BadInput(format!("--listen {listen} is not HOST:PORT: {error}")))?
            .collect();
        let is_local = addresses.iter().all(|own| own.ip().to_canonical().is_loopback());
        let is_guarded = !tokens.is_empty() || self.tls_client_ca.is_some();
        if !is_local && !is_guarded && !self.allow_unauthenticated {
            anyhow::bail!(BadInput(format!(
                "{listen} is not a loopback address, so anybody on the network could use the \
                 server; give --tls-cert with --tokens-file or --tls-client-ca, or else --allow-unauthenticated"
            )));
        }
        if !is_local && !tokens.is_empty() && tls.is_none() && !self.allow_plaintext {
            anyhow::bail!(BadInput(format!(
                "{listen} is not a loopback address, so tokens would cross the network in clear; \
                 give --tls-cert and --tls-key, or --allow-plaintext if a proxy encrypts the link"
            )));
        }
        let listener = (TcpListener::bind(addresses.as_slice()).await).with_context(|| {
            format!("cannot listen on {listen}; --listen takes another address")
        })?;

        // A site that borrows the server's address gets neither the user's token nor its certificate.
        let hosts = if self.allowed_host.is_empty() && !is_local && is_guarded {
            Hosts::Any
        } else {
            let without_port = |host: &String| host.split(':').next().unwrap_or(host).to_owned();
            Hosts::Listed(self.allowed_host.iter().map(without_port).collect())
        };
        let (tokens, tls) = (Reloadable::new(tokens), Reloadable::new(tls));
        let flags = self.clone();
        tokio::spawn(token_files.reload("tokens", tokens.clone(), move || flags.tokens(false)));
        let flags = self.clone();
        tokio::spawn(tls_files.reload("certificates", tls.clone(), move || flags.tls()));
        Ok(Port { address: listener.local_addr()?, listener, tls, tokens, hosts })
    }

    /// At the start, a file without tokens is a mistake. Later it revokes the last of them.
    fn tokens(&self, is_start: bool) -> anyhow::Result<Tokens> {
        let mut tokens = Tokens::default();
        if let Some(path) = &self.tokens_file {
            let mut add = || {
                tokens.add_lines(&std::fs::read_to_string(path)?)?;
                let is_mistake = is_start && tokens.is_empty();
                ensure!(!is_mistake, "it holds no token; write each as NAME ROLE SECRET");
                Ok(())
            };
            add().with_context(|| format!("cannot use the tokens in {}", path.display()))?;
        }
        if let Some(list) = std::env::var_os(TOKENS_VARIABLE) {
            let added = tokens.add_list(&list.to_string_lossy());
            added.with_context(|| format!("cannot use {TOKENS_VARIABLE}"))?;
        }
        Ok(tokens)
    }

    fn tls(&self) -> anyhow::Result<Option<TlsAcceptor>> {
        let pair = self.tls_cert.as_deref().zip(self.tls_key.as_deref());
        pair.map(|(cert, key)| api::tls::acceptor(cert, key, self.tls_client_ca.as_deref()))
            .transpose()
    }
}
