//! Writing to a plant. A write is worked out from what was read, and is one statement that changes
//! nothing if the plant's generation has moved on meanwhile.

use prost::Message;
use serde_json::json;

use super::orders::state_name;
use crate::blocking;
use crate::formats::json;
use crate::formats::proto::{self, pb};
use crate::plant::{Micros, StoredOrder, StoredReport};
use crate::store::database::{Statement, column};
use crate::store::summary::short_name;
use crate::store::{RetryKey, Store, StoreError, Timestamptz};

/// The rows that a write or a release adds or replaces.
#[derive(Default)]
pub struct PlantRows {
    pub orders: Vec<StoredOrder>,
    /// Each with whether it is the version that holds.
    pub reports: Vec<(StoredReport, bool)>,
    /// Each with the start of its plan.
    pub loads: Vec<(Micros, pb::GivenBatch)>,
    /// Of the plan that is released, or that a new plant finds in force.
    pub plan_start: Option<Micros>,
}

#[derive(Default)]
pub struct PlantChange {
    pub kind: pb::EventKind,
    /// With the least time between two plans that the plant makes by itself.
    pub definition: Option<(pb::Definition, Option<f64>)>,
    /// The time of a list, and whether it is complete.
    pub list: Option<(Micros, bool)>,
    pub rows: PlantRows,
}

/// Writes [`PlantRows`] if a query called `written` gives the new generation. `$1` is the plant, and
/// the parameters from `$2` to `$28` are those of [`bind_rows`].
macro_rules! write_rows {
    () => {
        "orders AS (
             INSERT INTO kilnplan.plant_order (order_id, is_open, state, routing_id, quantity, due_time,
                 held_until, labels, steps, message, plant)
             SELECT unnest($2::text[]), unnest($3::boolean[]), unnest($4::text[]), unnest($5::text[]),
                    unnest($6::float8[]), unnest($7::timestamptz[]), unnest($8::timestamptz[]),
                    unnest($9::text[])::jsonb, unnest($10::text[])::jsonb, unnest($11::bytea[]), $1
             FROM written
             ON CONFLICT (order_id, plant) DO UPDATE
             SET is_open = excluded.is_open, state = excluded.state, routing_id = excluded.routing_id,
                 quantity = excluded.quantity, due_time = excluded.due_time, labels = excluded.labels,
                 held_until = excluded.held_until, steps = excluded.steps, message = excluded.message
         ), superseded AS (
             UPDATE kilnplan.report SET holds = false
             WHERE ctid = ANY (ARRAY(
                 SELECT old.ctid
                 FROM written, unnest($12::text[], $13::text[], $14::boolean[]) AS new (sender, id, wins),
                 LATERAL (
                     SELECT ctid FROM kilnplan.report
                     WHERE report_id = id AND plant = $1 AND reported_by IS NOT DISTINCT FROM sender
                       AND holds AND wins OFFSET 0
                 ) AS old))
         ), reports AS (
             INSERT INTO kilnplan.report (reported_by, report_id, holds, kind, report_time, start_time,
                 end_time, batch_id, machine_id, report, message, position, generation, plant)
             SELECT unnest($12), unnest($13), unnest($14), unnest($15::text[]), unnest($16::timestamptz[]),
                    unnest($17::timestamptz[]), unnest($18::timestamptz[]), unnest($19::text[]),
                    unnest($20::text[]), unnest($21::text[])::jsonb, unnest($22::bytea[]),
                    unnest($23::int[]), generation, $1
             FROM written
         ), report_jobs AS (
             INSERT INTO kilnplan.report_job (job_key, position, generation, plant)
             SELECT unnest($24::text[]), unnest($25::int[]), generation, $1 FROM written
         ), loads AS (
             INSERT INTO kilnplan.released_load (batch_id, plan_start_time, message, generation, plant)
             SELECT unnest($26::text[]), unnest($27::timestamptz[]), unnest($28::bytea[]), generation, $1
             FROM written ON CONFLICT DO NOTHING
         )"
    };
}
pub(in crate::store) use write_rows;

const WRITE: &str = concat!(
    "WITH written AS (
         INSERT INTO kilnplan.plant AS p (plant, revision, generation, definition, definition_revision, auto_seconds,
             plan_start_time)
         SELECT $1, 1, 1, coalesce($30, ''::bytea), 1, $31, $39
         ON CONFLICT (plant) DO UPDATE
         SET revision = p.revision + 1, generation = p.generation + 1,
             definition = coalesce($30, p.definition),
             definition_revision = CASE WHEN $30 IS NULL THEN p.definition_revision ELSE p.revision + 1 END,
             auto_seconds = CASE WHEN $30 IS NULL THEN p.auto_seconds ELSE $31 END,
             list_time = greatest(p.list_time, $32), complete_list_time = greatest(p.complete_list_time, $33)
         WHERE p.generation = $29
         RETURNING generation, revision
     ), change AS (
         INSERT INTO kilnplan.plant_change (plant, generation, revision, kind, changed_by, request_id, digest, reply)
         SELECT $1, generation, revision, $34, $35, $36, $37, $38 FROM written
     ), ",
    write_rows!(),
    " SELECT FROM written"
);

