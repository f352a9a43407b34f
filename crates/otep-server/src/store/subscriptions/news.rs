//! Finds the logistics events that a write has added to a number's timeline.
//!
//! A new row is not always a new event: it may be folded into another, set aside, or have no code in
//! ONE Record. So the events that the API lists are compared with those it listed before.

use std::{
    collections::{BTreeMap, HashSet},
    hash::{DefaultHasher, Hash, Hasher},
};

use otep::{Event, Format, Timeline, Timestamp};
use serde_json::Value;

use crate::{
    Result,
    ontology::{projected_event_id, values},
    store::{
        entries,
        log::{self, Rows},
        objects::scan_key,
    },
};

/// A number's timelines without the rows of one write, and its most recent one with them.
pub(super) struct Change {
    before: Vec<ByInstant>,
    after: Option<ByInstant>,
}

/// An event's id depends on the others at its instant, and on no more. So only the instants that
/// have changed need to be projected.
struct ByInstant {
    head: Timeline,
    events: BTreeMap<Timestamp, Vec<Event>>,
}

/// Tells a row of the log from the others of its number. Every write keeps one for each new row, so
/// it is small and quick.
pub(in crate::store) fn fingerprint(shipment: &str, is_private: bool, body: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    (shipment, is_private, body).hash(&mut hasher);
    hasher.finish()
}

impl Change {
    /// `fresh` has the fingerprints of the rows that the write has added.
    pub fn new(rows: &Rows, fresh: &HashSet<u64>) -> Result<Self> {
        let mut old_rows = Vec::new();
        for is_private in [false, true] {
            for row @ [shipment, _, body] in log::columns(rows, |own| own == is_private) {
                if !fresh.contains(&fingerprint(shipment, is_private, body)) {
                    old_rows.push(row);
                }
            }
        }
        let before = entries::join(old_rows.into_iter())?.into_iter().map(ByInstant::new).collect();
        Ok(Self { before, after: log::join(rows, |_| true)?.pop().map(ByInstant::new) })
    }

    /// Whether the number had no timeline before.
    pub fn is_first(&self) -> bool {
        self.before.is_empty()
    }

    /// The ids of the new events, the oldest first. `posted` has the scans that an object lists as
    /// they were posted, under other ids.
    pub fn new_event_ids(&self, posted: &HashSet<String>) -> Vec<String> {
        let Some(after) = &self.after else { return Vec::new() };
        let mut new = Vec::new();
        for at in after.events.keys() {
            let scans = after.scans(at);
            if self.before.iter().any(|before| before.scans(at) == scans) {
                continue;
            }
            let known: HashSet<_> =
                self.before.iter().flat_map(|before| before.event_ids(at, posted)).collect();
            new.extend(after.event_ids(at, posted).into_iter().filter(|id| !known.contains(id)));
        }
        new
    }
}

impl ByInstant {
    fn new(mut head: Timeline) -> Self {
        head.set_aside.clear();
        let mut events = BTreeMap::<_, Vec<_>>::new();
        for event in std::mem::take(&mut head.events) {
            events.entry(event.occurred_at).or_default().push(event);
        }
        Self { head, events }
    }

    fn scans(&self, at: &Timestamp) -> Vec<String> {
        self.events.get(at).into_iter().flatten().map(scan_key).collect()
    }

    fn event_ids(&self, at: &Timestamp, posted: &HashSet<String>) -> Vec<String> {
        let Some(events) = self.events.get(at) else { return Vec::new() };
        let mut part = self.head.clone();
        part.events.extend(events.iter().filter(|own| !posted.contains(&scan_key(own))).cloned());
        // What cannot be projected is not listed either.
        let Ok(projection) = part.project(Format::OneRecord) else { return Vec::new() };
        let collection: Value = serde_json::from_str(projection.document()).unwrap_or_default();
        let items = values(&collection["api:hasItem"]);
        items.iter().map(|event| projected_event_id(event).to_owned()).collect()
    }
}
