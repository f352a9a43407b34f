//! The native codes in the store that no rule knows, and what to do about them.

use axum::{extract::State, response::Response};
use maud::{Markup, html};

use super::{layout, session::Session, widgets, words};
use crate::{app::Shared, budget::Budget, http::Problem, store::UncodedScans};

const MOST_SHOWN: usize = 200;

/// Reading every scan that has no status is too much work for the quick lane.
const READING_COST: usize = 8 << 20;

const EXAMPLE: &str = r#"{
  "name": "ups",
  "rules": [
    {"when": {"type": "I", "code": "Q7"},
     "status": "in_transit"},
    {"when": {"text": "Invoice sent*"},
     "status": null}
  ]
}"#;

pub(super) async fn page(
    State(app): State<Shared>,
    session: Session,
    budget: Budget,
) -> Result<Response, Problem> {
    budget.spend(READING_COST)?;
    let mut unknown = Vec::new();
    let mut left_on_purpose = 0;
    for scans in app.store.uncoded_scans().await? {
        if app.config.reader.has_rule_for(&scans.example) {
            left_on_purpose += scans.scans;
        } else {
            unknown.push(scans);
        }
    }
    for scans in unknown.iter().take(MOST_SHOWN) {
        budget.spend(3000 + 18 * scans.example.to_json().len())?;
    }
    let subtitle =
        "No rule knows these scans. They are kept, but cannot change a shipment's state.";
    let content = html! {
        (widgets::heading("Unknown codes", subtitle, html! {}))
        div.card {
            @if unknown.is_empty() {
                (widgets::empty("Every code is known", html! {
                    p { "When a carrier sends a code that no rule knows, it shows here with what to do about it." }
                }))
            } @else {
                table.unknown {
                    thead { tr { th { "Carrier" } th { "Code" } th { "Wording" } th { "Example" } th.end { "Scans" } } }
                    tbody { @for scans in unknown.iter().take(MOST_SHOWN) { (row(&session, scans)) } }
                }
            }
            @if unknown.len() > MOST_SHOWN || left_on_purpose > 0 {
                footer { span.muted {
                    @if unknown.len() > MOST_SHOWN { "These are the " (MOST_SHOWN) " most frequent. " }
                    @if left_on_purpose > 0 { "Not listed: " (words::counted(left_on_purpose, "scan")) " that a rule knows, but that got no status." }
                } }
            }
        }
        @if !unknown.is_empty() { (advice()) }
    };
    Ok(layout::page(&session, &layout::CODES, "Unknown codes", content))
}

fn row(session: &Session, scans: &UncodedScans) -> Markup {
    let event = &scans.example;
    let source = &event.source;
    // A source that has only wording gives that as its code.
    let has_code = source.external_event_code != event.description || source.codes.is_some();
    html! {
        tr {
            td { (words::carrier(source.carrier_code.as_deref())) }
            td { @if has_code { (widgets::native_codes(event)) } @else { span.muted { "Wording only" } } }
            td { (words::clip(event.description.as_deref().unwrap_or_default())) }
            td { a.number href=(session.shipment_link(&scans.tracking_number)) { (words::clip(&scans.tracking_number)) } }
            td.end { (words::counted(scans.scans, "scan")) small { "in " (words::counted(scans.numbers, "shipment")) } }
        }
    }
}

fn advice() -> Markup {
    html! {
        section.card {
            header { h2 { "What to do about them" } }
            div.padded.pair {
                ol.steps {
                    li { "Find out what the code means, from its wording or the carrier's list." }
                    li {
                        "Write a crosswalk like this one. Name it for the source that you read, such as "
                        code { "ups" } " or " code { "csv" } ". A status of " code { "null" } " says that a scan means nothing."
                    }
                    li { "Give " code { "--crosswalk FILE" } " to " code { "otep serve" } " and " code { "otep import" } ". The code then leaves this list." }
                    li { "New scans get the status. Send an old file or reply again, and each of its scans is added with the status, beside the copy that has none." }
                }
                pre { (EXAMPLE) }
            }
        }
    }
}
