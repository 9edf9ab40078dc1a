//! The simulated floor of `benches/plant`, which holds each plan against the truth.

use crate::harness::{Database, Server};

#[tokio::test]
async fn days_on_an_unreliable_floor_make_every_order_once() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let mut floor = tokio::process::Command::new("python3");
    floor.arg("-B").arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/plant/simulate.py"));
    floor.args([env!("CARGO_BIN_EXE_kilnplan"), &server.address]);
    floor.args(["--days", "3", "--trouble", "3", "--work-limit", "5000"]);
    let output = floor.output().await.unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
