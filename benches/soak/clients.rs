//! Clients that do what an MES should: send a request id, and try again on any server.

use std::cell::Cell;
use std::time::{Duration, Instant};

use tonic::{Code, Status};

use crate::harness::pb::{self, ScheduleState};
use crate::harness::{Client, PAPER_OPTIMUM, PATIENCE, endless, with_request_id};

const CALL_DEADLINE: Duration = Duration::from_millis(800);
const WAIT: Duration = Duration::from_millis(500);

pub struct Clients {
    servers: Vec<Client>,
    retries: Cell<usize>,
}

pub struct Order {
    number: usize,
    pub id: String,
    /// The first final state that the client saw, if it saw one.
    pub result: Option<pb::Schedule>,
}

/// Some solves are slow, so that faults hit them, and a few of those are cancelled.
fn is_slow(number: usize) -> bool {
    number.is_multiple_of(50)
}

fn is_cancelled(number: usize) -> bool {
    number.is_multiple_of(200)
}

impl Order {
    /// Each quick order has its own optimum, so a plan under the wrong id shows.
    pub fn is_wrong(&self) -> bool {
        self.result.as_ref().is_some_and(|result| match (result.state(), &result.solution) {
            (ScheduleState::Cancelled, _) => !is_cancelled(self.number),
            (ScheduleState::Succeeded, Some(plan)) => {
                !is_slow(self.number) && plan.objective_value != PAPER_OPTIMUM * self.number as f64
            }
            _ => true,
        })
    }
}

impl Clients {
    pub fn new(servers: Vec<Client>) -> Self {
        Self { servers, retries: Cell::new(0) }
    }

    pub fn retries(&self) -> usize {
        self.retries.get()
    }

    pub async fn order(&self, number: usize) -> Order {
        let request = request(number);
        let submit = async |client: &Client| client.try_submit(request.clone()).await.map(Some);
        let id = self.persist(submit).await.expect("no server takes a submission").id;
        if is_cancelled(number) {
            let request = || pb::CancelScheduleRequest { id: id.clone() };
            self.persist(async |client| client.rpc().cancel_schedule(request()).await.map(Some))
                .await;
        }
        let wait = WAIT.try_into().ok();
        let get = async |client: &Client| {
            let request = pb::GetScheduleRequest { id: id.clone(), wait, ..Default::default() };
            let schedule = client.rpc().get_schedule(request).await?.into_inner().schedule;
            Ok(schedule.filter(|schedule| schedule.finish_time.is_some()))
        };
        let result = self.persist(get).await;
        Order { number, id, result }
    }

    /// Calls until there is an answer, or gives up after a minute.
    async fn persist<T>(
        &self,
        call: impl AsyncFn(&Client) -> Result<Option<T>, Status>,
    ) -> Option<T> {
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            let client = &self.servers[fastrand::usize(..self.servers.len())];
            match tokio::time::timeout(CALL_DEADLINE, call(client)).await {
                Ok(Ok(Some(answer))) => return Some(answer),
                Ok(Ok(None)) => continue,
                // A status with a source was made here, from a broken connection.
                Ok(Err(status)) if std::error::Error::source(&status).is_none() => {
                    assert_eq!(status.code(), Code::Unavailable, "{status}");
                }
                Ok(Err(_)) | Err(_) => {}
            }
            self.retries.set(self.retries.get() + 1);
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        None
    }
}

fn request(number: usize) -> pb::SubmitInstanceRequest {
    let name = format!("order-{number}");
    let mut request = with_request_id(&name);
    if is_slow(number) {
        request = pb::SubmitInstanceRequest { request_id: name.clone(), ..endless(WAIT) };
    }
    let instance = request.instance.as_mut().unwrap();
    instance.name = name;
    for job in &mut instance.jobs {
        job.weight.get_or_insert(number as f64);
    }
    request
}
