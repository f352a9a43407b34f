//! Takes in anything that a `Reader` reads.

use axum::{
    extract::{FromRequest, Query, Request, State},
    http::StatusCode,
    response::Response,
};
use otep::{Accounts, Document, Documents, Reader, Reading, Timeline};
use serde_json::{Value, json};

use crate::{
    Access,
    app::Shared,
    http::{self, Body, Caller, JSON, Problem},
    store::now,
};

/// The query's keys, which are the command line's reading options.
pub(crate) const PARAMETERS: [(&str, &str); 8] = [
    ("from", "The source, if it should not be detected"),
    ("timezone", "The zone of times that have no offset"),
    ("date_order", "`dmy` or `mdy`"),
    ("tracking_number", "The number, for a reply that names none"),
    (
        "observed_at",
        "The time of a current status that has none. The default is now, except for a table",
    ),
    ("resource", "OTM's resource, where it cannot be detected"),
    ("forecasts", "`true` to keep OTM's plans and estimates"),
    ("raw", "`true` to keep each scan in `source.raw`"),
];

/// All that came out of a payload.
#[derive(Default)]
pub(crate) struct Payload {
    pub timelines: Vec<Timeline>,
    pub accounts: Accounts,
    /// Each with its line.
    pub errors: Vec<String>,
    is_too_large: bool,
}

impl Payload {
    fn fail(&mut self, line: usize, error: &otep::Error) {
        self.is_too_large |= error.kind() == otep::ErrorKind::TooLarge;
        self.errors.push(format!("line {line}: {}", error.message()));
    }
}

pub(super) async fn ingest(
    State(app): State<Shared>,
    caller: Caller,
    request: Request,
) -> Result<Response, Problem> {
    caller.require(Access::Write)?;
    let Query(parameters) = Query::<Vec<(String, String)>>::try_from_uri(request.uri())
        .map_err(Problem::bad_request)?;
    let reader: Reader = parameters.iter().try_fold(app.config.reader.clone(), with_parameter)?;
    let Body(bytes) = Body::from_request(request, &app).await?;
    let Payload { timelines, accounts, errors, is_too_large } =
        http::blocking(move || read(&reader, &bytes)).await?;

    let mut answer: Value = json!(accounts);
    answer["errors"] = json!(errors);
    if let (Some(first), true) = (errors.first(), timelines.is_empty()) {
        let status = if is_too_large {
            StatusCode::PAYLOAD_TOO_LARGE
        } else {
            StatusCode::UNPROCESSABLE_ENTITY
        };
        return Err(Problem { more: answer, ..Problem::new(status, first) });
    }
    let stored: u64 = app.store.append(timelines).await?;
    app.metrics.events_stored.inc_by(stored);
    answer["events_stored"] = stored.into();
    Ok(http::reply(StatusCode::OK, JSON, answer.to_string()))
}

pub(crate) fn with_parameter(
    reader: Reader,
    (key, value): &(String, String),
) -> Result<Reader, Problem> {
    let flag = || {
        value
            .parse::<bool>()
            .map_err(|_| Problem::bad_request(format!("`{key}` must be `true` or `false`")))
    };
    // In a query, a plus sign that was not escaped arrives as a space.
    let signed: String = value.replace(' ', "+");
    Ok(match key.as_str() {
        "from" => reader.with_source(value.parse()?),
        "timezone" => reader.with_time_zone(signed.parse()?),
        "date_order" => reader.with_date_order(value.parse()?),
        "tracking_number" => reader.with_tracking_number(value),
        "observed_at" => reader.with_observed_at(signed.parse()?),
        "resource" => reader.with_otm_resource(value.parse()?),
        "forecasts" => reader.with_forecasts(flag()?),
        "raw" => reader.with_raw(flag()?),
        _ => {
            let known: String = PARAMETERS.map(|(key, _)| key).join(", ");
            return Err(Problem::bad_request(format!(
                "unknown parameter `{key}`; use one of {known}"
            )));
        }
    })
}

pub(crate) fn read(reader: &Reader, bytes: &[u8]) -> Payload {
    let mut payload = Payload::default();
    let mut documents = Documents::new(bytes).with_limits(reader.limits()).peekable();
    if documents.peek().is_none() {
        payload.errors.push("the payload is empty".to_owned());
    }
    for document in documents {
        let document: Document = match document {
            Ok(document) => document,
            Err(error) => {
                payload.fail(error.position().map_or(1, |(line, _)| line), &error);
                continue;
            }
        };
        let mut reading: Reading = reader.read_all(document.text());
        // A poll that is posted was made just now.
        if reading.accounts.notices.iter().any(|notice| notice.kind == "untimed") {
            reading = reader.clone().with_observed_at(now()).read_all(document.text());
        }
        for error in &reading.errors {
            payload.fail(
                error.position().map_or(document.line(), |at| document.position(at).0),
                error,
            );
        }
        payload.timelines.append(&mut reading.timelines);
        payload.accounts += reading.accounts;
    }
    payload
}
