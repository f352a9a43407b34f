//! Keeps other sites from posting in an operator's name. A POST must pass both checks.

use axum::http::{HeaderMap, header};
use maud::{Markup, html};
use serde::Deserialize;

use crate::{
    http::{Problem, header_text},
    store::digest,
};

/// A form that has only its CSRF token.
#[derive(Deserialize)]
pub(super) struct BareForm {
    #[serde(default)]
    pub csrf: String,
}

/// A token is derived from a cookie's secret, so any server can check it, and it does not give the
/// secret away.
fn token(secret: &str) -> String {
    digest(&["csrf", secret])
}

pub(super) fn field(secret: &str) -> Markup {
    html! { input type="hidden" name="csrf" value=(token(secret)); }
}

pub(super) fn check_token(secret: &str, sent: &str) -> Result<(), Problem> {
    // Comparing digests takes a time that says nothing of the token.
    if digest(&[&token(secret)]) == digest(&[sent]) {
        return Ok(());
    }
    Err(Problem::forbidden("the form is out of date; go back, reload the page and try again"))
}

/// Refuses what a browser says comes from another origin.
///
/// Browsers send `Sec-Fetch-Site` only over TLS and to loopback. Elsewhere `Origin` decides. The
/// console's referrer policy is `same-origin`, because under `no-referrer` that would be `null`.
pub(super) fn check_origin(request: &HeaderMap, base_url: &str) -> Result<(), Problem> {
    let site = header_text(request, "sec-fetch-site");
    let is_own = match (site, header_text(request, header::ORIGIN)) {
        (Some(site), _) => matches!(site, "same-origin" | "none"),
        (None, Some(origin)) => is_own_origin(origin, request, base_url),
        // This is no browser, and so has no cookie but its own.
        (None, None) => true,
    };
    if is_own {
        return Ok(());
    }
    Err(Problem::forbidden(
        "the form was sent from another site; if it was not, set the server's `--base-url` to the \
         address in your browser",
    ))
}

fn is_own_origin(origin: &str, request: &HeaderMap, base_url: &str) -> bool {
    let Some((_, host)) = origin.split_once("://") else { return false };
    let base_path = base_url.strip_prefix(origin);
    base_path.is_some_and(|path| path.is_empty() || path.starts_with('/'))
        || header_text(request, header::HOST) == Some(host)
}
