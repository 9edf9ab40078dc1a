//! The web page's files, built into the binary. It makes only the calls of the public API.

use std::sync::Arc;

use axum::Router;
use axum::http::header::CONTENT_TYPE;
use axum::routing::get;

use super::Service;

const FILES: [(&str, &str, &str); 4] = [
    ("/", "text/html; charset=utf-8", include_str!("../../web/index.html")),
    ("/page/app.js", "text/javascript; charset=utf-8", include_str!("../../web/dist/app.js")),
    ("/page/app.css", "text/css; charset=utf-8", include_str!("../../web/dist/app.css")),
    ("/page/icon.svg", "image/svg+xml", include_str!("../../web/icon.svg")),
];

/// The files hold no data and need no token, so that the page can ask for one.
pub fn routes() -> Router<Arc<Service>> {
    FILES.into_iter().fold(Router::new(), |router, (path, kind, text)| {
        router.route(path, get(([(CONTENT_TYPE, kind)], text)))
    })
}
