//! Receives the pushes of carriers and aggregators. A push proves itself, so it needs no token.

use axum::{
    extract::{Path, Request, State},
    http::request::Parts,
    middleware::Next,
    response::Response,
};
use otep::{Documents, SourceFormat, Timeline};
use otep_live::{
    ErrorKind,
    push::{self, Push},
};
use serde_json::json;

use crate::{
    advice,
    app::{App, Shared},
    budget::Budget,
    http::{self, Body, Caller, Problem},
    middleware, payload,
    store::watches::Cue,
};

/// About how much memory an event takes, as itself and then as a row.
const EVENT_COST: usize = 3000;

/// What became of an authentic push.
#[derive(Clone, Copy)]
enum Outcome {
    Stored { events: u64 },
    Repeated,
    Cued,
    Ignored,
    Unreadable,
}

impl Outcome {
    fn as_str(self) -> &'static str {
        match self {
            Self::Stored { .. } => "stored",
            Self::Repeated => "repeated",
            Self::Cued => "cued",
            Self::Ignored => "ignored",
            Self::Unreadable => "unreadable",
        }
    }
}

/// Stands in for `guard`, which would take a sender's secret for a wrong token, and a burst of pushes
/// for a stranger's. Until its body is verified, a push has only a stranger's room.
pub(super) async fn admit(
    State(app): State<Shared>,
    mut request: Request,
    next: Next,
) -> Result<Response, Problem> {
    request.extensions_mut().insert(Caller::Anonymous);
    middleware::within(app.config.timeout, async { Ok(next.run(request).await) }).await
}

pub(super) async fn receive(
    State(app): State<Shared>,
    Path(source): Path<String>,
    budget: Budget,
    parts: Parts,
    Body(bytes): Body,
) -> Result<Response, Problem> {
    // Verifying copies the document.
    budget.spend(bytes.len())?;
    let mut request = push::Request::new(&bytes).with_query(parts.uri.query().unwrap_or_default());
    for (name, value) in &parts.headers {
        request = request.with_header(name.as_str(), value);
    }
    let push = match push::verify(&source, &app.config.credentials, &request) {
        Ok(push) => push,
        Err(error) => return Err(refuse(&app, &source, &error, &parts)),
    };

    let outcome = act_on(push, &bytes, &source, &app, &budget).await?;
    app.metrics.record_push(&source, outcome.as_str());
    let mut events_stored = 0;
    match outcome {
        Outcome::Stored { events } => events_stored = events,
        Outcome::Ignored => tracing::info!(source, "ignored a push that has no scans"),
        Outcome::Unreadable => tracing::warn!(source, "cannot read an authentic push"),
        Outcome::Repeated | Outcome::Cued => {}
    }
    app.metrics.events_stored.inc_by(events_stored);
    http::reply_json(&json!({"outcome": outcome.as_str(), "events_stored": events_stored}))
}

/// The answer does not tell a source with no secret from a wrong signature. Only the log does.
fn refuse(app: &App, source: &str, error: &otep_live::Error, parts: &Parts) -> Problem {
    let admitted = app.limiter.admit(parts);
    // An unknown name is a stranger's text, so it gets no label and no line in the log.
    if error.kind() == ErrorKind::UnknownCarrier {
        return admitted.err().unwrap_or_else(|| Problem::not_found(error.to_string()));
    }
    app.metrics.record_push(source, "refused");
    if let Err(too_many) = admitted {
        return too_many;
    }
    tracing::warn!(source, "refused a push: {error}");
    Problem::unauthorized("the push is not authentic; the server's log says why")
}

async fn act_on(
    push: Push,
    body: &[u8],
    sender: &str,
    app: &App,
    budget: &Budget,
) -> Result<Outcome, Problem> {
    match push {
        Push::Scans { source, document, .. } => {
            store_scans(sender, source, &document, app, budget).await
        }
        Push::Fulfillment { id, numbers, updated_at, .. } => {
            let only_number = if let [only] = &numbers[..] { Some(only.as_str()) } else { None };
            app.store.note_fulfillment(id, only_number, updated_at).await?;
            Ok(Outcome::Stored { events: 0 })
        }
        Push::Cue(numbers) => {
            Ok(match app.store.cue(sender, &String::from_utf8_lossy(body), &numbers).await? {
                Cue::Taken => Outcome::Cued,
                Cue::Repeated => Outcome::Repeated,
                Cue::Ignored => Outcome::Ignored,
            })
        }
        Push::Unreadable => Ok(Outcome::Unreadable),
        _ => Ok(Outcome::Ignored),
    }
}

async fn store_scans(
    sender: &str,
    source: SourceFormat,
    document: &str,
    app: &App,
    budget: &Budget,
) -> Result<Outcome, Problem> {
    let reader = app.config.reader.clone().with_source(source);
    let documents = Documents::new(document.as_bytes());
    let mut timelines = Vec::new();
    let payload = payload::read(&reader, documents, advice::for_api, budget, |timeline| {
        let cost = EVENT_COST * (1 + timeline.events.len() + timeline.set_aside.len());
        timelines.push(timeline);
        cost
    })?;
    // The rows have a copy of the document's texts.
    budget.spend(2 * document.len())?;

    timelines.retain(|timeline| has_news(timeline) && is_identified(timeline, source));
    if timelines.is_empty() {
        return Ok(if payload.errors.is_empty() { Outcome::Ignored } else { Outcome::Unreadable });
    }
    Ok(match app.store.insert_push(sender, document, timelines).await? {
        Some(events) => Outcome::Stored { events },
        None => Outcome::Repeated,
    })
}

fn has_news(timeline: &Timeline) -> bool {
    !timeline.events.is_empty()
        || !timeline.set_aside.is_empty()
        || timeline.estimated_delivery.is_some()
}

/// An order can have several parcels, so its id alone does not say whose scans they are.
fn is_identified(Timeline { subject, .. }: &Timeline, source: SourceFormat) -> bool {
    subject.tracking_number.is_some()
        || (source == SourceFormat::Shopify && subject.package_id.is_some())
}
