//! The pieces that several pages are made of.

use maud::{Markup, Render, html};
use otep::{Event, IncidentReason, State};

use super::{session::Session, words};
use crate::store::Shipment;

/// The memory that a shipment takes as it is read, and as a row of a page.
pub(super) const ROW_COST: usize = 16 << 10;

pub(super) fn heading(title: &str, subtitle: impl Render, actions: Markup) -> Markup {
    html! {
        header.heading {
            div { h1 { (title) } p.muted { (subtitle) } }
            div.actions { (actions) }
        }
    }
}

/// What stands in the place of a list that has nothing.
pub(super) fn empty(title: &str, advice: Markup) -> Markup {
    html! { div.empty { h2 { (title) } (advice) } }
}

/// How to get the first shipments in.
pub(super) fn no_shipments_yet(session: &Session) -> Markup {
    let advice = html! {
        p { "Bring in a carrier's reply, a CSV or Excel export, or an EDI file. The format is detected." }
        @if session.can_write() { a.button.primary href=(session.link("/upload")) { "Upload a file" } }
        p { "On the server, " code { "otep import FILE" } " does it. Programs post to " code { (session.root) "/api/v1/otep/ingest" } "." }
    };
    empty("No shipments yet", advice)
}

/// The CSS class that gives a state its colour.
pub(super) fn tone(state: State) -> &'static str {
    match state {
        State::Delivered => "good",
        State::NeedsAttention => "bad",
        State::Returning | State::Returned => "warning",
        State::ReadyForCollection => "waiting",
        State::InTransit | State::OutForDelivery => "moving",
        _ => "quiet",
    }
}

pub(super) fn badge(state: State) -> Markup {
    html! { span.badge.(tone(state)) title=(state.meaning()) { (words::label(state.as_str())) } }
}

/// The reason in words, unless it is `unknown`, which says nothing.
pub(super) fn reason(reason: Option<&IncidentReason>) -> Option<String> {
    let known = reason.filter(|reason| **reason != IncidentReason::Unknown)?;
    Some(words::label(&words::clip(known.as_str())))
}

/// The codes that the source gave an event.
pub(super) fn native_codes(event: &Event) -> Markup {
    html! {
        span.codes {
            @if let Some(code) = &event.source.external_event_code { code { (code) } }
            @for (field, value) in event.source.codes.iter().flatten() {
                code { span.muted { (field) " " } @if let Some(text) = value.as_str() { (text) } @else { (value) } }
            }
        }
    }
}

/// A link to the shipment, which opens at its piece if it is one.
pub(super) fn shipment_link(session: &Session, shipment: &Shipment) -> Markup {
    let mut link = session.shipment_link(&shipment.tracking_number);
    let piece = shipment.subject.piece_id.as_deref();
    if let Some(piece) = piece {
        link = format!("{link}#{}", piece_anchor(piece));
    }
    html! {
        a.number href=(link) {
            (words::clip(&shipment.tracking_number))
            @if let Some(piece) = piece { " " small { "piece " (words::clip(piece)) } }
        }
    }
}

pub(super) fn piece_anchor(piece: &str) -> String {
    format!("piece-{}", crate::http::segment(piece))
}
