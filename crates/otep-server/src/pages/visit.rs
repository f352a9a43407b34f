//! One request for a page, and the frame that every page has.

use std::sync::Arc;

use axum::{
    extract::Request,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use otep::Wording;

use super::{Shop, icons, language::Language};
use crate::http;

#[derive(Clone)]
pub(super) struct Visit {
    shop: Arc<Shop>,
    /// The path that the router is mounted under, with no slash at its end.
    pub root: String,
    pub language: Language,
    /// Whether `?lang=` chose the language, so that links and forms must pass it on.
    is_language_chosen: bool,
    offers_languages: bool,
}

impl Visit {
    pub fn new(shop: Arc<Shop>, request: &Request) -> Self {
        let chosen = request.uri().query().and_then(Language::from_query);
        Self {
            shop,
            root: http::Root::of(request.uri(), request.extensions()).0,
            language: chosen.unwrap_or_else(|| Language::from_headers(request.headers())),
            is_language_chosen: chosen.is_some(),
            offers_languages: true,
        }
    }

    /// For a page that is not translated.
    pub fn in_english(self) -> Self {
        Self { language: Language::english(), offers_languages: false, ..self }
    }

    /// The link to a path of ours, in the same language. The front page is `""`.
    pub fn link(&self, path: &str) -> String {
        let mut link = format!("{}{path}", self.root);
        if link.is_empty() {
            link.push('/');
        }
        if self.is_language_chosen {
            link = format!("{link}?lang={}", self.language.code());
        }
        link
    }

    pub fn page(&self, status: StatusCode, title: &str, content: Markup) -> Response {
        let shop = &self.shop;
        let logo = shop.logo.as_ref().map(|logo| format!("{}{}", self.root, logo.link));
        let page = html! {
            (DOCTYPE)
            html lang=(self.language.code()) {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta name="robots" content="noindex";
                    link rel="icon" href=(logo.as_deref().unwrap_or("data:,"));
                    title { (title) @if let Some(name) = &shop.name { " · " (name) } }
                    style { (PreEscaped(&shop.style)) }
                }
                body {
                    header { (self.masthead(logo.as_deref())) }
                    main { (content) }
                    @if self.offers_languages { footer { (self.language_links()) } }
                }
            }
        };
        let headers = [
            (header::CONTENT_SECURITY_POLICY, shop.policy.as_str()),
            (header::REFERRER_POLICY, "no-referrer"),
            (header::CACHE_CONTROL, "no-cache"),
            (header::CONTENT_LANGUAGE, self.language.code()),
            (header::VARY, "Accept, Accept-Language"),
        ];
        let reply = http::reply(status, "text/html; charset=utf-8", page.into_string());
        (headers, reply).into_response()
    }

    fn masthead(&self, logo: Option<&str>) -> Markup {
        let fallback = self.language.labels.track_title;
        html! {
            a href=(self.link("")) {
                @match (logo, &self.shop.name) {
                    (Some(logo), Some(name)) => { img src=(logo) alt=""; (name) }
                    (Some(logo), None) => { img src=(logo) alt=(fallback); }
                    (None, name) => { (icons::parcel()) (name.as_deref().unwrap_or(fallback)) }
                }
            }
        }
    }

    fn language_links(&self) -> Markup {
        html! {
            nav aria-label=(self.language.labels.language) {
                @for wording in Wording::all() {
                    @let code = wording.language();
                    @if code == self.language.code() {
                        b { (wording.name()) }
                    } @else {
                        a href={ "?lang=" (code) } lang=(code) hreflang=(code) { (wording.name()) }
                    }
                }
            }
        }
    }

    /// The look-up box, with `number` filled in.
    pub fn look_up_form(&self, number: &str) -> Markup {
        let labels = self.language.labels;
        html! {
            form.look-up role="search" action={ (self.root) "/track" } {
                label for="number" { (labels.tracking_number) }
                div {
                    input #number name="number" value=(number) required autocomplete="off" autocapitalize="off" spellcheck="false";
                    button { (labels.track_button) }
                }
                @if self.is_language_chosen { input type="hidden" name="lang" value=(self.language.code()); }
            }
        }
    }

    /// A page of one card, which has an icon, a heading, a sentence and then `action`.
    pub fn notice(&self, status: StatusCode, notice: Notice, action: Markup) -> Response {
        let Notice { icon, title, advice } = notice;
        let content = html! {
            section.card.notice { span.badge { (icon) } h1 { (title) } p { (advice) } (action) }
        };
        self.page(status, title, content)
    }
}

pub(super) struct Notice {
    pub icon: Markup,
    pub title: &'static str,
    pub advice: &'static str,
}
