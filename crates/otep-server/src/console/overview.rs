//! The front page: what needs attention, and how many shipments are in each state.

use axum::{
    Extension,
    extract::{self, Query},
    http::HeaderMap,
    response::Response,
};
use maud::{Markup, html};
use otep::State;
use serde::Deserialize;

use super::{filters::Filters, layout, session::Session, sign_in, widgets, words};
use crate::{
    app::{App, Shared},
    budget::Budget,
    http::{Problem, Root},
    store::Shipment,
};

/// How many shipments of each queue the page lists.
const SHOWN: usize = 4;

/// After so many days with no scan, a shipment is idle.
const IDLE_DAYS: u16 = 3;

/// One kind of shipment that needs attention.
struct Queue {
    id: &'static str,
    title: &'static str,
    meaning: String,
    tone: &'static str,
    filters: Filters,
    /// What a row says of its shipment.
    note: fn(&Shipment) -> Markup,
    count: u64,
    newest: Vec<Shipment>,
}

#[derive(Deserialize)]
pub(super) struct Destination {
    #[serde(default)]
    next: String,
}

pub(super) async fn page_or_sign_in(
    extract::State(app): extract::State<Shared>,
    session: Option<Extension<Session>>,
    Root(root): Root,
    headers: HeaderMap,
    budget: Budget,
    Query(Destination { next }): Query<Destination>,
) -> Result<Response, Problem> {
    match session {
        Some(Extension(session)) => page(&app, &session, &budget).await,
        None => sign_in::page(&app, &root, &headers, &next, None),
    }
}

async fn page(app: &App, session: &Session, budget: &Budget) -> Result<Response, Problem> {
    let counts = app.store.count_by_state().await?;
    let total = counts.iter().map(|(_, count)| count).sum::<u64>();
    let mut queues = queues();
    for queue in &mut queues {
        budget.spend(SHOWN * widgets::ROW_COST)?;
        let filter = queue.filters.for_store(SHOWN)?;
        queue.count = app.store.count_shipments(&filter).await?;
        queue.newest = app.store.shipments(&filter).await?.results;
    }
    let open = counts.iter().filter(|(state, _)| !state.has_ended()).map(|(_, count)| count).sum();
    let subtitle =
        format!("{}, {} under way", words::counted(total, "shipment"), words::number(open));
    let content = html! {
        (widgets::heading("Overview", subtitle, html! {}))
        @if total == 0 {
            div.card { (widgets::no_shipments_yet(session)) }
        } @else {
            div.tiles { @for queue in &queues { (tile(session, queue)) } }
            div.pair { @for queue in &queues { (card(session, queue)) } }
            (by_state(session, &counts, total))
        }
    };
    Ok(layout::page(session, &layout::OVERVIEW, "Overview", content))
}

fn queues() -> [Queue; 4] {
    let failed = Queue {
        id: "failed",
        title: "Failed",
        meaning: "Stopped by a problem".to_owned(),
        tone: "bad",
        filters: Filters::in_state(State::NeedsAttention),
        note: problem_note,
        count: 0,
        newest: Vec::new(),
    };
    let idle = Queue {
        id: "idle",
        title: "Idle",
        meaning: format!("No scan for {IDLE_DAYS} days"),
        tone: "quiet",
        filters: Filters { idle: IDLE_DAYS.to_string(), ..Filters::default() },
        note: last_scan_note,
        newest: Vec::new(),
        ..failed
    };
    let late = Queue {
        id: "late",
        title: "Late",
        meaning: "Past the estimate".to_owned(),
        tone: "warning",
        filters: Filters { late: "true".to_owned(), ..Filters::default() },
        note: due_note,
        newest: Vec::new(),
        ..failed
    };
    let waiting = Queue {
        id: "waiting",
        title: "Waiting for collection",
        meaning: "At a shop or locker".to_owned(),
        tone: "waiting",
        filters: Filters::in_state(State::ReadyForCollection),
        note: waiting_note,
        newest: Vec::new(),
        ..failed
    };
    [failed, idle, late, waiting]
}

fn problem_note(shipment: &Shipment) -> Markup {
    let cause = widgets::reason(shipment.reason.as_ref())
        .or_else(|| shipment.newest_event.as_ref().map(words::event_title));
    html! {
        span { (cause.unwrap_or_default()) }
        small { (words::ago(shipment.state_since.unwrap_or(shipment.last_seen))) }
    }
}

fn last_scan_note(shipment: &Shipment) -> Markup {
    html! {
        span { @if let Some(event) = &shipment.newest_event { (words::event_title(event)) } @else { "No scans" } }
        small { (words::ago(shipment.last_seen)) }
    }
}

fn due_note(shipment: &Shipment) -> Markup {
    html! {
        span { (words::label(shipment.state.as_str())) }
        @if let Some(due_at) = shipment.due_at { small { "due " (words::ago(due_at)) } }
    }
}

fn waiting_note(shipment: &Shipment) -> Markup {
    let place =
        shipment.newest_event.as_ref().and_then(|event| words::place(event.location.as_ref()?));
    html! {
        span { (words::clip(place.as_deref().unwrap_or("Ready for collection"))) }
        small { (words::ago(shipment.state_since.unwrap_or(shipment.last_seen))) }
    }
}

fn list_link(session: &Session, filters: &Filters) -> String {
    session.link(&format!("/shipments{}", filters.query(&[])))
}

fn tile(session: &Session, queue: &Queue) -> Markup {
    html! {
        a.card.tile id={ (queue.id) "-count" } href=(list_link(session, &queue.filters)) {
            span.dot.(queue.tone) { (queue.title) }
            strong { (words::number(queue.count)) }
            small { (queue.meaning) }
        }
    }
}

fn card(session: &Session, queue: &Queue) -> Markup {
    html! {
        section.card id=(queue.id) {
            header {
                h2.dot.(queue.tone) { (queue.title) }
                @if queue.count > SHOWN as u64 {
                    a href=(list_link(session, &queue.filters)) { "View all " (words::number(queue.count)) }
                }
            }
            @if queue.newest.is_empty() { p.none { "None right now." } }
            ul.rows {
                @for shipment in &queue.newest {
                    li {
                        div { (widgets::shipment_link(session, shipment)) small { (words::carrier(shipment.carrier.as_deref())) } }
                        div.end { ((queue.note)(shipment)) }
                    }
                }
            }
        }
    }
}

fn by_state(session: &Session, counts: &[(State, u64)], total: u64) -> Markup {
    let mut all = Vec::new();
    let mut before = 0;
    for &state in State::ALL {
        let count = counts.iter().find(|(own, _)| *own == state).map_or(0, |(_, count)| *count);
        all.push((state, before, count));
        before += count;
    }
    html! {
        section.card #states {
            header { h2 { "By state" } a href=(session.link("/shipments")) { "All shipments" } }
            div.padded {
                svg.shares aria-hidden="true" {
                    @for (state, before, count) in &all {
                        rect.(widgets::tone(*state)) x=(percent(*before, total)) width=(percent(*count, total)) height="100%" {}
                    }
                }
                div.legend {
                    @for (state, _, count) in &all {
                        a href=(list_link(session, &Filters::in_state(*state))) title=(state.meaning()) {
                            span.dot.(widgets::tone(*state)) { (words::label(state.as_str())) }
                            strong { (words::number(*count)) }
                        }
                    }
                }
            }
        }
    }
}

fn percent(part: u64, whole: u64) -> String {
    super::chart::percent(part as f64 / whole as f64)
}
