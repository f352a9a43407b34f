//! Looking timelines up.

use axum::{
    extract::{Path, State},
    http::{HeaderMap, StatusCode, header},
    response::{IntoResponse, Response},
};
use otep::{Format, Projection, Timeline};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{SKIPPED_EVENTS, negotiate::Wanted};
use crate::{
    app::{App, Shared},
    http::{self, Body, Caller, JSON, Problem},
    onerecord::Iris,
    otm,
    store::number_of,
};

pub(super) const LARGEST_BATCH: usize = 1000;

#[derive(Deserialize)]
struct Batch {
    tracking_numbers: Vec<String>,
}

pub(super) async fn one(
    State(app): State<Shared>,
    Path(number): Path<String>,
    caller: Caller,
    wanted: Wanted,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let timeline: Timeline = wanted.pick(app.timelines(&number, &caller).await?)?;
    let projection: Projection = timeline.project_with(wanted.format, &wanted.options)?;
    let more = [
        (SKIPPED_EVENTS, projection.skipped().len().to_string()),
        (header::LINK, links(&app, &timeline, &caller).await?),
    ];
    let response: Response = match app.config.envelope {
        true => http::cached(
            &headers,
            JSON,
            wrapped(wanted.format, as_json(wanted.format, &projection)),
        ),
        false => http::cached(&headers, projection.media_type(), projection.into_document()),
    };
    Ok((more, response).into_response())
}

/// The same parcel as a ONE Record Piece and as an OTM consignment. Only the data holder learns of
/// an object that was created for it.
async fn links(app: &App, timeline: &Timeline, caller: &Caller) -> Result<String, Problem> {
    let number: String = number_of(&timeline.subject);
    let created = if matches!(caller, Caller::Holder(_)) {
        app.store.object_of(&number).await?
    } else {
        None
    };
    let piece: String = Iris::new(&app.config).object(&created.map_or(number, |object| object.id));
    let (base, uuid) = (&app.config.base_url, timeline.subject.uuid().unwrap_or_default());
    Ok(format!(
        "<{piece}>; rel=\"alternate\"; type=\"application/ld+json\", <{base}{}/consignments/{uuid}>; rel=\"alternate\"; type=\"{JSON}\"",
        otm::BASE
    ))
}

pub(super) async fn events(
    State(app): State<Shared>,
    Path(number): Path<String>,
    caller: Caller,
    wanted: Wanted,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    if wanted.format != Format::Otep {
        return Err(Problem::bad_request(
            "events come only as OTEP; ask the timeline for another format",
        ));
    }
    let events: Value = json!(wanted.pick(app.timelines(&number, &caller).await?)?.events);
    let body: String =
        if app.config.envelope { wrapped(Format::Otep, events) } else { events.to_string() };
    Ok(([(SKIPPED_EVENTS, 0)], http::cached(&headers, JSON, body)).into_response())
}

pub(super) async fn batch(
    State(app): State<Shared>,
    caller: Caller,
    wanted: Wanted,
    body: Body,
) -> Result<Response, Problem> {
    let Batch { tracking_numbers } = body.json(r#"{"tracking_numbers": ["SR123"]}"#)?;
    if tracking_numbers.len() > LARGEST_BATCH {
        let detail: String = format!(
            "a batch has at most {LARGEST_BATCH} numbers, and this has {}",
            tracking_numbers.len()
        );
        return Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail));
    }
    let (mut results, mut skipped): (Vec<Value>, usize) = (Vec::new(), 0);
    for number in tracking_numbers {
        let timeline: Result<Timeline, Problem> =
            wanted.pick(app.timelines(&number, &caller).await?);
        let found: bool = timeline.is_ok();
        let projection = timeline
            .and_then(|timeline| Ok(timeline.project_with(wanted.format, &wanted.options)?));
        results.push(match projection {
            Ok(projection) => {
                skipped += projection.skipped().len();
                json!({"tracking_number": number, "found": found, "data": as_json(wanted.format, &projection)})
            }
            Err(problem) => json!({"tracking_number": number, "found": found, "error": problem.to_json()}),
        });
    }
    let results: Value = json!({"results": results});
    let body: String =
        if app.config.envelope { wrapped(wanted.format, results) } else { results.to_string() };
    Ok(([(SKIPPED_EVENTS, skipped)], http::reply(StatusCode::OK, JSON, body)).into_response())
}

/// Inside JSON, a table is a string.
fn as_json(format: Format, projection: &Projection) -> Value {
    let parsed: Option<Value> =
        serde_json::from_str(projection.document()).ok().filter(|_| format != Format::Csv);
    parsed.unwrap_or_else(|| projection.document().into())
}

/// The wrapper of the protocol's publisher.
fn wrapped(format: Format, data: Value) -> String {
    json!({"result": true, "format": format.as_str(), "data": data}).to_string()
}
