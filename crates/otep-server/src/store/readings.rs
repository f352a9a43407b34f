//! Events whose meaning can change. An OTM unload is a delivery only until a later load is known,
//! so the log keeps each reading of an action, and the last one counts.

use std::collections::{HashMap, HashSet};

use otep::{Event, Timeline, Timestamp};
use serde::{Deserialize, Serialize};

use super::{
    Write, digest,
    entries::{self, READING, number_of},
};
use crate::{Error, Result};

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
    let mut last: HashMap<Step, usize> = HashMap::new();
    for (_, Reading { revision, event }) in &readings {
        let known: &mut usize = last.entry(step(event)).or_default();
        *known = (*known).max(*revision);
    }
    readings.into_iter().filter_map(move |(tag, Reading { revision, event })| {
        (last.get(&step(&event)) == Some(&revision)).then_some((tag, event))
    })
}

impl Write {
    /// Logs the steps of `after` that are new, or that read otherwise than in `before`. What differs
    /// only from the log, as after a deletion, stays as it was logged. Call
    /// [`exclude_others`](Self::exclude_others) first.
    pub async fn revise(&mut self, before: &[Timeline], after: Vec<Timeline>) -> Result<u64> {
        let mut added: u64 = 0;
        for timeline in after {
            let logged: Vec<Reading> = self.readings(&number_of(&timeline.subject)).await?;
            let (revision, known): (usize, HashSet<Step>) =
                (logged.len(), logged.iter().map(|reading| step(&reading.event)).collect());
            let unchanged: HashSet<String> = before
                .iter()
                .filter(|earlier| earlier.subject == timeline.subject)
                .flat_map(all_events)
                .map(entries::json)
                .collect();
            let news: HashSet<Step> = all_events(&timeline)
                .filter(|e| !known.contains(&step(e)) || !unchanged.contains(&entries::json(e)))
                .map(step)
                .collect();
            added += news.difference(&known).count() as u64;
            let row = |event: Event| {
                let is_news: bool = news.contains(&step(&event));
                is_news.then(|| (READING, entries::json(&Reading { revision, event })))
            };
            self.insert(entries::split_with(timeline, true, row)).await?;
        }
        Ok(added)
    }

    async fn readings(&mut self, number: &str) -> Result<Vec<Reading>> {
        let select =
            sqlx::query_scalar("SELECT body FROM otep_log WHERE number = $1 AND kind = $2");
        let rows = select.bind(digest(&[number])).bind(READING).fetch_all(&mut *self.transaction);
        let bodies: Vec<String> = rows.await.map_err(Error::database)?;
        bodies.iter().map(|body| serde_json::from_str(body).map_err(Error::corrupt)).collect()
    }
}

fn all_events(timeline: &Timeline) -> impl Iterator<Item = &Event> {
    timeline.events.iter().chain(timeline.set_aside.iter().map(|aside| &aside.event))
}
