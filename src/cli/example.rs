//! `serve --example`: the server as its own first client.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};

use super::access::Port;
use super::client::{Client, ClientFlags};
use super::exit::{BadInput, tell};
use super::output::Output;
use super::show;
use crate::formats::json;
use crate::formats::proto::pb;

const INSTANCE: &[u8] = include_bytes!("../../examples/heat-treatment-shop.json");

pub fn check_reachable(port: &Port) -> Result<(), BadInput> {
    if port.tls.current().is_some() || !port.tokens.current().is_empty() {
        let message = "--example calls the server as any client would, so it cannot go with \
                       tokens or TLS; use `kilnplan submit` for that";
        return Err(BadInput(message.to_owned()));
    }
    Ok(())
}

pub async fn show(mut address: SocketAddr) {
    if address.ip().is_unspecified() {
        let (v4, v6) = (Ipv4Addr::LOCALHOST.into(), Ipv6Addr::LOCALHOST.into());
        address.set_ip(if address.is_ipv4() { v4 } else { v6 });
    }
    match submit_and_print(address).await {
        Ok(()) => tell(&format!("The page is at http://{address}/. Ctrl-C stops the server.")),
        Err(error) => tracing::error!("the example failed: {error:#}"),
    }
}

async fn submit_and_print(address: SocketAddr) -> anyhow::Result<()> {
    let client = Client::connect(&ClientFlags::plain(address)).await?;
    let instance = Some(json::read(INSTANCE)?);
    let id = client.submit(pb::SubmitInstanceRequest { instance, ..Default::default() }).await?.id;
    client.wait(&id).await?;
    show::schedule(&client, &id, &Output::default()).await.map(drop)
}
