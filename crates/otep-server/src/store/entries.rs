//! A timeline as rows of the log, and back. A poll adds only the events that are new.

use std::{
    collections::{BTreeMap, BTreeSet, HashMap},
    sync::Arc,
};

use otep::{Event, Merger, SourceType, Subject, Timeline, Timestamp};
use serde::{Deserialize, Serialize};

use super::{
    digest,
    estimates::{self, Estimate, NewEstimate},
    now, readings,
};
use crate::{Error, Result};

// The kinds of row.
pub(super) const EVENT: &str = "event";
pub(super) const READING: &str = "reading";
pub(super) const HEAD: &str = "head";
pub(super) const ESTIMATE: &str = "estimate";
const SUBJECT: &str = "subject";

/// The member that marks an exported timeline as having come from partners.
pub(super) const PRIVATE: &str = "x-private";

/// The memory that an [`Entry`] takes beside its body.
const ENTRY_COST: usize = 360;

/// What the rows of one timeline share. `number` and `shipment` are digests.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub number: String,
    pub shipment: String,
    pub is_private: bool,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub place: Arc<Place>,
    pub digest: String,
    pub kind: &'static str,
    pub body: Box<str>,
    /// The digest that a store of version 2 has for the same event, if that is another.
    pub former_digest: Option<String>,
}

/// A timeline without its events, and how far those went, since its estimate is of that moment.
#[derive(Serialize, Deserialize)]
pub(super) struct Head {
    pub timeline: Timeline,
    pub last_seen: Option<Timestamp>,
}

/// Timelines as the rows that one write will add. They take far less memory so.
#[derive(Clone, Default)]
pub(crate) struct Additions {
    pub(super) entries: Vec<Entry>,
    pub(super) estimates: Vec<NewEstimate>,
    /// The digests of the numbers that have a status which was dated on its arrival.
    pub(super) polled: Vec<String>,
}

/// What a subject is looked up by: its tracking number, or else as in `package 7` or `order 7`.
pub(crate) fn number_of(subject: &Subject) -> String {
    let mut whole = subject.clone();
    whole.piece_id = None;
    whole.to_string()
}

impl Place {
    pub fn entry(self: &Arc<Self>, kind: &'static str, body: String) -> Entry {
        let digest = self.digest(kind, &body);
        // A copy has no spare room, and leaves no hole behind it as shrinking would.
        Entry {
            place: Arc::clone(self),
            digest,
            kind,
            body: body.as_str().into(),
            former_digest: None,
        }
    }

    /// An event that does not say when it was recorded is recorded `now`. That time is left out of
    /// the digest, so that the event is a duplicate when it comes again, with or without it.
    fn event_entry(self: &Arc<Self>, mut event: Event, now: Timestamp) -> Entry {
        let own_time = event.recorded_at.take();
        let digest = self.digest(EVENT, &event.to_json());
        event.recorded_at = own_time.or(Some(now.into()));
        let body = event.to_json();
        let former_digest = own_time.map(|_| self.digest(EVENT, &body));
        Entry {
            place: Arc::clone(self),
            digest,
            kind: EVENT,
            body: body.as_str().into(),
            former_digest,
        }
    }

    fn digest(&self, kind: &str, body: &str) -> String {
        let privacy = if self.is_private { "private" } else { "" };
        digest(&[&self.shipment, kind, privacy, body])
    }
}

impl Entry {
    /// Each digest that the log may have it under.
    pub fn digests(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.digest).chain(&self.former_digest)
    }

    fn memory(&self) -> usize {
        ENTRY_COST + self.body.len()
    }
}

fn is_fresh_snapshot(event: &Event, now: Timestamp) -> bool {
    let age = now.to_datetime() - event.occurred_at.to_datetime();
    event.snapshot == Some(true) && age.num_minutes().abs() < 60
}

/// A timeline's events, and those that are set aside.
pub(super) fn all_events(timeline: &Timeline) -> impl Iterator<Item = &Event> {
    timeline.events.iter().chain(timeline.set_aside.iter().map(|aside| &aside.event))
}

impl Additions {
    /// Adds a timeline, and returns about how much memory its rows take.
    pub fn add(&mut self, timeline: Timeline, is_private: bool) -> usize {
        let before = self.entries.len();
        let (place, events) = self.add_head(timeline, is_private);
        let now = now();
        if events.iter().any(|event| is_fresh_snapshot(event, now)) {
            self.polled.push(place.number.clone());
        }
        for event in events {
            self.entries.push(place.event_entry(event, now));
        }
        self.entries.iter().skip(before).map(Entry::memory).sum()
    }

    /// About how much memory all its rows take.
    pub(super) fn memory(&self) -> usize {
        self.entries.iter().map(Entry::memory).sum()
    }

