//! The pages' files, which are built into the program. They are the same for everyone.

use twinmarket_http::Response;

use crate::reply;

macro_rules! files {
    ($($name:literal),+ $(,)?) => {
        &[$(($name, include_str!(concat!("../pages/", $name)))),+]
    };
}

const FILES: &[(&str, &str)] = files![
    "api.js",
    "auditor.js",
    "budget.js",
    "buyer.js",
    "catalog.js",
    "chart.js",
    "dialog.js",
    "dom.js",
    "federations.js",
    "health.js",
    "icon.svg",
    "log.js",
    "main.js",
    "offers.js",
    "owner.js",
    "purchases.js",
    "quote.js",
    "scales.js",
    "style.css",
    "widgets.js",
    "words.js",
];

pub fn page() -> Response {
    reply::file("text/html; charset=utf-8", include_str!("../pages/index.html"))
}

pub fn named(name: &str) -> Option<Response> {
    let (_, contents) = FILES.iter().find(|(known, _)| *known == name)?;
    let content_type = match name.rsplit_once('.')?.1 {
        "css" => "text/css; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some(reply::file(content_type, contents))
}
