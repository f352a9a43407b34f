//! The watched numbers, and how much of each source's quota is used.

use axum::{
    extract::{Query, State},
    response::Response,
};
use maud::{Markup, html};
use otep_live::Source;
use serde::Deserialize;

use super::{filters::given, layout, session::Session, widgets, words};
use crate::{
    Page, StopReason, Watch,
    app::{App, Shared},
    budget::Budget,
    http::{Problem, segment},
    store::{
        now,
        watches::{SourceStatus, WatchCounts, clock, source_title},
    },
};

const PAGE_SIZE: usize = 50;

/// Which part of the list is shown.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct View {
    q: String,
    errors: String,
    cursor: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct AddForm {
    pub csrf: String,
    pub numbers: String,
    pub carrier: String,
    pub via: String,
    pub register: String,
}

impl View {
    /// Those that are set.
    pub fn fields(&self) -> impl Iterator<Item = (&str, &str)> {
        let all = [("q", self.q.as_str()), ("errors", &self.errors), ("cursor", &self.cursor)];
        all.into_iter().filter(|(_, value)| !value.is_empty())
    }
}

pub(super) async fn page(
    State(app): State<Shared>,
    session: Session,
    budget: Budget,
    Query(view): Query<View>,
) -> Result<Response, Problem> {
    render(&app, &session, &budget, &view, &AddForm::default(), html! {}).await
}

pub(super) async fn render(
    app: &App,
    session: &Session,
    budget: &Budget,
    view: &View,
    form: &AddForm,
    notices: Markup,
) -> Result<Response, Problem> {
    budget.spend(PAGE_SIZE * widgets::ROW_COST)?;
    let counts = app.store.count_watches().await?;
    let found = find(app, view).await?;
    let mut sources = app.store.source_statuses().await?;
    sources.retain(|source| source.is_served);

    let content = html! {
        (widgets::heading("Watches", subtitle(&counts), html! {}))
        div.notices { (notices) }
        div.pair {
            @if session.can_write() { (add_form(session, form)) }
            (quotas(&sources))
        }
        @if counts.all > 0 { (filter_form(session, view)) }
        div.card {
            @if counts.all == 0 {
                (widgets::empty("No number is watched", html! {
                    p { "The server asks the carrier about a watched number until the parcel has arrived." }
                }))
            } @else if found.results.is_empty() {
                p.none { "No watch matches." }
            } @else {
                (table(session, view, &found.results))
                (paging(session, view, found.next.as_deref()))
            }
        }
    };
    Ok(layout::page(session, &layout::WATCHES, "Watches", content))
}

async fn find(app: &App, view: &View) -> crate::Result<Page<Watch>> {
    let cursor = given(&view.cursor);
    if let Some(number) = given(&view.q) {
        Ok(Page { results: Vec::from_iter(app.store.watch(&number).await?), next: None })
    } else if view.errors.is_empty() {
        app.store.watches(cursor.as_deref(), PAGE_SIZE).await
    } else {
        app.store.watches_with_errors(cursor.as_deref(), PAGE_SIZE).await
    }
}

fn subtitle(counts: &WatchCounts) -> String {
    format!(
        "{}, {} stopped, {} with an error",
        words::counted(counts.all, "number"),
        words::number(counts.stopped),
        words::number(counts.with_errors)
    )
}

fn add_form(session: &Session, form: &AddForm) -> Markup {
    let (aggregators, carriers): (Vec<_>, Vec<_>) =
        Source::all().iter().partition(|source| source.is_aggregator());
    html! {
        form.card.padded.stack method="post" action=(session.link("/watches")) {
            (session.csrf_field())
            label {
                "Tracking numbers"
                textarea #numbers name="numbers" rows="3" required spellcheck="false" placeholder="One on each line" { (form.numbers) }
            }
            div.filters {
                (select("carrier", "Detect the carrier", "", &carriers, &form.carrier))
                (select("via", "Ask the carrier", "Ask ", &aggregators, &form.via))
            }
            div.filters {
                label.check {
                    input type="checkbox" name="register" value="true" checked[!form.register.is_empty()];
                    "Register with the aggregator, which can cost money"
                }
                button.primary #add { "Watch" }
            }
        }
    }
}

fn select(name: &str, none: &str, prefix: &str, sources: &[&Source], chosen: &str) -> Markup {
    html! {
        select name=(name) aria-label=(words::label(name)) {
            option value="" { (none) }
            @for source in sources {
                option value=(source.name()) selected[source.name() == chosen] { (prefix) (source.title()) }
            }
        }
    }
}

