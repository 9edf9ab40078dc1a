//! The calls that read a plan's accounts and bottlenecks.

use prost::Message;
use uuid::Uuid;

use super::pages::{PageSizes, ROW_PAGES, SCHEDULE_PAGES, cut_page, read_token};
use super::{Service, check_text, schedule_id};
use crate::api::ApiError;
use crate::blocking;
use crate::formats::proto::{self, pb};
use crate::model::analysis::Analysis;
use crate::model::{Faults, limits};

impl Service {
    pub async fn list_accounts(
        &self,
        request: pb::ListAccountsRequest,
    ) -> Result<pb::ListAccountsResponse, ApiError> {
        let mut faults = Faults::default();
        let page = Page::new(&ROW_PAGES, request.page_size, &request.page_token, &mut faults);
        check_text("orderId", &request.order_id, limits::ID_BYTES, &mut faults);
        faults.into_result()?;
        let list = |analysis: &Analysis| {
            let mut orders = analysis.orders();
            orders.retain(|own| request.order_id.is_empty() || own.id == request.order_id);
            page.of(&orders, |order| proto::account(analysis, order))
        };
        let (accounts, next_page_token) =
            self.analyse(schedule_id("id", &request.id)?, list).await?;
        Ok(pb::ListAccountsResponse { accounts, next_page_token })
    }

    pub async fn list_bottlenecks(
        &self,
        request: pb::ListBottlenecksRequest,
    ) -> Result<pb::ListBottlenecksResponse, ApiError> {
        let mut faults = Faults::default();
        let page = Page::new(&SCHEDULE_PAGES, request.page_size, &request.page_token, &mut faults);
        faults.into_result()?;
        let list = |own: &Analysis| page.of(&own.bottlenecks(&own.orders()), proto::bottleneck);
        let (bottlenecks, next_page_token) =
            self.analyse(schedule_id("id", &request.id)?, list).await?;
        Ok(pb::ListBottlenecksResponse { bottlenecks, next_page_token })
    }

    async fn analyse<T>(&self, id: Uuid, ask: impl FnOnce(&Analysis) -> T) -> Result<T, ApiError> {
        let bytes = self.planned_outline(id).await?.bytes();
        let _turn = self.turns.to_decode(bytes).await;
        let (instance, plan) = self.planned(id).await?;
        blocking::sized(usize::MAX, || {
            let problem = proto::problem_from_wire(&{ instance })?;
            let stated = proto::read_solution_wire(&problem, &{ plan });
            let solution = stated.map_err(|broken| Faults::one("id", broken.0))?.solution;
            Ok(ask(&Analysis::new(&problem, &solution)))
        })
    }
}

/// Plans never change, so a count is a key.
struct Page {
    skipped: usize,
    size: usize,
}

impl Page {
    fn new(sizes: &PageSizes, size: i32, token: &str, faults: &mut Faults) -> Self {
        let skipped = read_token(token, faults, |own| own.strip_prefix('n')?.parse::<u32>().ok());
        Self { skipped: skipped.unwrap_or(0) as usize, size: sizes.size(size, faults) }
    }

    /// With the token of the next.
    fn of<T, M: Message>(&self, all: &[T], message: impl Fn(&T) -> M) -> (Vec<M>, String) {
        let mut rows: Vec<M> =
            all.iter().skip(self.skipped).take(self.size + 1).map(message).collect();
        let has_more = cut_page(&mut rows, self.size, Message::encoded_len);
        let token = has_more.then(|| format!("n{}", self.skipped + rows.len()));
        (rows, token.unwrap_or_default())
    }
}
