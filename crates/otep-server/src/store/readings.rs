//! Events whose meaning can change. An OTM unload is a delivery only until a later load is known,
//! so the log keeps each reading of an action, and the last one counts.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use otep::{Event, StatusCode, Timeline, Timestamp};
use serde::{Deserialize, Serialize};

use super::{
    Blobs, Write, digest,
    entries::{self, Additions, Place, READING, all_events, number_of},
    now,
    size::bodies_within,
};
use crate::{Error, Result, budget::Budget};

#[derive(Serialize, Deserialize)]
pub(super) struct Reading {
    revision: usize,
    event: Event,
}

/// What all readings of one action share: its instant and its native code.
type Step = (Timestamp, Option<String>);

fn step(event: &Event) -> Step {
    (event.occurred_at, event.source.external_event_code.clone())
}

/// The readings that no later one replaces, each with its tag.
pub(super) fn current<T>(readings: Vec<(T, Reading)>) -> impl Iterator<Item = (T, Event)> {
    let mut last = HashMap::<Step, usize>::new();
    for (_, Reading { revision, event }) in &readings {
        let known = last.entry(step(event)).or_default();
        *known = (*known).max(*revision);
    }
    readings.into_iter().filter_map(move |(tag, Reading { revision, event })| {
        if last.get(&step(&event)) == Some(&revision) { Some((tag, event)) } else { None }
    })
}

impl Write {
    /// Logs the steps of `after` that are new, or that read otherwise than in `before`. What differs
    /// only from the log, as after a deletion, stays as it was logged. Call
    /// [`exclude_others`](Self::exclude_others) first.
    pub async fn revise(
        &mut self,
        before: &[Timeline],
        after: Vec<Timeline>,
        blobs: &mut Blobs,
        budget: &Budget,
    ) -> Result<u64> {
        // The JSON of each subject, with that of its events before the change.
        let mut earlier = HashMap::<String, HashSet<String>>::new();
        for timeline in before {
            let events = all_events(timeline).map(entries::json);
            earlier.entry(entries::json(&timeline.subject)).or_default().extend(events);
        }

        let mut added = 0;
        for timeline in after {
            let logged = self.readings(&number_of(&timeline.subject), &budget.for_step()).await?;
            // The log only grows, so its length is above every revision in it.
            let revision = logged.len();
            let logged = current(logged).map(|(_, event)| event).collect::<Vec<_>>();
            // Each step that is logged, and when it was recorded.
            let known: HashMap<_, _> =
                logged.iter().map(|event| (step(event), event.recorded_at)).collect();
            let unchanged = earlier.remove(&entries::json(&timeline.subject)).unwrap_or_default();
            let mut news = HashSet::new();
            for event in all_events(&timeline).filter(|event| !is_status_logged(event, &logged)) {
                if !known.contains_key(&step(event)) || !unchanged.contains(&entries::json(event)) {
                    news.insert(step(event));
                }
            }
            added += news.iter().filter(|step| !known.contains_key(step)).count() as u64;

            let mut additions = Additions::default();
            let (place, events) = additions.add_head(timeline, true);
            for mut event in events.into_iter().filter(|event| news.contains(&step(event))) {
                // A new meaning does not change when the action was first heard of.
                let first_heard = known.get(&step(&event)).copied();
                event.recorded_at = first_heard.unwrap_or_else(|| Some(now().into()));
                let body = blobs.restore(entries::json(&Reading { revision, event }))?;
                additions.entries.push(place.entry(READING, body));
            }
            self.insert(additions).await?;
        }
        Ok(added)
    }

    /// Takes back a consignment's cancellation. The event stays, but ends the timeline no longer.
    pub async fn reinstate(&mut self, number: &str, budget: &Budget) -> Result<()> {
        let logged = self.readings(number, &budget.for_step()).await?;
        let revision = logged.len();
        let mut additions = Additions::default();
        for (shipment, mut event) in current(logged) {
            if event.snapshot == Some(true) && event.status_code == Some(StatusCode::Cancelled) {
                event.status_code = None;
                event.phase = None;
                event.incident_reason = None;
                let place =
                    Arc::new(Place { number: digest(&[number]), shipment, is_private: true });
                let body = entries::json(&Reading { revision, event });
                additions.entries.push(place.entry(READING, body));
            }
        }
        self.insert(additions).await?;
        Ok(())
    }

    /// Every reading of a number, with the digest of its shipment.
    async fn readings(&mut self, number: &str, budget: &Budget) -> Result<Vec<(String, Reading)>> {
        let select = "SELECT CASE WHEN (SELECT SUM(octet_length(body)) FROM otep_log \
                WHERE number = $1 AND kind = 'reading') <= $2 THEN shipment || ' ' || body ELSE '' END \
            FROM otep_log WHERE number = $1 AND kind = 'reading'";
        let mut readings = Vec::new();
        let key = digest(&[number]);
        for row in bodies_within(&mut *self.transaction, select, &key, budget).await? {
            let (shipment, body) = row.split_once(' ').unwrap_or_default();
            let reading = serde_json::from_str(body).map_err(Error::corrupt)?;
            readings.push((shipment.to_owned(), reading));
        }
        Ok(readings)
    }
}

/// A consignment's status is seen again, at a new time, with every later change. It counts once.
fn is_status_logged(event: &Event, logged: &[Event]) -> bool {
    event.snapshot == Some(true)
        && logged
            .iter()
            .any(|own| own.snapshot == Some(true) && own.status_code == event.status_code)
}
