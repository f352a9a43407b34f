//! The list of shipments, with its search, filters and paging.

use axum::{
    extract::{self, Query},
    response::{IntoResponse, Redirect, Response},
};
use maud::{Markup, html};
use otep::State;
use serde::Deserialize;

use super::{
    filters::{Filters, given},
    layout,
    session::Session,
    widgets, words,
};
use crate::{app::Shared, budget::Budget, http::Problem, store::Shipment};

const PAGE_SIZE: usize = 50;

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Position {
    cursor: String,
    /// How many rows the earlier pages had. It is only for show.
    seen: u32,
}

pub(super) async fn page(
    extract::State(app): extract::State<Shared>,
    session: Session,
    budget: Budget,
    Query(filters): Query<Filters>,
    Query(position): Query<Position>,
) -> Result<Response, Problem> {
    budget.spend(PAGE_SIZE * widgets::ROW_COST)?;
    let mut filter = filters.for_store(PAGE_SIZE)?;
    let total = app.store.count_shipments(&filter).await?;
    filter.cursor = given(&position.cursor);
    let found = app.store.shipments(&filter).await?;

    let is_plain_search =
        filter.search.is_some() && !filters.is_narrowed() && filter.cursor.is_none();
    if is_plain_search
        && found.next.is_none()
        && let Some(number) = only_number(&found.results)
    {
        return Ok(Redirect::to(&session.shipment_link(number)).into_response());
    }

    let carriers = app.store.carriers().await?;
    budget.spend(carriers.iter().map(|code| 2000 + 12 * code.len()).sum())?;
    let export = html! {
        @if total > 0 {
            a.button #export href=(session.link(&format!("/shipments.csv{}", filters.query(&[])))) { "Export CSV" }
        }
    };
    let order = if filter.late == Some(true) { "most recently due" } else { "newest scan" };
    let subtitle = format!("{}, {order} first", words::counted(total, "shipment"));
    let content = html! {
        (widgets::heading("Shipments", subtitle, export))
        (filter_form(&session, &filters, &carriers))
        div.card {
            @if total == 0 && filters.is_empty() {
                (widgets::no_shipments_yet(&session))
            } @else if total == 0 {
                (widgets::empty("No shipment matches", html! {
                    p { "Search takes a tracking number, an order id or an external number. Check it, or try fewer filters." }
                    a.button href=(session.link("/shipments")) { "Show all shipments" }
                }))
            } @else {
                (table(&session, &found.results))
                (paging(&session, &filters, &position, found.results.len(), found.next.as_deref(), total))
            }
        }
    };
    Ok(layout::page(&session, &layout::SHIPMENTS, "Shipments", content))
}

/// The number of these shipments, if they have one between them, as pieces do.
fn only_number(shipments: &[Shipment]) -> Option<&str> {
    let number = &shipments.first()?.tracking_number;
    shipments.iter().all(|other| other.tracking_number == *number).then_some(number)
}

fn filter_form(session: &Session, filters: &Filters, carriers: &[String]) -> Markup {
    let mut states = Vec::new();
    for state in State::ALL {
        states.push((state.as_str().to_owned(), words::label(state.as_str())));
    }
    let mut named_carriers = Vec::new();
    for code in carriers {
        named_carriers.push((code.clone(), words::carrier(Some(code))));
    }
    named_carriers.sort_by_cached_key(|(_, name)| name.to_lowercase());
    let idle = [1, 2, 3, 7, 14, 30]
        .map(|days| (days.to_string(), format!("Idle for {}", words::counted(days, "day"))));
    html! {
        form.filters action=(session.link("/shipments")) {
            input type="search" name="q" value=(filters.q) placeholder="Number or order" aria-label="Search"
                autocomplete="off" spellcheck="false";
            (select("state", "Any state", &states, &filters.state))
            (select("carrier", "Any carrier", &named_carriers, &filters.carrier))
            (select("idle", "Any activity", &idle, &filters.idle))
            label.check { input type="checkbox" name="late" value="true" checked[filters.late == "true"]; "Late" }
            button #apply { "Apply" }
            @if !filters.is_empty() { a href=(session.link("/shipments")) { "Clear" } }
        }
    }
}

/// Each choice is a value and its words. A value that a link gave shows even if it is no choice.
fn select(name: &str, any: &str, choices: &[(String, String)], chosen: &str) -> Markup {
    html! {
        select name=(name) aria-label=(words::label(name)) {
            option value="" { (any) }
            @for (value, words) in choices { option value=(value) selected[value == chosen] { (words) } }
            @if !chosen.is_empty() && choices.iter().all(|(value, _)| value != chosen) { option selected { (chosen) } }
        }
    }
}

fn table(session: &Session, shipments: &[Shipment]) -> Markup {
    html! {
        table.shipments {
            thead { tr { th { "Shipment" } th { "State" } th { "Newest scan" } th { "Expected" } th.end { "Last seen" } } }
            tbody { @for shipment in shipments { (row(session, shipment)) } }
        }
    }
}

fn row(session: &Session, shipment: &Shipment) -> Markup {
    html! {
        tr {
            td {
                (widgets::shipment_link(session, shipment))
                small {
                    (words::carrier(shipment.carrier.as_deref()))
                    @if let Some(order) = shipment.subject.order_id { " · order " (order) }
                }
            }
            td {
                (widgets::badge(shipment.state))
                @if let Some(reason) = widgets::reason(shipment.reason.as_ref()) { small { (reason) } }
            }
            td {
                @if let Some(event) = &shipment.newest_event {
                    (words::event_title(event))
                    @if let Some(place) = event.location.as_ref().and_then(words::place) { small { (words::clip(&place)) } }
                } @else { span.muted { "No scans yet" } }
            }
            td.expected {
                @if let Some(estimate) = shipment.estimated_delivery && !shipment.state.has_ended() {
                    time datetime=(estimate) title=(estimate) { (estimate.date().format("%-d %b")) }
                }
                @if shipment.late { " " span.badge.warning { "Late" } }
            }
            td.end.muted { (words::ago(shipment.last_seen)) }
        }
    }
}

fn paging(
    session: &Session,
    filters: &Filters,
    position: &Position,
    shown: usize,
    next: Option<&str>,
    total: u64,
) -> Markup {
    let first = u64::from(position.seen) + 1;
    let last = u64::from(position.seen) + shown as u64;
    let list = session.link("/shipments");
    html! {
        footer {
            span.muted {
                @if shown == 0 { "No more shipments" }
                @else { (words::number(first)) "–" (words::number(last)) " of " (words::number(total)) }
            }
            div.actions {
                @if !position.cursor.is_empty() { a.button href={ (list) (filters.query(&[])) } { "First page" } }
                @if let Some(cursor) = next {
                    a.button rel="next" href={ (list) (filters.query(&[("cursor", cursor), ("seen", &last.to_string())])) } { "Next" }
                }
            }
        }
    }
}
