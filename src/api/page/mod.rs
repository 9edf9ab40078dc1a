//! The web page: its files, built into the binary, and the calls that only it makes.

mod download;
mod upload;

use std::sync::Arc;

use axum::Router;
use axum::http::header::CONTENT_TYPE;
use axum::routing::get;

use super::Service;

macro_rules! assets {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("assets/", $name)))),*]
    };
}

const ASSETS: &[(&str, &str)] = &assets![
    "index.html",
    "icon.svg",
    "page.css",
    "schedule.css",
    "api.js",
    "clock.js",
    "dom.js",
    "drawing.js",
    "figures.js",
    "gantt.js",
    "history.js",
    "inspector.js",
    "main.js",
    "plan.js",
    "schedule.js",
    "words.js"
];

/// The files hold no data and need no token, so that the page can ask for one.
pub fn routes() -> Router<Arc<Service>> {
    let router = upload::routes()
        .route("/ui/schedules/{id}/{file}", get(download::plan))
        .route("/ui/template.xlsx", get(download::template));
    with_assets(router, ASSETS)
}

fn with_assets(
    mut router: Router<Arc<Service>>,
    assets: &[(&'static str, &'static str)],
) -> Router<Arc<Service>> {
    for &(name, text) in assets {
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
