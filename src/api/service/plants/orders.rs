//! Taking the ERP's lists, and listing orders.

use std::time::SystemTime;

use prost::Message;

use super::{Scope, Writer, known, reckon};
use crate::api::service::check_text;
use crate::api::service::pages::{ROW_PAGES, cut_page, read_name, read_token, write_name};
use crate::api::{ApiError, Service};
use crate::formats::proto::pb::OrderState;
use crate::formats::proto::{self, pb};
use crate::model::{Faults, limits};
use crate::plant::sync::{self, Times};
use crate::plant::{Micros, micros};
use crate::store::{PlantChange, PlantHead, PlantRows};

/// Those that an order may be stored with. Any other follows from the time, or from the plan in force.
const STORED_STATES: [OrderState; 5] = [
    OrderState::Open,
    OrderState::Started,
    OrderState::Done,
    OrderState::Missing,
    OrderState::Cancelled,
];

/// A list with a mistyped year would make every later one seem old.
const LIST_LEAD: Micros = 100 * 86_400 * 1_000_000;

impl Service {
    pub async fn sync_orders(
        &self,
        caller: &str,
        request: pb::SyncOrdersRequest,
    ) -> Result<pb::SyncOrdersResponse, ApiError> {
        let writer = Writer::new(caller, &request.plant, &request.request_id, &request)?;
        sync::check(&request)?;
        let request = &request;
        self.write(writer, |head| async move {
            self.prepare_sync(known(&request.plant, head)?, request).await
        })
        .await
    }

    async fn prepare_sync(
        &self,
        head: PlantHead,
        request: &pb::SyncOrdersRequest,
    ) -> Result<(pb::SyncOrdersResponse, Option<PlantChange>), ApiError> {
        let present = head.present().max(micros(SystemTime::now().into()));
        let is_far_ahead = request.as_of_time.is_some_and(|own| micros(own) - present > LIST_LEAD);
        if is_far_ahead && head.plan_start.is_some() {
            let message =
                "is over 100 days after both the clock and the start of the plan in force";
            return Err(ApiError::invalid("asOfTime", message));
        }
        // A list with no time of its own is never older than the one before it.
        let present = present.max(head.list_time.unwrap_or(0));
        let times =
            Times { present, last_complete_list: head.complete_list_time.unwrap_or(Micros::MIN) };
        let named = request.cancel_order_ids.iter().chain(&request.reopen_order_ids);
        let ids = request.orders.iter().map(|own| &own.id).chain(named).cloned().collect();
        let mut loaded = self.load(&head, Scope::whole(ids)).await?;
        let mut reply = reckon(|| loaded.records.sync(request, times))?;

        let as_of = request.as_of_time.map_or(present, micros);
        if request.complete && as_of >= times.last_complete_list {
            let missing = self
                .store
                .order_ids(&request.plant, &[OrderState::Missing], false, "", limits::OPEN_STEPS)
                .await?;
            reply
                .missing_ids
                .extend(missing.into_iter().filter(|id| loaded.records.position(id).is_none()));
            reply.missing_ids.sort_unstable();
        }
        reply.revision = head.summary.revision + i64::from(!request.validate_only);
        let change = PlantChange {
            kind: pb::EventKind::OrdersSynced,
            list: Some((as_of, request.complete)),
            rows: PlantRows { orders: loaded.changed_orders(), ..PlantRows::default() },
            definition: None,
        };
        Ok((reply, (!request.validate_only).then_some(change)))
    }

    pub async fn list_orders(
        &self,
        request: pb::ListOrdersRequest,
    ) -> Result<pb::ListOrdersResponse, ApiError> {
        let mut faults = Faults::default();
        let size = ROW_PAGES.size(request.page_size, &mut faults);
        let after = read_token(&request.page_token, &mut faults, |token| read_name('o', token))
            .unwrap_or_default();
        check_text("orderId", &request.order_id, limits::ID_BYTES, &mut faults);
        proto::time(request.now_time, "nowTime", &mut faults);
        faults.into_result()?;
        let head = self.head(&request.plant).await?;

        let states: Vec<OrderState> = request.states().collect();
        let is_wanted = |state: &OrderState| states.is_empty() || states.contains(state);
        let mut ids = vec![request.order_id.clone()];
        if request.order_id.is_empty() {
            let stored: Vec<_> = STORED_STATES.into_iter().filter(is_wanted).collect();
            ids = self.store.order_ids(&request.plant, &stored, true, &after, size + 1).await?;
        }
        let last = (ids.len() > size).then(|| ids[size - 1].clone());
        ids.truncate(size);
        let present = head.present().max(head.list_time.unwrap_or(0));
        let loaded = self.load(&head, Scope::whole(ids.clone())).await?;
        let records = &loaded.records;
        let now = request.now_time.map_or_else(|| records.settled(present), micros);
        let mut standings = reckon(|| records.standings(now))?;

        let orders = ids.iter().filter_map(|id| records.position(id)).filter_map(|at| {
            let (order, own) = (Some(records.orders[at].order.clone()), &mut standings[at]);
            is_wanted(&own.state).then(|| pb::OrderStatus {
                order,
                state: own.state.into(),
                steps: std::mem::take(&mut own.steps),
            })
        });
        let mut orders: Vec<_> = orders.collect();
        let is_cut = cut_page(&mut orders, size, Message::encoded_len);
        let last = orders
            .last()
            .filter(|_| is_cut)
            .and_then(|own| Some(own.order.as_ref()?.id.clone()))
            .or(last);
        Ok(pb::ListOrdersResponse {
            orders,
            next_page_token: last.map(|id| write_name('o', &id)).unwrap_or_default(),
        })
    }
}