fn quotas(sources: &[SourceStatus]) -> Markup {
    let now = clock();
    html! {
        section.card #quotas {
            header { h2 { "Calls today" } span.muted { "Days end at 00:00 GMT" } }
            @if sources.is_empty() {
                p.none {
                    "No server has a carrier's credentials. Set variables such as " code { "OTEP_DHL_API_KEY" }
                    ", or give " code { "otep serve" } " a file of them with " code { "--credentials" } "."
                }
            }
            ul.quotas {
                @for source in sources {
                    @let calls = source.calls_today(now).unsigned_abs();
                    li {
                        strong { (source_title(&source.name)) }
                        span.end {
                            (words::number(calls))
                            @if let Some(quota) = source.daily_quota { span.muted { " of " (words::number(quota.into())) } }
                        }
                        @if let Some(quota) = source.daily_quota {
                            progress.(if source.is_spent(now) { "bad" } else { "moving" }) value=(calls) max=(quota) aria-hidden="true" {}
                        }
                        @if let Some(hindrance) = source.hindrance(now) { small.error { (words::sentence(&hindrance)) } }
                    }
                }
            }
        }
    }
}

fn filter_form(session: &Session, view: &View) -> Markup {
    html! {
        form.filters action=(session.link("/watches")) {
            input type="search" name="q" value=(view.q) placeholder="Find a watched number" aria-label="Find a watched number"
                autocomplete="off" spellcheck="false";
            label.check { input type="checkbox" name="errors" value="true" checked[!view.errors.is_empty()]; "With an error" }
            button { "Apply" }
            @if view.fields().next().is_some() { a href=(session.link("/watches")) { "Clear" } }
        }
    }
}

fn table(session: &Session, view: &View, watches: &[Watch]) -> Markup {
    html! {
        table.watches {
            thead { tr { th { "Number" } th { "State" } th { "Last poll" } th { "Next poll" } td {} } }
            tbody { @for watch in watches { (row(session, view, watch)) } }
        }
    }
}

fn row(session: &Session, view: &View, watch: &Watch) -> Markup {
    let link = session.link(&format!("/watches/{}", segment(&watch.tracking_number)));
    let source = watch.source.as_ref().or(watch.via.as_ref()).or(watch.carrier.as_ref());
    html! {
        tr {
            td {
                @if let Some(stored) = &watch.stored_as {
                    a.number href=(session.shipment_link(stored)) { (watch.tracking_number) }
                } @else { span.number { (watch.tracking_number) } }
                @if let Some(source) = source { small { (source_title(source)) } }
            }
            td {
                @if let Some(state) = watch.state { (widgets::badge(state)) }
                @if let Some(error) = &watch.last_error { small.error { (words::sentence(error)) } }
            }
            td.muted {
                span.column { "Last poll: " }
                @if let Some(at) = watch.last_poll_at { (words::ago(at)) } @else { "never" }
            }
            td.muted { span.column { "Next poll: " } (next_poll(watch)) }
            td {
                @if session.can_write() {
                    form.actions method="post" action={ (link) "/refresh" } {
                        (session.csrf_field())
                        @for (name, value) in view.fields() { input type="hidden" name=(name) value=(value); }
                        button aria-label={ "Refresh " (watch.tracking_number) } { "Refresh" }
                        button.danger formaction={ (link) "/remove" } aria-label={ "Remove " (watch.tracking_number) } { "Remove" }
                    }
                }
            }
        }
    }
}

fn next_poll(watch: &Watch) -> Markup {
    html! {
        @match (watch.stop_reason, watch.next_poll_at) {
            (Some(StopReason::Ended), _) => "none, it has ended",
            (Some(StopReason::NotFound), _) => "none, it was never found",
            (Some(StopReason::Quiet), _) => "none, it went quiet",
            (None, None) => "waits for credentials",
            (None, Some(at)) if at <= now() => "now",
            (None, Some(at)) if (at.to_datetime() - now().to_datetime()).num_minutes() == 0 => "within a minute",
            (None, Some(at)) => (words::ago(at)),
        }
    }
}

fn paging(session: &Session, view: &View, next: Option<&str>) -> Markup {
    let first = session.link(&format!("/watches?errors={}", segment(&view.errors)));
    html! {
        @if next.is_some() || !view.cursor.is_empty() {
            footer {
                span.muted { "Newest first" }
                div.actions {
                    @if !view.cursor.is_empty() { a.button href=(first) { "First page" } }
                    @if let Some(cursor) = next { a.button rel="next" href={ (first) "&cursor=" (cursor) } { "Next" } }
                }
            }
        }
    }
}
