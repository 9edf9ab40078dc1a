//! The flags that say how a command reaches its server.

use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::anyhow;
use tonic::metadata::AsciiMetadataValue;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Identity, Uri};

use crate::cli::exit::BadInput;
use crate::cli::input::file::read_file;

/// Not a flag, since other users of the machine can read a command line.
const TOKEN_VARIABLE: &str = "KILNPLAN_TOKEN";
const CONNECT_PATIENCE: Duration = Duration::from_secs(10);
const PING_PAUSE: Duration = Duration::from_secs(30);

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Server")]
pub struct ClientFlags {
    /// The server, as HOST:PORT or an http or https URL
    #[arg(
        long,
        value_name = "URL",
        env = "KILNPLAN_SERVER",
        default_value = "127.0.0.1:50051",
        hide_env_values = true
    )]
    pub server: String,
    /// Send the bearer token in this file [default: the one in KILNPLAN_TOKEN]
    #[arg(long, value_name = "FILE", env = "KILNPLAN_TOKEN_FILE")]
    token_file: Option<PathBuf>,
    /// Use TLS, and trust this PEM authority and not the system's
    #[arg(long, value_name = "FILE", env = "KILNPLAN_TLS_CA")]
    tls_ca: Option<PathBuf>,
    /// Use TLS, and show this PEM client certificate
    #[arg(long, value_name = "FILE", env = "KILNPLAN_CLIENT_TLS_CERT", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The client certificate's PEM private key
    #[arg(long, value_name = "FILE", env = "KILNPLAN_CLIENT_TLS_KEY", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Send the token beyond loopback without TLS, because a VPN or a mesh encrypts the link
    #[arg(long, env = "KILNPLAN_ALLOW_PLAINTEXT", value_parser = crate::cli::values::switch())]
    allow_plaintext: bool,
}

impl ClientFlags {
    pub fn plain(address: SocketAddr) -> Self {
        Self { server: address.to_string(), ..Self::default() }
    }

    pub async fn channel(&self, has_token: bool) -> anyhow::Result<Channel> {
        let endpoint = self.endpoint()?;
        if has_token && !self.allow_plaintext && !is_private(endpoint.uri()) {
            anyhow::bail!(BadInput(format!(
                "the token would cross the network to {} in clear; use https or --tls-ca, or give \
                 --allow-plaintext if a VPN or a mesh encrypts the link",
                self.server
            )));
        }
        endpoint.connect().await.map_err(|error| {
            let cause = anyhow::Error::new(error).root_cause().to_string();
            let advice = crate::crypto::advice(&cause).unwrap_or("see --server");
            anyhow!("cannot reach the server at {}: {cause}; {advice}", self.server)
        })
    }

    /// The value of the `authorization` header, if there is a token.
    pub fn authorization(&self) -> Result<Option<AsciiMetadataValue>, BadInput> {
        let secret = match &self.token_file {
            Some(path) => String::from_utf8_lossy(&read_file(path)?).into_owned(),
            None => std::env::var(TOKEN_VARIABLE).unwrap_or_default(),
        };
        let secret = secret.trim_start_matches('\u{feff}').trim();
        if secret.is_empty() {
            return Ok(None);
        }
        let header = format!("Bearer {secret}").parse::<AsciiMetadataValue>().ok();
        let mut header = (header.filter(|_| secret.bytes().all(|byte| byte.is_ascii_graphic())))
            .ok_or_else(|| BadInput("the token must be the secret alone, in ASCII".to_owned()))?;
        header.set_sensitive(true);
        Ok(Some(header))
    }

    fn endpoint(&self) -> Result<Endpoint, BadInput> {
        if self.server.contains(['@', '?']) {
            let message = "--server takes no login or parameters; a token goes in --token-file";
            return Err(BadInput(message.to_owned()));
        }
        let bad = |cause: &str| BadInput(format!("--server {}: {cause}", self.server));
        let has_tls_flag = self.tls_ca.is_some() || self.tls_cert.is_some();
        let (is_tls, address) = match self.server.split_once("://") {
            None => (has_tls_flag, self.server.as_str()),
            Some(("https", address)) => (true, address),
            Some(("http", address)) if !has_tls_flag => (false, address),
            Some(("http", _)) => return Err(bad("the --tls flags need https")),
            Some(_) => return Err(bad("expected http or https")),
        };
        let url = format!("{}://{address}", if is_tls { "https" } else { "http" });
        let endpoint = (Endpoint::from_shared(url)
            .map_err(|_| bad("expected HOST:PORT or a URL"))?)
        .connect_timeout(CONNECT_PATIENCE)
        .http2_keep_alive_interval(PING_PAUSE);
        if !is_tls {
            return Ok(endpoint);
        }
        endpoint.tls_config(self.tls()?).map_err(|error| {
            let cause = crate::crypto::explained(&anyhow::Error::new(error).root_cause());
            BadInput(format!("cannot set up TLS: {cause}"))
        })
    }

    fn tls(&self) -> Result<ClientTlsConfig, BadInput> {
        let read = |path: &Option<PathBuf>| path.as_deref().map(read_file);
        let mut tls = match read(&self.tls_ca) {
            Some(pem) => ClientTlsConfig::new().ca_certificate(Certificate::from_pem(pem?)),
            None => ClientTlsConfig::new().with_native_roots(),
        };
        if let (Some(certificate), Some(key)) = (read(&self.tls_cert), read(&self.tls_key)) {
            tls = tls.identity(Identity::from_pem(certificate?, key?));
        }
        Ok(tls)
    }
}

/// Whether nobody on the network can read what is sent there.
fn is_private(server: &Uri) -> bool {
    let host = server.host().unwrap_or_default();
    let address = host.trim_matches(['[', ']']).parse().map(|own: IpAddr| own.to_canonical());
    server.scheme_str() == Some("https")
        || host.eq_ignore_ascii_case("localhost")
        || address.is_ok_and(|own| own.is_loopback() || own.is_unspecified())
}
