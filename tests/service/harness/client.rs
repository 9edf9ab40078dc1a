//! A gRPC client with short forms of the common calls, which panic on an error.

use tonic::transport::Channel;

use super::pb::scheduler_service_client::SchedulerServiceClient;
use super::{PAPER_OPTIMUM, PATIENCE, eventually, paper_example, pb};

#[derive(Clone)]
pub struct Client {
    pub channel: Channel,
}

impl Client {
    pub fn new(channel: Channel) -> Self {
        Self { channel }
    }

    /// The generated client, with its default limits.
    pub fn rpc(&self) -> SchedulerServiceClient<Channel> {
        SchedulerServiceClient::new(self.channel.clone())
    }

    pub async fn try_submit(
        &self,
        request: impl Into<Submission>,
    ) -> Result<pb::Schedule, tonic::Status> {
        Ok(self.rpc().submit_instance(request.into().0).await?.into_inner().schedule.unwrap())
    }

    /// Returns the schedule's id.
    pub async fn submit(&self, request: impl Into<Submission>) -> String {
        self.try_submit(request).await.unwrap().id
    }

    pub async fn try_get(&self, id: &str) -> Result<pb::Schedule, tonic::Status> {
        let request = pb::GetScheduleRequest { id: id.to_owned(), ..Default::default() };
        Ok(self.rpc().get_schedule(request).await?.into_inner().schedule.unwrap())
    }

    pub async fn get(&self, id: &str) -> pb::Schedule {
        self.try_get(id).await.unwrap()
    }

    /// Waits for a final state, and returns the full view.
    pub async fn finished(&self, id: &str) -> pb::Schedule {
        let wait = Some(PATIENCE.try_into().unwrap());
        let request = pb::GetScheduleRequest { id: id.to_owned(), wait, ..Default::default() };
        let reply = self.rpc().get_schedule(request).await.unwrap();
        let schedule = reply.into_inner().schedule.unwrap();
        assert!(schedule.finish_time.is_some(), "not final: {schedule:?}");
        schedule
    }

    /// Submits the paper's example, checks its plan, and returns it.
    pub async fn solve_example(&self) -> pb::Schedule {
        let schedule = self.finished(&self.submit(paper_example()).await).await;
        assert_eq!(schedule.solution.as_ref().unwrap().objective_value, PAPER_OPTIMUM);
        schedule
    }

    /// Waits until the given attempt is running and has a plan.
    pub async fn running(&self, id: &str, attempt: i32) -> pb::Schedule {
        eventually(&format!("attempt {attempt} runs"), async || {
            let schedule = self.get(id).await;
            assert!(schedule.finish_time.is_none(), "already final: {:?}", schedule.state());
            (schedule.attempts == attempt && schedule.progress.is_some()).then_some(schedule)
        })
        .await
    }

    pub async fn cancel(&self, id: &str) -> pb::Schedule {
        let request = pb::CancelScheduleRequest { id: id.to_owned() };
        self.rpc().cancel_schedule(request).await.unwrap().into_inner().schedule.unwrap()
    }

    pub async fn release(
        &self,
        id: &str,
        plant: &str,
        replaces_id: &str,
    ) -> Result<pb::Release, tonic::Status> {
        let [id, plant, replaces_id] = [id, plant, replaces_id].map(str::to_owned);
        let request_id = uuid::Uuid::now_v7().to_string();
        let request = pb::ReleaseScheduleRequest { id, plant, replaces_id, request_id };
        Ok(self.rpc().release_schedule(request).await?.into_inner().release.unwrap())
    }

    pub async fn events(&self, cursor: &str) -> Result<pb::ListEventsResponse, tonic::Status> {
        let request = pb::ListEventsRequest { cursor: cursor.to_owned(), ..Default::default() };
        Ok(self.rpc().list_events(request).await?.into_inner())
    }

    /// Every assignment of a plan, in pages as large as the server allows.
    pub async fn assignments(&self, id: &str) -> Vec<pb::Assignment> {
        let (id, mut all) = (id.to_owned(), Vec::new());
        let mut request =
            pb::ListAssignmentsRequest { id, page_size: i32::MAX, ..Default::default() };
        loop {
            let page = self.rpc().list_assignments(request.clone()).await.unwrap().into_inner();
            all.extend(page.assignments);
            if page.next_page_token.is_empty() {
                return all;
            }
            request.page_token = page.next_page_token;
        }
    }

    /// Every schedule, newest first.
    pub async fn list(&self) -> Vec<pb::Schedule> {
        self.try_list().await.unwrap()
    }

    pub async fn try_list(&self) -> Result<Vec<pb::Schedule>, tonic::Status> {
        self.try_filter(pb::ListSchedulesRequest::default()).await
    }

    /// Every page of a listing.
    pub async fn try_filter(
        &self,
        mut request: pb::ListSchedulesRequest,
    ) -> Result<Vec<pb::Schedule>, tonic::Status> {
        let mut all = Vec::new();
        loop {
            let page = self.rpc().list_schedules(request.clone()).await?.into_inner();
            all.extend(page.schedules);
            if page.next_page_token.is_empty() {
                return Ok(all);
            }
            request.page_token = page.next_page_token;
        }
    }
}

/// A whole request, or an instance with the default options.
pub struct Submission(pb::SubmitInstanceRequest);

impl From<pb::SubmitInstanceRequest> for Submission {
    fn from(request: pb::SubmitInstanceRequest) -> Self {
        Self(request)
    }
}

impl From<pb::Instance> for Submission {
    fn from(instance: pb::Instance) -> Self {
        Self(pb::SubmitInstanceRequest { instance: Some(instance), ..Default::default() })
    }
}
