//! Reading a plant's orders.

use sqlx::Row;

use super::messages;
use crate::formats::proto::pb;
use crate::plant::StoredOrder;
use crate::store::summary::short_name;
use crate::store::{Store, StoreError};

pub(super) fn state_name(state: pb::OrderState) -> &'static str {
    short_name(state.as_str_name(), "ORDER_STATE_")
}

impl Store {
    /// Those of the ids that exist, and the open ones if they are asked for. In order of their ids.
    pub async fn orders(
        &self,
        plant: &str,
        ids: &[String],
        with_open: bool,
    ) -> Result<Vec<StoredOrder>, StoreError> {
        const SQL: &str = "
            SELECT order_id, message FROM kilnplan.plant_order WHERE $3 AND plant = $1 AND is_open
            UNION ALL
            SELECT own.* FROM unnest($2::text[]) AS id, LATERAL (
                SELECT order_id, message FROM kilnplan.plant_order
                WHERE order_id = id AND plant = $1 AND NOT ($3 AND is_open) LIMIT 1
            ) AS own";
        let rows =
            self.calls.run_bulk(sqlx::query(SQL).bind(plant).bind(ids).bind(with_open)).await?;
        let mut orders: Vec<StoredOrder> = messages(&rows)?;
        orders.sort_by(|a, b| a.order.id.cmp(&b.order.id));
        Ok(orders)
    }

    /// The first ids after one, of the orders that are stored with one of some states, or are open.
    pub async fn order_ids(
        &self,
        plant: &str,
        states: &[pb::OrderState],
        with_open: bool,
        after: &str,
        count: usize,
    ) -> Result<Vec<String>, StoreError> {
        const SQL: &str = "
            SELECT own.* FROM unnest($2::text[]) AS wanted, LATERAL (
                SELECT order_id FROM kilnplan.plant_order
                WHERE state = wanted AND plant = $1 AND order_id > $4 ORDER BY order_id LIMIT $5
            ) AS own
            UNION
            (SELECT order_id FROM kilnplan.plant_order
             WHERE $3 AND plant = $1 AND is_open AND order_id > $4 ORDER BY order_id LIMIT $5)
            ORDER BY 1 LIMIT $5";
        let states: Vec<&str> = states.iter().copied().map(state_name).collect();
        let statement = sqlx::query(SQL)
            .bind(plant)
            .bind(states)
            .bind(with_open)
            .bind(after)
            .bind(count as i64);
        self.calls.run(statement).await?.iter().map(|row| Ok(row.try_get(0)?)).collect()
    }
}
