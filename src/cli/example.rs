//! `serve --example`: the server as its own first client.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};

use super::access::Port;
use super::client::{Client, ClientFlags, schedule};
use super::exit::{BadInput, tell};
use super::output::Output;
use super::show;
use crate::formats::json;
use crate::formats::proto::pb;
use crate::formats::table::template;

const INSTANCE: &[u8] = include_bytes!("../../examples/heat-treatment-shop.json");
const PLANT: &str = "Example shop";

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
    let stored: pb::ListPlantsResponse = client.call(pb::ListPlantsRequest::default()).await?;
    if stored.plants.is_empty() {
        store_plant(&client).await?;
        release_plan(&client).await?;
    }
    let instance = Some(json::read(INSTANCE)?);
    let id = client.submit(pb::SubmitInstanceRequest { instance, ..Default::default() }).await?.id;
    client.wait(&id).await?;
    show::schedule(&client, &id, &Output::default()).await.map(drop)
}

/// From the large template, whose orders are due next week.
async fn store_plant(client: &Client) -> anyhow::Result<()> {
    let content = template::build(true, None)?;
    let read = |purpose: pb::TablePurpose| {
        client.call::<_, pb::ReadTablesResponse>(pb::ReadTablesRequest {
            files: vec![pb::TableFile { content: content.clone(), ..Default::default() }],
            purpose: purpose.into(),
            plant: PLANT.to_owned(),
            ..Default::default()
        })
    };
    // With revision 0, this is refused if the plant has been stored in the meantime.
    let definition = read(pb::TablePurpose::Definition).await?.definition;
    let update =
        pb::UpdatePlantRequest { plant: PLANT.to_owned(), definition, ..Default::default() };
    client.call::<_, pb::UpdatePlantResponse>(update).await?;
    let orders = read(pb::TablePurpose::Orders).await?.orders;
    let sync = pb::SyncOrdersRequest { plant: PLANT.to_owned(), orders, ..Default::default() };
    client.call::<_, pb::SyncOrdersResponse>(sync).await.map(drop)
}

async fn release_plan(client: &Client) -> anyhow::Result<()> {
    let time_limit = Some(prost_types::Duration { seconds: 1, nanos: 0 });
    let options = Some(pb::Options { time_limit, ..Default::default() });
    let plan = pb::PlanPlantRequest { plant: PLANT.to_owned(), options, ..Default::default() };
    let id = schedule(client.call::<_, pb::PlanPlantResponse>(plan).await?.schedule)?.id;
    client.wait(&id).await?;
    let release = pb::ReleaseScheduleRequest { id, ..Default::default() };
    client.call::<_, pb::ReleaseScheduleResponse>(release).await.map(drop)
}
