//! All that is stored under one number: each piece or journey, with its facts and its history.

use axum::{
    extract::{Path, State},
    response::Response,
};
use maud::{Markup, html};
use otep::{Carrier, Timeline};

use super::{history, layout, session::Session, widgets, words};
use crate::{
    app::{App, Shared},
    budget::Budget,
    http::{Problem, segment},
    store::number_of,
};

/// The number as it is stored, however it was typed, and its timelines, the most recent first.
pub(super) async fn look_up(
    app: &App,
    session: &Session,
    typed: &str,
    budget: &Budget,
) -> Result<(String, Vec<Timeline>), Problem> {
    let mut timelines = app.timelines(typed, &session.caller(), budget).await?;
    timelines.reverse();
    match timelines.first() {
        Some(latest) => Ok((number_of(&latest.subject), timelines)),
        None => {
            Err(Problem::not_found(format!("nothing is stored under `{}`", words::clip(typed))))
        }
    }
}

pub(super) async fn page(
    State(app): State<Shared>,
    session: Session,
    budget: Budget,
    Path(typed): Path<String>,
) -> Result<Response, Problem> {
    let (number, timelines) = look_up(&app, &session, &typed, &budget).await?;
    for timeline in &timelines {
        budget.spend(history::cost(timeline))?;
    }
    let carrier_code = timelines.first().and_then(Timeline::carrier_code);
    let mut subtitle = words::carrier(carrier_code);
    if timelines.len() > 1 {
        subtitle = format!("{subtitle} · {} shipments have this number", timelines.len());
    }
    let actions = html! {
        a.button #buyer-page href={ (session.root) "/track/" (segment(&number)) } { "Buyer's page" }
        @if let Some((name, url)) = timelines.first().and_then(carrier_page) {
            a.button #carrier-page href=(url) rel="noreferrer" target="_blank" { "Open at " (name) }
        }
        @if session.can_write() {
            a.button.danger #erase href={ (session.shipment_link(&number)) "/erase" } { "Erase…" }
        }
    };
    let content = html! {
        a.back href=(session.link("/shipments")) { "← Shipments" }
        (widgets::heading(&number, subtitle, actions))
        @for (index, timeline) in timelines.iter().enumerate() {
            @let piece = timeline.subject.piece_id.as_deref();
            article id=[piece.map(widgets::piece_anchor)] {
                @if let Some(piece) = piece { h2.part { "Piece " (piece) } }
                @else if timelines.len() > 1 { h2.part { "Shipment " (index + 1) " of " (timelines.len()) } }
                div.detail { (facts(timeline)) div { (history::render(timeline)) } }
            }
        }
    };
    Ok(layout::page(&session, &layout::SHIPMENTS, &number, content))
}

/// The carrier's name, and its own page for the shipment.
fn carrier_page(timeline: &Timeline) -> Option<(&'static str, String)> {
    let carrier = Carrier::find(timeline.carrier_code()?)?;
    let subject = &timeline.subject;
    let number = subject.tracking_number.as_ref().or(subject.external_tracking_number.as_ref())?;
    Some((carrier.name(), carrier.tracking_url(number)?))
}

fn facts(timeline: &Timeline) -> Markup {
    let (subject, state) = (&timeline.subject, timeline.state());
    let deciding = timeline.state_event();
    html! {
        dl.card.facts {
            dt { "State" } dd.state { (widgets::badge(state)) }
            @if let Some(event) = deciding {
                @if let Some(reason) = widgets::reason(event.incident_reason.as_ref()) { dt { "Reason" } dd { (reason) } }
                dt { "Since" } dd { (words::moment(history::moment(event))) }
            }
            @if let Some(at) = timeline.last_seen() { dt { "Last scan" } dd { (words::ago(at)) } }
            @if let Some(estimate) = timeline.estimated_delivery { dt { "Expected" } dd { (words::moment(estimate)) } }
            dt { "Carrier" } dd { (words::carrier(timeline.carrier_code())) }
            @if let Some(id) = subject.order_id { dt { "Order" } dd { (id) } }
            @if let Some(id) = subject.package_id { dt { "Package" } dd { (id) } }
            @if let Some(number) = &subject.external_tracking_number { dt { "Also as" } dd { (number) } }
            @if timeline.profile != "parcel" { dt { "Profile" } dd { (timeline.profile) } }
        }
    }
}