impl Store {
    /// Returns false if the plant is no longer at the generation that was read, which is 0 for a new one.
    pub async fn write_plant(
        &self,
        (plant, generation): (&str, i64),
        change: &PlantChange,
        by: &str,
        retry: Option<(&RetryKey, Vec<u8>)>,
    ) -> Result<bool, StoreError> {
        let (count, bytes) = change.rows.size();
        self.check_room_for_submissions(count, bytes).await?;
        let statement =
            blocking::sized(bytes, || bind_rows(sqlx::query(WRITE), plant, &change.rows))
                .bind(generation)
                .bind(change.definition.as_ref().map(|own| own.0.encode_to_vec()))
                .bind(change.definition.as_ref().and_then(|own| own.1))
                .bind(change.list.map(|own| Timestamptz(own.0)))
                .bind(change.list.filter(|own| own.1).map(|own| Timestamptz(own.0)))
                .bind(short_name(change.kind.as_str_name(), "EVENT_KIND_"))
                .bind(by)
                .bind(retry.as_ref().map(|own| &own.0.request_id))
                .bind(retry.as_ref().map(|own| &own.0.digest))
                .bind(retry.as_ref().map(|own| &own.1))
                .bind(change.rows.plan_start.map(Timestamptz));
        Ok(!self.calls.run_sized(bytes, statement).await?.is_empty())
    }
}

impl PlantRows {
    /// Their number, and their bytes.
    pub(in crate::store) fn size(&self) -> (usize, usize) {
        let orders = self.orders.iter().map(Message::encoded_len);
        let reports = self.reports.iter().map(|own| own.0.encoded_len());
        let sizes = orders.chain(reports).chain(self.loads.iter().map(|own| own.1.encoded_len()));
        sizes.fold((0, 0), |(count, bytes), own| (count + 1, bytes + own))
    }
}

pub(in crate::store) fn bind_rows(
    statement: Statement,
    plant: &str,
    rows: &PlantRows,
) -> Statement {
    let PlantRows { orders, reports, loads, .. } = rows;
    let keys = reports
        .iter()
        .zip(0_i32..)
        .flat_map(|(own, at)| own.0.job_keys().into_iter().map(move |key| (key, at)));
    let keys: Vec<(String, i32)> = keys.collect();
    statement
        .bind(plant)
        .bind(column(orders, |own| own.order.id.as_str()))
        .bind(column(orders, |own| own.summary.is_open))
        .bind(column(orders, |own| state_name(own.summary.state())))
        .bind(column(orders, |own| own.order.routing_id.as_str()))
        .bind(column(orders, |own| own.order.quantity.unwrap_or(1.0)))
        .bind(column(orders, |own| own.order.due_time.map(Timestamptz::from)))
        .bind(column(orders, |own| own.summary.held_until.map(Timestamptz)))
        .bind(column(orders, |own| json!(own.order.labels).to_string()))
        .bind(column(orders, |own| steps(&own.summary.steps)))
        .bind(column(orders, Message::encode_to_vec))
        .bind(column(reports, |own| own.0.name().0))
        .bind(column(reports, |own| own.0.name().1))
        .bind(column(reports, |own| own.1))
        .bind(column(reports, |own| own.0.kind()))
        .bind(column(reports, |own| Timestamptz(own.0.report_time())))
        .bind(column(reports, |own| Timestamptz(own.0.span().0)))
        .bind(column(reports, |own| Timestamptz(own.0.span().1)))
        .bind(column(reports, |own| own.0.batch_id()))
        .bind(column(reports, |own| own.0.machine_id()))
        .bind(column(reports, |own| own.0.report.as_ref().and_then(as_json)))
        .bind(column(reports, |own| own.0.encode_to_vec()))
        .bind((0..reports.len() as i32).collect::<Vec<_>>())
        .bind(column(&keys, |own| own.0.as_str()))
        .bind(column(&keys, |own| own.1))
        .bind(column(loads, |own| own.1.id.as_str()))
        .bind(column(loads, |own| Timestamptz(own.0)))
        .bind(column(loads, |own| own.1.encode_to_vec()))
}

fn steps(steps: &[pb::StepStatus]) -> String {
    let step = |own: &pb::StepStatus| {
        json!({
            "step_id": own.id, "job_id": own.job_id, "rework_id": Some(&own.rework_id).filter(|id| !id.is_empty()),
            "quantity": own.quantity, "done": own.done, "running": own.running, "scrapped": own.scrapped,
        })
    };
    serde_json::Value::from_iter(steps.iter().map(step)).to_string()
}

fn as_json(report: &pb::Report) -> Option<String> {
    String::from_utf8(
        json::from_wire(proto::descriptor::<pb::Report>(), &report.encode_to_vec()).ok()?,
    )
    .ok()
}
