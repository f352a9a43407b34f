//! A timeline as rows of the log, and back. A poll adds only the events that are new.

use std::collections::{BTreeMap, BTreeSet};

use otep::{Event, Merger, SourceType, Subject, Timeline, Timestamp};
use serde::{Deserialize, Serialize};

use super::{
    digest,
    readings::{self, Reading},
};
use crate::{Error, Result};

pub(super) const EVENT: &str = "event";
pub(super) const READING: &str = "reading";
const HEAD: &str = "head";
const SUBJECT: &str = "subject";

/// The member that marks an exported timeline as having come from partners.
pub(super) const PRIVATE: &str = "x-private";

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    pub number: String,
    pub digest: String,
    pub shipment: String,
    pub kind: &'static str,
    pub is_private: bool,
    pub body: String,
}

/// A timeline without its events, and how far those went, since its estimate is of that moment.
#[derive(Serialize, Deserialize)]
struct Head {
    timeline: Timeline,
    last_seen: Option<Timestamp>,
}

/// What a subject is looked up by: its tracking number, or else as in `package 7` or `order 7`.
pub(crate) fn number_of(subject: &Subject) -> String {
    let mut whole: Subject = subject.clone();
    whole.piece_id = None;
    whole.to_string()
}

pub(super) fn split(timeline: Timeline, is_private: bool) -> Vec<Entry> {
    split_with(timeline, is_private, |event| Some((EVENT, event.to_json())))
}

/// `row` gives an event's kind and body, or nothing to leave it out.
pub(super) fn split_with(
    mut timeline: Timeline,
    is_private: bool,
    row: impl Fn(Event) -> Option<(&'static str, String)>,
) -> Vec<Entry> {
    let is_private: bool = timeline.extra.remove(PRIVATE).is_some() || is_private;
    let last_seen: Option<Timestamp> = timeline.last_seen();
    let mut events: Vec<Event> = std::mem::take(&mut timeline.events);
    events.extend(timeline.set_aside.drain(..).map(|aside| aside.event));
    (timeline.current_status, timeline.current_phase, timeline.delivered) = (None, None, None);

    // A merge keeps timelines apart by these, so the log must too.
    let labels = events.iter().filter(|event| event.source.kind == SourceType::CarrierLabel);
    let carriers: BTreeSet<&String> =
        labels.filter_map(|event| event.source.carrier_code.as_ref()).collect();
    let shipment: String =
        digest(&[&timeline.subject.to_string(), &timeline.profile, &json(&carriers)]);
    let number: String = digest(&[&number_of(&timeline.subject)]);

    let entry = |kind: &'static str, body: String| -> Entry {
        let digest: String =
            digest(&[&shipment, kind, if is_private { "private" } else { "" }, &body]);
        Entry { number: number.clone(), digest, shipment: shipment.clone(), kind, is_private, body }
    };
    let mut entries: Vec<Entry> =
        events.into_iter().filter_map(row).map(|(kind, body)| entry(kind, body)).collect();
    let alias = |uuid: String| Entry { digest: uuid, ..entry(SUBJECT, String::new()) };
    entries.extend(timeline.subject.uuid().map(alias));
    entries.push(entry(HEAD, json(&Head { timeline, last_seen })));
    entries
}

/// The timelines that rows of shipment, kind and body make, the most recent last.
pub(super) fn join<'a>(rows: impl Iterator<Item = [&'a str; 3]>) -> Result<Vec<Timeline>> {
    let mut shipments: BTreeMap<&str, (Vec<Head>, Vec<Event>)> = BTreeMap::new();
    let mut readings: Vec<(&str, Reading)> = Vec::new();
    for [shipment, kind, body] in rows {
        let (heads, events) = shipments.entry(shipment).or_default();
        match kind {
            // What was let in under raised limits must come out again.
            EVENT => events.push(
                Event::from_json(body)
                    .or_else(|_| serde_json::from_str(body))
                    .map_err(Error::corrupt)?,
            ),
            HEAD => heads.push(serde_json::from_str(body).map_err(Error::corrupt)?),
            READING => {
                readings.push((shipment, serde_json::from_str(body).map_err(Error::corrupt)?))
            }
            _ => {}
        }
    }
    for (shipment, event) in readings::current(readings) {
        shipments.entry(shipment).or_default().1.push(event);
    }
    let mut merger = Merger::new();
    for (heads, events) in shipments.into_values() {
        let newest: Option<Timestamp> = heads.iter().filter_map(|head| head.last_seen).max();
        let current = heads.into_iter().map(|Head { mut timeline, last_seen }| {
            timeline.estimated_delivery.take_if(|_| last_seen < newest);
            timeline
        });
        merger.extend(current.reduce(Timeline::merge).map(|timeline| timeline.with_events(events)));
    }
    let mut timelines: Vec<Timeline> = merger.finish().timelines;
    timelines.sort_by_key(Timeline::last_seen);
    Ok(timelines)
}

pub(super) fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default()
}
