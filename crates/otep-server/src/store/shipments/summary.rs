//! Sums a timeline up as a [`Shipment`].

use chrono::{FixedOffset, NaiveDateTime};
use otep::{Carrier, Event, Moment, Phase, State, Timeline, Timestamp};
use serde::Serialize;
use serde_json::Value;

use super::Shipment;
use crate::store::entries::{Head, all_events, json, number_of};

/// A row that is longer than this has each of its texts cut to [`LONGEST_TEXT`] characters.
const LONGEST_ROW: usize = 4096;
const LONGEST_TEXT: usize = 200;

/// `heads` are all those of the number, and `stored_at` is when it was last added to.
pub(super) fn summarize(timeline: &Timeline, heads: &[Head], stored_at: Timestamp) -> Shipment {
    let state = timeline.state();
    let state_event = timeline.state_event();
    let newest = scans(timeline).max_by_key(|event| event.occurred_at);
    let last_seen = newest.map_or(stored_at, |event| event.occurred_at);

    let estimated_delivery = timeline.estimated_delivery.or_else(|| forecast_delivery(timeline));
    let mut first_estimate = first_estimate(timeline, heads).or(estimated_delivery);
    // Some carriers put the time of the delivery itself in the estimate's place. That promised nothing.
    if state == State::Delivered && first_estimate == state_event.map(|e| e.occurred_at.into()) {
        first_estimate = None;
    }
    let mut due_at = None;
    // A scan that comes with no estimate takes the current one away, but not the promise.
    if !state.has_ended()
        && state != State::ReadyForCollection
        && let Some(estimate) = estimated_delivery.or(first_estimate)
    {
        due_at = deadline(estimate, last_seen.offset());
    }

    let mut subject = timeline.subject.clone();
    subject.extra.clear();
    Shipment {
        tracking_number: number_of(&subject),
        subject,
        state,
        state_since: state_event.map(|event| event.occurred_at),
        reason: state_event.and_then(|event| event.incident_reason.clone()),
        detail: state_event.and_then(|event| event.detail.clone()),
        carrier: timeline.carrier_code().map(carrier_key),
        estimated_delivery,
        first_estimate,
        due_at,
        late: false,
        started_at: scans(timeline).filter(|e| is_under_way(e)).map(|e| e.occurred_at).min(),
        last_seen,
        newest_event: newest.map(outline),
        event_count: timeline.events.len() + timeline.set_aside.len(),
    }
}

/// One spelling for all of a carrier's.
pub(super) fn carrier_key(name: &str) -> String {
    match Carrier::find(name) {
        Some(carrier) => carrier.code().to_owned(),
        None => column_text(name.trim()).to_lowercase(),
    }
}

/// Text that any database takes in an indexed column.
pub(super) fn column_text(text: &str) -> String {
    text.chars().filter(|character| *character != '\0').take(LONGEST_TEXT).collect()
}

/// What happened, as opposed to forecasts.
pub(super) fn scans(timeline: &Timeline) -> impl Iterator<Item = &Event> {
    all_events(timeline).filter(|event| event.is_actual())
}

fn is_under_way(event: &Event) -> bool {
    use Phase::{InCustody, Inbound, OutForDelivery, Pickup, Transit};
    matches!(event.phase, Some(Pickup | Inbound | InCustody | Transit | OutForDelivery))
}

/// An event's times, codes, words and place.
pub(super) fn outline(event: &Event) -> Event {
    let mut outline =
        Event::new(event.occurred_at, event.status_code.clone(), event.source.kind.clone());
    outline.recorded_at = event.recorded_at;
    outline.phase = event.phase.clone();
    outline.incident_reason = event.incident_reason.clone();
    outline.detail = event.detail.clone();
    outline.description = event.description.clone();
    outline.snapshot = event.snapshot;
    outline.date_only = event.date_only;
    outline.source.provider_id = event.source.provider_id;
    outline.source.carrier_code = event.source.carrier_code.clone();
    outline.source.external_event_code = event.source.external_event_code.clone();
    outline.source.codes = event.source.codes.clone();
    outline.location = event.location.clone();
    if let Some(location) = &mut outline.location {
        location.extra.clear();
    }
    outline
}

fn forecast_delivery(timeline: &Timeline) -> Option<Moment> {
    let mut forecasts = timeline.events.iter().filter(|event| !event.is_actual());
    let delivery = forecasts.rfind(|event| event.phase == Some(Phase::Delivered))?;
    Some(delivery.occurred_at.into())
}

/// Of the polls that told of this journey and had an estimate, the one that knew the least.
fn first_estimate(timeline: &Timeline, heads: &[Head]) -> Option<Moment> {
    let journey = scans(timeline).map(|event| event.occurred_at).min()..=timeline.last_seen();
    let mut estimates = Vec::new();
    for Head { timeline: poll, last_seen } in heads {
        let piece_id = &poll.subject.piece_id;
        let is_same_piece = piece_id.is_none() || *piece_id == timeline.subject.piece_id;
        if let Some(estimate) = poll.estimated_delivery
            && is_same_piece
            && (last_seen.is_none() || journey.contains(last_seen))
        {
            estimates.push((*last_seen, estimate));
        }
    }
    let first = estimates.into_iter().min_by_key(|(seen, estimate)| (*seen, estimate.to_string()));
    first.map(|(_, estimate)| estimate)
}

/// The last instant at which an estimate still holds. One with no offset is taken to have that of
/// the newest scan.
fn deadline(estimate: Moment, offset: FixedOffset) -> Option<Timestamp> {
    let local: NaiveDateTime = match estimate {
        Moment::Instant(at) => return Some(at),
        Moment::Local(time) => time,
        _ => estimate.date().and_hms_opt(23, 59, 59)?,
    };
    Some(local.and_local_timezone(offset).single()?.into())
}

/// JSON of a bounded size, so that a page of rows has one too.
pub(super) fn short_json(value: &impl Serialize) -> String {
    let text = json(value);
    if text.len() <= LONGEST_ROW {
        return text;
    }
    let mut tree = serde_json::to_value(value).unwrap_or_default();
    shorten(&mut tree);
    tree.to_string()
}

fn shorten(value: &mut Value) {
    // No object of ours has as many members, but a source's native codes can.
    const MOST_MEMBERS: usize = 20;
    match value {
        Value::String(text) => *text = text.chars().take(LONGEST_TEXT).collect(),
        Value::Object(members) => {
            let short =
                std::mem::take(members).into_iter().filter(|(name, _)| name.len() <= LONGEST_TEXT);
            *members = short.take(MOST_MEMBERS).collect();
            members.values_mut().for_each(shorten);
        }
        _ => {}
    }
}
