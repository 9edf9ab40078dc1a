//! The web page: its files, built into the binary, and the calls that only it makes.

mod download;
mod draft;
mod edits;
mod replan;
mod rush_order;
mod stored;
mod view;

use std::sync::Arc;

use axum::Router;
use axum::http::header::CONTENT_TYPE;
use axum::routing::{get, post};

use super::Service;

macro_rules! assets {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("assets/", $name)))),*]
    };
}

const ASSETS: &[(&str, &str)] = &assets![
    "api.js",
    "axis.js",
    "chart.js",
    "compare.js",
    "details.js",
    "dialog.js",
    "dom.js",
    "drawing.js",
    "editor.js",
    "figures.js",
    "floor.js",
    "gantt.js",
    "gestures.js",
    "history.js",
    "icon.svg",
    "index.html",
    "inspector.js",
    "job_list.js",
    "load_list.js",
    "long_list.js",
    "main.js",
    "page.css",
    "paint.js",
    "paper.css",
    "plan.js",
    "progress.js",
    "releases.js",
    "replan.js",
    "schedule.css",
    "schedule.js",
    "session.js",
    "tables.js",
    "upload.css",
    "upload.html",
    "upload.js",
    "upload-fields.js",
    "upload-mappings.js",
    "upload-preview.js",
    "upload-questions.js",
    "words.js"
];

/// The files hold no data and need no token, so that the page can ask for one.
pub fn routes() -> Router<Arc<Service>> {
    let mut router = Router::new()
        .route("/ui/session", get(view::session))
        .route("/ui/releases", get(view::releases))
        .route("/ui/axis", get(view::axis))
        .route("/ui/now", get(view::now))
        .route("/ui/schedules/{id}/view", get(view::plan))
        .route("/ui/schedules/{id}/draft", post(draft::answer))
        .route("/ui/schedules/{id}/replan", post(replan::answer))
        .route("/ui/schedules/{id}/{file}", get(download::plan))
        .route("/ui/template.xlsx", get(download::template))
        .route("/ui/heat-treater.xlsx", get(download::large_template));
    for &(name, text) in ASSETS {
        let path = if name == "index.html" { "/".to_owned() } else { format!("/ui/{name}") };
        router = router.route(&path, get(([(CONTENT_TYPE, content_type(name))], text)));
    }
    router
}

fn content_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("csv") => "text/csv; charset=utf-8",
        Some("json") => "application/json",
        Some("svg") => "image/svg+xml",
        Some("xlsx") => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        _ => "application/octet-stream",
    }
}
