//! What the page reads besides the API: its user, the plans in force, a plan, and its clock.

use std::sync::Arc;
use std::time::SystemTime;

use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::extract::{Path, Query, State};
use axum::http::HeaderMap;
use axum::response::Response;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde::Deserialize;
use serde_json::json;

use super::stored::{self, failure};
use crate::api::http::json_reply;
use crate::api::{ApiError, Role, Service};
use crate::formats::report::{chart, clock, view};
use crate::model::{Clock, TimeUnit, zone_named};

type Reply = Result<Response, ApiError>;

pub async fn session(State(service): State<Arc<Service>>, headers: HeaderMap) -> Reply {
    let name = service.tokens.authorize(&headers, Role::Read)?;
    let may_write = service.tokens.authorize(&headers, Role::Write).is_ok();
    Ok(json_reply(json!({"name": name, "mayWrite": may_write}).to_string()))
}

pub async fn releases(State(service): State<Arc<Service>>, headers: HeaderMap) -> Reply {
    service.tokens.authorize(&headers, Role::Read)?;
    let releases = service.releases_in_force().await?.into_iter().map(|own| {
        let time = own.release_time.map(|time| time.to_string());
        json!({"plant": own.plant, "scheduleId": own.schedule_id, "releaseTime": time, "releasedBy": own.released_by})
    });
    Ok(json_reply(json!({"releases": releases.collect::<Vec<_>>()}).to_string()))
}

pub async fn plan(
    State(service): State<Arc<Service>>,
    headers: HeaderMap,
    path: Result<Path<String>, PathRejection>,
) -> Reply {
    let call = async {
        service.tokens.authorize(&headers, Role::Read)?;
        let Path(id) = path.map_err(|_| ApiError::invalid("id", "is not UTF-8 text"))?;
        let reply = stored::with_plan(&service, &id, |instance, plan| {
            let (problem, solution) = stored::read(instance, plan)?;
            let (ids, mut out) = (stored::batch_ids(plan), Vec::new());
            view::write(&problem, &solution, &ids, &mut out).map_err(failure)?;
            Ok(json_reply(out))
        });
        reply.await
    };
    service.measured("ViewPlan", call).await
}

/// A plan's clock as its view gave it, so that these calls need not read the plan again.
#[derive(Deserialize)]
pub struct Window {
    start: Option<String>,
    /// In seconds.
    unit: Option<f64>,
    zone: Option<String>,
    from: Option<f64>,
    until: Option<f64>,
    least: Option<f64>,
}

fn window(query: Result<Query<Window>, QueryRejection>) -> Result<(Clock, Window), ApiError> {
    let Query(window) = query.map_err(|error| ApiError::invalid("", error.body_text()))?;
    let start = window.start.as_deref().map(str::parse::<Timestamp>).transpose();
    let start = start.map_err(|_| ApiError::invalid("start", "is not a time"))?;
    let units = [TimeUnit::Seconds, TimeUnit::Minutes, TimeUnit::Hours, TimeUnit::Days];
    let unit = units.into_iter().find(|unit| Some(unit.seconds()) == window.unit);
    let zone = window.zone.as_deref().map_or(Some(TimeZone::UTC), zone_named);
    let zone = zone.ok_or_else(|| ApiError::invalid("zone", "is not a time zone"))?;
    Ok((Clock::new(start.and_then(|own| own.try_into().ok()), unit, zone), window))
}

pub async fn axis(
    State(service): State<Arc<Service>>,
    headers: HeaderMap,
    query: Result<Query<Window>, QueryRejection>,
) -> Reply {
    service.tokens.authorize(&headers, Role::Read)?;
    let (clock, window) = window(query)?;
    match [window.from, window.until, window.least].map(|own| own.filter(|own| own.is_finite())) {
        [Some(from), Some(until), Some(least)] if from < until && least > 0.0 => {
            Ok(json_reply(json!(chart::axis::ticks(&clock, from, until, least)).to_string()))
        }
        _ => Err(ApiError::invalid("", "give from, a later until, and a positive least")),
    }
}

/// The present for a form's field, or the plan's start if the present is before it or after `until`.
pub async fn now(
    State(service): State<Arc<Service>>,
    headers: HeaderMap,
    query: Result<Query<Window>, QueryRejection>,
) -> Reply {
    service.tokens.authorize(&headers, Role::Read)?;
    let (clock, window) = window(query)?;
    let within = 0.0..window.until.unwrap_or(f64::INFINITY);
    let now = clock.point(SystemTime::now()).filter(|now| within.contains(now)).unwrap_or(0.0);
    Ok(json_reply(json!({"now": clock::to_field(&clock, now)}).to_string()))
}
