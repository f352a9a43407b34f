//! The pages for people. They have no script and no outside asset, and `maud` escapes all text.

mod journey;
mod progress;
mod track;
mod workbench;

use std::sync::LazyLock;

use axum::{
    Extension, Router,
    http::{StatusCode, header},
    middleware::from_fn_with_state,
    response::{IntoResponse, Response},
    routing::get,
};
use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use sha2::{Digest, Sha256};

use crate::{
    app::Shared,
    http::{self, Root},
    middleware,
};

const STYLE: &str = include_str!("style.css");

static POLICY: LazyLock<String> = LazyLock::new(|| {
    let style = BASE64_STANDARD.encode(Sha256::digest(STYLE));
    format!(
        "default-src 'none'; style-src 'sha256-{style}'; img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    )
});

pub(crate) fn routes(app: &Shared) -> Router<Shared> {
    let front = if app.config.workbench {
        get(workbench::blank).post(workbench::run)
    } else {
        get(track::front)
    };
    Router::new()
        .route("/", front)
        .route("/track", get(track::search))
        .route("/track/{number}", get(track::page))
        .route_layer(from_fn_with_state(app.clone(), middleware::schedule))
        .route_layer(Extension(workbench::BODY_LIMIT))
        .route_layer(from_fn_with_state(app.clone(), middleware::guard))
}

fn page(status: StatusCode, title: &str, content: Markup) -> Response {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="robots" content="noindex";
                link rel="icon" href="data:,";
                title { (title) }
                style { (PreEscaped(STYLE)) }
            }
            body { main { (content) } }
        }
    };
    let headers = [
        (header::CONTENT_SECURITY_POLICY, POLICY.as_str()),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::CACHE_CONTROL, "no-cache"),
    ];
    (headers, http::reply(status, "text/html; charset=utf-8", page.into_string())).into_response()
}

fn look_up_form(Root(root): &Root) -> Markup {
    html! {
        form.look-up action={ (root) "/track" } {
            label for="number" { "Tracking number" }
            div {
                input #number name="number" required autocomplete="off" spellcheck="false";
                button { "Track" }
            }
        }
    }
}
