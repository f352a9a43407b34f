//! Gives a browser a page where a program gets a problem document.

use std::sync::Arc;

use axum::{
    extract::{MatchedPath, Request, State},
    http::{HeaderMap, HeaderValue, Method, StatusCode, header},
    middleware::Next,
    response::Response,
};
use maud::html;

use super::{
    Shop, icons,
    visit::{Notice, Visit},
};
use crate::http::{self, JSON, MediaRange, PROBLEM_JSON, Problem};

/// The outermost layer of the pages' routes. It gives the handler its [`Visit`], and sees the
/// errors of the layers inside it, such as the rate limit's.
pub(super) async fn begin_visit(
    State(shop): State<Arc<Shop>>,
    mut request: Request,
    next: Next,
) -> Response {
    let visit = Visit::new(shop, &request);
    let is_browser = prefers_html(request.headers());
    let is_post = request.method() == Method::POST;
    request.extensions_mut().insert(visit.clone());

    let mut response = next.run(request).await;
    if response.status().as_u16() < 400 || is_html(&response) {
        return response;
    }
    if is_browser {
        // Only the workbench is posted to, and its user is helped by the problem's own words.
        let problem = response.extensions().get::<Problem>().filter(|_| is_post);
        let detail = problem.map(|problem| problem.detail.clone());
        return as_page(&visit, response, detail);
    }
    response.headers_mut().append(header::VARY, HeaderValue::from_static("Accept"));
    response
}

/// A layer round the whole router, for paths that have no route.
///
/// A fallback would do the same, but axum cannot merge a router that has one into another that has.
pub(crate) async fn explain_unknown_path(
    shop: State<Arc<Shop>>,
    request: Request,
    next: Next,
) -> Response {
    let has_route = request.extensions().get::<MatchedPath>().is_some();
    if has_route || request.uri().path().split('/').nth(1) == Some("api") {
        return next.run(request).await;
    }
    begin_visit(shop, request, next).await
}

/// Replaces an error's body with a page. Its status and headers, such as `Retry-After`, stay.
pub(super) fn as_page(visit: &Visit, error: Response, detail: Option<String>) -> Response {
    let labels = visit.language.labels;
    let status = error.status();
    let (icon, title, advice) = match status.as_u16() {
        404 => (icons::search(), labels.no_page, labels.no_page_advice),
        429 => (icons::clock(), labels.too_many, labels.too_many_advice),
        408 | 500.. => (icons::clock(), labels.unavailable, labels.unavailable_advice),
        _ => (icons::warning(), labels.refused, labels.refused_advice),
    };
    let action = html! {
        @if let Some(detail) = detail {
            p.error lang="en" { (detail) }
        } @else if may_pass(status) {
            // An empty link is the page's own address.
            a.button href="" { (labels.try_again) }
        } @else {
            (visit.look_up_form(""))
        }
    };
    let (page, body) = visit.notice(status, Notice { icon, title, advice }, action).into_parts();

    let (mut head, _) = error.into_parts();
    head.headers.remove(header::CONTENT_LENGTH);
    head.headers.extend(page.headers);
    head.headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    Response::from_parts(head, body)
}

fn may_pass(status: StatusCode) -> bool {
    status.is_server_error()
        || matches!(status, StatusCode::TOO_MANY_REQUESTS | StatusCode::REQUEST_TIMEOUT)
}

/// A browser names HTML. A program sends `*/*`, or asks for JSON at least as much.
fn prefers_html(headers: &HeaderMap) -> bool {
    let (mut html, mut json) = (0.0, 0.0);
    for range in MediaRange::parse_list(http::header_text(headers, header::ACCEPT).unwrap_or("")) {
        match range.media_type.as_str() {
            "text/html" => html = range.quality,
            JSON | PROBLEM_JSON => json = range.quality.max(json),
            _ => {}
        }
    }
    html > json
}

fn is_html(response: &Response) -> bool {
    let media_type = http::header_text(response.headers(), header::CONTENT_TYPE);
    media_type.is_some_and(|media_type| media_type.starts_with("text/html"))
}
