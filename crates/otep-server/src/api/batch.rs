//! Many timelines in one answer.

use std::{collections::HashMap, ops::Range};

use axum::{
    extract::State,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use serde::Deserialize;
use serde_json::json;

use super::{
    SKIPPED_EVENTS,
    negotiate::Wanted,
    trackings::{count_skipped, in_envelope},
};
use crate::{
    app::{App, Shared},
    budget::Budget,
    http::{self, Body, Caller, JSON, Problem},
    projecting::as_json,
};

pub(super) const LARGEST_BATCH: usize = 1000;

/// A text that grows by doubling takes up to three times its length while it moves.
const GROWTH: usize = 3;

/// A number's memory is freed before the next is read, but the time is not given back. So this
/// part of its cost stays on the bill.
const TIME_SHARE: usize = 32;

#[derive(Deserialize)]
struct Batch {
    tracking_numbers: Vec<String>,
}

/// One number's entry in `results`, as JSON text.
struct Entry {
    json: String,
    skipped_events: usize,
}

pub(super) async fn answer(
    State(app): State<Shared>,
    caller: Caller,
    budget: Budget,
    wanted: Wanted,
    body: Body,
) -> Result<Response, Problem> {
    let Batch { tracking_numbers } = body.json(r#"{"tracking_numbers": ["SR123"]}"#, &budget)?;
    if tracking_numbers.len() > LARGEST_BATCH {
        return Err(Problem::too_large(format!(
            "a batch has at most {LARGEST_BATCH} numbers, and this has {}",
            tracking_numbers.len()
        )));
    }

    let mut text = r#"{"results":["#.to_owned();
    let mut skipped = 0;
    // Where each number's entry stands in the text, so that a repeated number is read once.
    let mut written = HashMap::<&str, (Range<usize>, usize)>::new();
    for number in &tracking_numbers {
        if !written.is_empty() {
            text.push(',');
        }
        if let Some((range, skipped_events)) = written.get(number.as_str()) {
            budget.spend(GROWTH * range.len())?;
            text.extend_from_within(range.clone());
            skipped += skipped_events;
            continue;
        }
        let step = budget.for_step();
        let Entry { json, skipped_events } = entry(&app, number, &caller, &wanted, &step).await?;
        budget.spend(GROWTH * json.len() + (step.spent() - budget.spent()) / TIME_SHARE)?;
        written.insert(number, (text.len()..text.len() + json.len(), skipped_events));
        text.push_str(&json);
        skipped += skipped_events;
    }
    text.push_str("]}");

    let text = if app.config.envelope { in_envelope(wanted.target.format, text) } else { text };
    Ok(([(SKIPPED_EVENTS, skipped)], http::reply(StatusCode::OK, JSON, text)).into_response())
}

async fn entry(
    app: &App,
    number: &str,
    caller: &Caller,
    wanted: &Wanted,
    budget: &Budget,
) -> Result<Entry, Problem> {
    let timeline = wanted.pick(app.timelines(number, caller, budget).await?);
    let start = format!(r#"{{"tracking_number":{},"found":{}"#, json!(number), timeline.is_ok());
    let projected = timeline.and_then(|timeline| {
        let projection = wanted.target.project(&timeline, budget)?;
        Ok((count_skipped(&timeline, wanted.target.format, &projection), projection))
    });
    match projected {
        Ok((skipped_events, projection)) => Ok(Entry {
            skipped_events,
            json: format!(r#"{start},"data":{}}}"#, as_json(wanted.target.format, projection)),
        }),
        // The whole batch runs again in a larger lane. Any other fault is this number's alone.
        Err(problem) if problem.is_too_large() => Err(problem),
        Err(problem) => {
            let json = format!(r#"{start},"error":{}}}"#, problem.to_json());
            Ok(Entry { json, skipped_events: 0 })
        }
    }
}
