//! What surrounds every page: the head, the navigation and the search box.

use std::sync::LazyLock;

use axum::{http::StatusCode, response::Response};
use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use sha2::{Digest, Sha256};

use super::{PATH, session::Session, words};
use crate::http::{self, Problem};

pub(super) const HTML: &str = "text/html; charset=utf-8";

const STYLE: &str = include_str!("style.css");

pub(super) static POLICY: LazyLock<String> = LazyLock::new(|| {
    let style = BASE64_STANDARD.encode(Sha256::digest(STYLE));
    format!(
        "default-src 'none'; style-src 'sha256-{style}'; img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    )
});

/// An entry of the navigation.
#[derive(PartialEq)]
pub(super) struct Section {
    name: &'static str,
    path: &'static str,
    /// An SVG path, on a grid of 16 by 16.
    icon: &'static str,
    needs_write: bool,
}

const NAVIGATION: [Section; 6] = [OVERVIEW, SHIPMENTS, WATCHES, PERFORMANCE, CODES, UPLOAD];

const PARCEL_ICON: &str = "M8 1.75 13.75 4.75v6.5L8 14.25 2.25 11.25v-6.5ZM2.5 5 8 8l5.5-3M8 8v6";

pub(super) const OVERVIEW: Section = Section::new(
    "Overview",
    "",
    "M2.5 2.5h4v6h-4ZM9.5 2.5h4v3h-4ZM9.5 8.5h4v5h-4ZM2.5 11.5h4v2h-4Z",
);
pub(super) const SHIPMENTS: Section = Section::new("Shipments", "/shipments", PARCEL_ICON);
pub(super) const WATCHES: Section = Section::new(
    "Watches",
    "/watches",
    "M1.5 8S4 3.5 8 3.5 14.5 8 14.5 8 12 12.5 8 12.5 1.5 8 1.5 8ZM8 6a2 2 0 1 0 0 4 2 2 0 0 0 0-4Z",
);
pub(super) const PERFORMANCE: Section =
    Section::new("Performance", "/performance", "M2.5 2.5v11h11M6 10.5v-3M9 10.5v-6M12 10.5v-4");
pub(super) const CODES: Section =
    Section::new("Codes", "/codes", "M5 4.5 1.75 8 5 11.5M11 4.5 14.25 8 11 11.5M9 3 7 13");
pub(super) const UPLOAD: Section = Section {
    needs_write: true,
    ..Section::new("Upload", "/upload", "M8 10V2.5M5 5.5l3-3 3 3M2.5 10v3.5h11V10")
};

impl Section {
    const fn new(name: &'static str, path: &'static str, icon: &'static str) -> Self {
        Self { name, path, icon, needs_write: false }
    }
}

/// A page for somebody who is signed in.
pub(super) fn page(session: &Session, section: &Section, title: &str, content: Markup) -> Response {
    let page = framed(session, Some(section), title, content);
    http::reply(StatusCode::OK, HTML, page.into_string())
}

fn framed(session: &Session, current: Option<&Section>, title: &str, content: Markup) -> Markup {
    let body = html! {
        a.skip href="#content" { "Skip to the content" }
        div.frame {
            header.side {
                a.brand href=(session.link("")) { (brand()) }
                form.search role="search" action=(session.link("/shipments")) {
                    (icon("M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9ZM10.5 10.5l3 3"))
                    input #search type="search" name="q" placeholder="Search" required
                        aria-label="Search by tracking number or order id" autocomplete="off" spellcheck="false";
                }
                nav aria-label="Console" {
                    @for section in &NAVIGATION {
                        @if session.can_write() || !section.needs_write {
                            a href=(session.link(section.path)) aria-current=[(current == Some(section)).then_some("page")] {
                                (icon(section.icon)) (section.name)
                            }
                        }
                    }
                }
                form.account method="post" action=(session.link("/sign-out")) {
                    (session.csrf_field())
                    div {
                        strong { (session.token_name) }
                        small { @if session.can_write() { "Read and write" } @else { "Read-only" } }
                    }
                    button #sign-out { "Sign out" }
                }
            }
            main #content { (content) }
        }
    };
    document(title, body)
}

/// A page with no navigation, for somebody who is not signed in.
pub(super) fn lone_page(title: &str, content: Markup) -> Markup {
    document(title, html! { main.lone { p.brand { (brand()) } div.card.padded { (content) } } })
}

pub(super) fn error_page(root: &str, session: Option<&Session>, problem: &Problem) -> Markup {
    let title = match problem.status {
        StatusCode::NOT_FOUND => "Not found",
        StatusCode::FORBIDDEN => "Not allowed",
        StatusCode::PAYLOAD_TOO_LARGE => "That is too large",
        StatusCode::TOO_MANY_REQUESTS => "Too many requests",
        status if status.is_server_error() => "Something went wrong",
        _ => "That did not work",
    };
    let content = html! {
        div.empty {
            h1 { (title) }
            p { (words::sentence(&problem.detail)) }
            a.button href={ (root) (PATH) } { "Back to the console" }
        }
    };
    match session {
        Some(session) => framed(session, None, title, html! { div.card { (content) } }),
        None => lone_page(title, content),
    }
}

fn document(title: &str, body: Markup) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="robots" content="noindex";
                link rel="icon" href="data:,";
                title { (title) " · otep" }
                style { (PreEscaped(STYLE)) }
            }
            body { (body) }
        }
    }
}

fn brand() -> Markup {
    html! { span.mark { (icon(PARCEL_ICON)) } "otep" }
}

fn icon(path: &str) -> Markup {
    html! { svg.icon viewBox="0 0 16 16" aria-hidden="true" { path d=(path) {} } }
}
