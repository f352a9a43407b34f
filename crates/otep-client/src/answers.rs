//! What a server's answers hold.

use otep::{Event, Timeline};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::Value;

use crate::{Error, ErrorKind, Result, transport::Answer};

/// A timeline in another format.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Document {
    /// The text, without the server's wrapper.
    pub text: String,
    /// How many events the format could not carry, if the server said.
    pub skipped_events: Option<usize>,
}

/// A server's verdict on a timeline.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// Whether it has no errors.
    pub conformant: bool,
    /// The broken MUSTs.
    #[serde(default)]
    pub errors: Vec<Finding>,
    /// The broken SHOULDs.
    #[serde(default)]
    pub warnings: Vec<Finding>,
}

/// One broken rule.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Finding {
    /// The rule's id, if the server has ids.
    pub rule: Option<String>,
    /// The place, such as `events[2].phase`.
    pub path: String,
    /// What is wrong.
    pub message: String,
}

/// The accounts of an ingest.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[non_exhaustive]
pub struct Ingested {
    /// The timelines that the payload held.
    pub timelines: usize,
    /// The events and scans that it held.
    pub events_read: usize,
    /// Those that the store did not have yet.
    pub events_stored: usize,
    /// What could not be read, beside what was stored.
    pub errors: Vec<String>,
}

/// How an erase ended. In each case the server now has nothing under the number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Erasure {
    /// This call erased it.
    Erased,
    /// There was nothing to erase.
    NothingStored,
    /// A retry found nothing. The try before it got no clear answer, and may have erased it.
    GoneOnRetry,
}

impl From<Answer> for Document {
    fn from(Answer { headers, body, .. }: Answer) -> Self {
        let skipped_events =
            headers.get("otep-skipped-events").and_then(|count| count.to_str().ok()?.parse().ok());
        let text = match serde_json::from_str::<Value>(&body) {
            Ok(mut json) if is_envelope(&json) => match json["data"].take() {
                // Inside JSON, a table is a string.
                Value::String(table) => table,
                data => data.to_string(),
            },
            _ => body,
        };
        Self { text, skipped_events }
    }
}

/// The protocol's publisher wraps each answer as `{"result": true, "format": …, "data": …}`.
fn is_envelope(json: &Value) -> bool {
    json.get("data").is_some() && (json.get("result").is_some() || json.get("format").is_some())
}

impl Answer {
    /// The body as JSON, out of its envelope if it has one.
    pub fn json(&self) -> Result<Value> {
        let mut json = serde_json::from_str::<Value>(&self.body).map_err(malformed)?;
        if json["result"] == false {
            let words = json["message"].as_str().unwrap_or("it gave no reason");
            return Err(Error::new(ErrorKind::Refused, format!("the server refused: {words}")));
        }
        Ok(if is_envelope(&json) { json["data"].take() } else { json })
    }

    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        from_json(self.json()?)
    }

    /// The events, whether they came as a list or inside an object.
    pub fn events(&self) -> Result<Vec<Event>> {
        let mut json = self.json()?;
        match json.get_mut("events") {
            Some(events) => from_json(events.take()),
            None => from_json(json),
        }
    }

    /// The timelines of a batch, matched to the numbers by what each result says that it is for.
    pub fn batch(&self, numbers: &[&str]) -> Result<Vec<Option<Timeline>>> {
        let json = self.json()?;
        let Some(results) = json.get("results").unwrap_or(&json).as_array() else {
            return Err(unreadable("no list of results"));
        };
        let mut timelines = Vec::new();
        for number in numbers {
            timelines.push(match find_timeline(results, number) {
                Some(timeline) => Some(from_json(timeline.clone())?),
                None => None,
            });
        }
        Ok(timelines)
    }
}

/// OTEP does not fix the shape of a result. It may hold the timeline, or be the timeline.
fn find_timeline<'r>(results: &'r [Value], number: &str) -> Option<&'r Value> {
    let result = results.iter().find(|result| {
        result["tracking_number"] == number || result["subject"]["tracking_number"] == number
    })?;
    let candidates = [&result["data"], &result["timeline"], result];
    candidates.into_iter().find(|json| json.get("events").is_some())
}

fn from_json<T: DeserializeOwned>(json: Value) -> Result<T> {
    serde_json::from_value(json).map_err(malformed)
}

fn malformed(cause: serde_json::Error) -> Error {
    unreadable(&cause.to_string()).with_cause(cause)
}

fn unreadable(why: &str) -> Error {
    Error::new(ErrorKind::Unreadable, format!("the server's answer is not OTEP: {why}"))
}
