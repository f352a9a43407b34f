//! Finds a source for each new watch, and notices when no server calls a source any more.

use std::{collections::HashMap, time::Duration};

use otep_live::Query;
use tokio::time::{Instant, sleep};

use super::{Poller, TICK, query, take_a_break};
use crate::{
    Result,
    store::watches::{Leased, SourceStatus, clock},
};

/// A source that could have been called for this long, and was not, has lost its servers. Servers
/// send no heartbeat, since an idle one must not write.
const PATIENCE: Duration = Duration::from_secs(10);

/// For each source that seems unattended: its `next_call_at`, which any call changes, and since when.
type Suspects = HashMap<String, (i64, Instant)>;

impl Poller {
    /// `own` are the sources that this server calls.
    pub(super) async fn keep_assigning(&self, own: &[&str]) {
        let mut suspects = Suspects::new();
        let mut has_warned = false;
        loop {
            if !has_warned && let Some(problem) = self.tracker.token_file_problem() {
                tracing::warn!(problem, "carriers' tokens are not kept between runs");
                has_warned = true;
            }
            if let Err(error) = self.assign(own, &mut suspects).await {
                suspects.clear();
                take_a_break(&error).await;
            }
            sleep(TICK).await;
        }
    }

    async fn assign(&self, own: &[&str], suspects: &mut Suspects) -> Result<()> {
        for status in self.store.source_statuses().await? {
            if own.contains(&status.name.as_str()) || !is_unattended(&status, clock()) {
                suspects.remove(&status.name);
                continue;
            }
            let sighting = (status.next_call_at, Instant::now());
            let first = suspects.entry(status.name.clone()).or_insert(sighting);
            if first.0 != status.next_call_at {
                *first = sighting;
            }
            if !status.is_served || first.1.elapsed() > PATIENCE {
                tracing::warn!(
                    source = status.name,
                    "no server with credentials polls this source"
                );
                self.store.retire_source(&status.name).await?;
            }
        }
        while self.store.assign_watches(|watch| self.what_is_missing(watch)).await? {}
        Ok(())
    }

    fn what_is_missing(&self, watch: &Leased) -> String {
        let query = match (&watch.via, watch.candidates.as_slice()) {
            (None, [_, _, ..]) => Query::new(&watch.tracking_number),
            (_, candidates) => query(watch, candidates.first().map_or("", String::as_str)),
        };
        match self.tracker.route(&query) {
            Err(error) => {
                // A link to the carrier's own page is for a person who waits at a terminal.
                let message = error.to_string();
                let clauses = message.split("; ").filter(|clause| !clause.contains("://"));
                clauses.collect::<Vec<_>>().join("; ")
            }
            Ok(route) => format!("no server polls {}", route.source().title()),
        }
    }
}

fn is_unattended(status: &SourceStatus, now: i64) -> bool {
    let is_due = status.due_at.is_some_and(|due_at| due_at <= now);
    is_due && !status.is_being_called && status.free_at(now) <= now
}
