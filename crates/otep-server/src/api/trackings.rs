//! Looking timelines up.

use axum::{
    extract::{Path, State},
    http::{HeaderMap, header},
    response::Response,
};
use otep::{Format, Projection, Timeline};

use super::{SKIPPED_EVENTS, negotiate::Wanted};
use crate::{
    app::{App, Shared},
    budget::Budget,
    http::{Answer, Caller, JSON, Problem},
    onerecord::Iris,
    otm,
    projecting::as_json,
    store::{digest, number_of},
};

/// What a route gives of a timeline.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Whole,
    Events,
}

/// A request for one number.
struct Read {
    number: String,
    part: Part,
    caller: Caller,
    wanted: Wanted,
}

pub(super) async fn one(
    State(app): State<Shared>,
    Path(number): Path<String>,
    caller: Caller,
    budget: Budget,
    wanted: Wanted,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    Read { number, part: Part::Whole, caller, wanted }.respond(&app, &headers, &budget).await
}

pub(super) async fn events(
    State(app): State<Shared>,
    Path(number): Path<String>,
    caller: Caller,
    budget: Budget,
    wanted: Wanted,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    if wanted.target.format != Format::Otep {
        return Err(Problem::bad_request(
            "events come only as OTEP; ask the timeline for another format",
        ));
    }
    Read { number, part: Part::Events, caller, wanted }.respond(&app, &headers, &budget).await
}

impl Read {
    async fn respond(
        self,
        app: &App,
        headers: &HeaderMap,
        budget: &Budget,
    ) -> Result<Response, Problem> {
        // The revision is read before the timeline. If a write comes between the two, the answer is
        // kept under a revision that is already past, and so is never given again.
        let revision = app.store.revision(&self.number).await?;
        let key = self.cache_key();
        if let Some(revision) = &revision
            && let Some(response) = app.answers.respond(&key, revision, headers)
        {
            app.metrics.answers_reused.inc();
            return Ok(response);
        }

        let found = app.find(&self.number, &self.caller, budget).await?;
        let timeline = self.wanted.pick(found.timelines)?;
        let answer = match self.part {
            Part::Whole => self.whole(app, timeline, budget).await?,
            Part::Events => only_events(app, &timeline)?,
        };
        if let Some(revision) = revision
            && found.is_direct
        {
            app.answers.keep(key, revision, &answer);
        }
        Ok(answer.respond(headers))
    }

    fn cache_key(&self) -> String {
        let viewer = if matches!(self.caller, Caller::Holder(_)) { "holder" } else { "stranger" };
        let part = if self.part == Part::Whole { "whole" } else { "events" };
        digest(&[&self.number, viewer, part, &self.wanted.variant])
    }

    async fn whole(
        &self,
        app: &App,
        timeline: Timeline,
        budget: &Budget,
    ) -> Result<Answer, Problem> {
        let format = self.wanted.target.format;
        let projection = self.wanted.target.project(&timeline, budget)?;
        let skipped = count_skipped(&timeline, format, &projection);
        let links = links(app, &timeline, &self.caller, budget).await?;
        drop(timeline);
        let answer = if app.config.envelope {
            Answer::new(JSON, in_envelope(format, as_json(format, projection)))
        } else {
            Answer::new(projection.media_type(), projection.into_document())
        };
        Ok(answer.with_header(SKIPPED_EVENTS, skipped.to_string()).with_header(header::LINK, links))
    }
}

fn only_events(app: &App, timeline: &Timeline) -> Result<Answer, Problem> {
    let events = serde_json::to_string(&timeline.events).map_err(|_| Problem::failure())?;
    let body = if app.config.envelope { in_envelope(Format::Otep, events) } else { events };
    Ok(Answer::new(JSON, body).with_header(SKIPPED_EVENTS, timeline.set_aside.len().to_string()))
}

/// The same parcel as a ONE Record Piece and as an OTM consignment. Only the data holder learns of
/// an object that was created for it.
async fn links(
    app: &App,
    timeline: &Timeline,
    caller: &Caller,
    budget: &Budget,
) -> Result<String, Problem> {
    let number = number_of(&timeline.subject);
    let mut object_id = number.clone();
    if matches!(caller, Caller::Holder(_))
        && let Some(created) = app.store.object_of(&number, budget).await?
    {
        object_id = created.id;
    }
    let piece = Iris::new(&app.config).object(&object_id);

    let uuid = timeline.subject.uuid().unwrap_or_default();
    let consignment = format!("{}{}/consignments/{uuid}", app.config.base_url, otm::BASE);
    Ok([alternate(&piece, "application/ld+json"), alternate(&consignment, JSON)].join(", "))
}

fn alternate(url: &str, media_type: &str) -> String {
    format!(r#"<{url}>; rel="alternate"; type="{media_type}""#)
}

/// The events that a document leaves out. Only OTEP has a place for those that are set aside.
pub(super) fn count_skipped(timeline: &Timeline, format: Format, projection: &Projection) -> usize {
    let set_aside = if format == Format::Otep { 0 } else { timeline.set_aside.len() };
    projection.skipped().len() + set_aside
}

/// JSON text in the wrapper of the protocol's publisher.
pub(super) fn in_envelope(format: Format, mut json: String) -> String {
    json.insert_str(0, &format!(r#"{{"result":true,"format":"{format}","data":"#));
    json.push('}');
    json
}