    /// Adds all of a timeline but its events, and returns those with the place for their rows.
    pub(super) fn add_head(
        &mut self,
        mut timeline: Timeline,
        is_private: bool,
    ) -> (Arc<Place>, Vec<Event>) {
        let is_private = timeline.extra.remove(PRIVATE).is_some() || is_private;
        let last_seen = timeline.last_seen();
        let mut events = std::mem::take(&mut timeline.events);
        events.extend(timeline.set_aside.drain(..).map(|aside| aside.event));
        // These are derived from the events at each read.
        timeline.current_status = None;
        timeline.current_phase = None;
        timeline.delivered = None;

        // A merge keeps timelines apart by these, so the log must too.
        let labels = events.iter().filter(|event| event.source.kind == SourceType::CarrierLabel);
        let carriers =
            labels.filter_map(|event| event.source.carrier_code.as_ref()).collect::<BTreeSet<_>>();
        let place = Arc::new(Place {
            number: digest(&[&number_of(&timeline.subject)]),
            shipment: digest(&[&timeline.subject.to_string(), &timeline.profile, &json(&carriers)]),
            is_private,
        });

        if let Some(uuid) = timeline.subject.uuid() {
            self.entries.push(Entry { digest: uuid, ..place.entry(SUBJECT, String::new()) });
        }
        if let Some(delivery) = timeline.estimated_delivery {
            let place = Arc::clone(&place);
            let piece_id = timeline.subject.piece_id.clone();
            self.estimates.push(NewEstimate { place, piece_id, delivery, last_seen });
        }
        self.entries.push(place.entry(HEAD, json(&Head { timeline, last_seen })));
        (place, events)
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }
}

/// The rows of one shipment.
#[derive(Default)]
struct ShipmentRows {
    heads: Vec<Head>,
    events: Vec<Event>,
    estimates: Vec<Estimate>,
}

/// The timelines that rows of shipment, kind and body make, the most recent last.
pub(super) fn join<'a>(rows: impl Iterator<Item = [&'a str; 3]>) -> Result<Vec<Timeline>> {
    let mut shipments = BTreeMap::<&str, ShipmentRows>::new();
    let mut readings = Vec::new();
    for [key, kind, body] in rows {
        let shipment = shipments.entry(key).or_default();
        match kind {
            // What was let in under raised limits must come out again.
            EVENT => shipment.events.push(Event::from_json(body).or_else(|_| parse(body))?),
            HEAD => shipment.heads.push(parse(body)?),
            ESTIMATE => shipment.estimates.push(parse(body)?),
            READING => readings.push((key, parse(body)?)),
            _ => {}
        }
    }
    for (key, event) in readings::current(readings) {
        shipments.entry(key).or_default().events.push(event);
    }

    // A merge can join shipments, so their estimates are settled again after it.
    let mut estimates = Vec::new();
    let mut newest_scans = HashMap::new();
    for shipment in shipments.values() {
        estimates.extend_from_slice(&shipment.estimates);
        for Head { timeline, last_seen } in &shipment.heads {
            let newest = newest_scans.entry(timeline.subject.piece_id.clone()).or_insert(None);
            *newest = (*last_seen).max(*newest);
        }
    }
    let mut merger = Merger::new();
    merger.extend(shipments.into_values().filter_map(ShipmentRows::into_timeline));
    let mut timelines = merger.finish().timelines;
    estimates::apply_to_merged(&mut timelines, &estimates, &newest_scans);
    timelines.sort_by_key(Timeline::last_seen);
    Ok(timelines)
}

/// The heads among rows of shipment, kind and body.
pub(super) fn heads<'a>(rows: impl Iterator<Item = [&'a str; 3]>) -> Result<Vec<Head>> {
    rows.filter(|[_, kind, _]| *kind == HEAD).map(|[.., body]| parse(body)).collect()
}

impl ShipmentRows {
    fn newest_scan(&self) -> Option<Timestamp> {
        self.heads.iter().filter_map(|head| head.last_seen).max()
    }

    fn into_timeline(self) -> Option<Timeline> {
        let newest_scan = self.newest_scan();
        // A store of version 2 has estimates only in its heads.
        let heads = self.heads.into_iter().map(|Head { mut timeline, last_seen }| {
            if last_seen < newest_scan {
                timeline.estimated_delivery = None;
            }
            timeline
        });
        let mut timeline = heads.reduce(Timeline::merge)?;
        if let Some(delivery) = estimates::current(&self.estimates, newest_scan) {
            timeline.estimated_delivery = Some(delivery);
        }
        timeline.events = self.events;
        Some(timeline)
    }
}

fn parse<'a, T: Deserialize<'a>>(body: &'a str) -> Result<T> {
    serde_json::from_str(body).map_err(Error::corrupt)
}

pub(super) fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default()
}
