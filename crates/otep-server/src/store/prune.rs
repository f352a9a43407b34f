//! Erases the numbers that have been quiet for too long.

use std::{collections::HashSet, time::Duration};

use otep::State;

use super::{
    Store, Write, digest,
    entries::{HEAD, Head, number_of},
    erase_otm,
    shipments::millis_ago,
    sql::Field,
};
use crate::Result;

/// Of the rows `old`, one for each number that has no shipment with a scan since `$1`.
const IS_EXPIRED: &str = "old.last_seen < $1 AND old.position = 0 AND NOT EXISTS ( \
    SELECT 1 FROM otep_shipments WHERE number = old.number AND last_seen >= $1)";

/// Other writes wait while a transaction erases, so one takes only this many numbers.
const NUMBERS_A_COMMIT: usize = 50;

impl Store {
    /// [Erases](Store::erase) every number whose newest scan is older than `age`, whether or not it
    /// has ended, and returns how many there were. The feed's erasures of that age go too.
    ///
    /// ```no_run
    /// # async fn example(store: otep_server::Store) -> otep_server::Result<()> {
    /// let ninety_days = std::time::Duration::from_secs(90 * 24 * 3600);
    /// println!("erased {} numbers", store.prune(ninety_days).await?);
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Store::erase`]. What was erased before the fault stays erased.
    pub async fn prune(&self, age: Duration) -> Result<u64> {
        let cutoff = [Field::from(millis_ago(age))];
        let mut spared = HashSet::new();
        let mut erased = 0;
        // This look takes no lock, so the write looks again: a scan may have come.
        loop {
            let limit = NUMBERS_A_COMMIT + spared.len();
            let select = format!("SELECT number {} LIMIT {limit}", expired());
            let mut keys: Vec<(String,)> = self.fetch(select, &cutoff).await?;
            keys.retain(|(key,)| !spared.contains(key));
            if keys.is_empty() {
                break;
            }
            let mut write = self.write_alone().await?;
            for (key,) in keys {
                if write.erase_if_quiet(&key, &cutoff[0]).await? {
                    erased += 1;
                } else {
                    spared.insert(key);
                }
            }
            write.commit().await?;
        }

        let mut write = self.write().await?;
        let delete = "DELETE FROM otep_changes WHERE kind = 'erased' AND changed_at < $1";
        write.fetch::<()>(delete, &cutoff).await?;
        // These have no shipment whose erasure would take them along.
        let delete = "DELETE FROM otep_watches WHERE stop_reason = 'not_found' AND added_at < $1";
        write.fetch::<()>(delete, &cutoff).await?;
        write.commit().await?;
        self.purge().await?;
        Ok(erased)
    }

    /// How many numbers [`Store::prune`] would erase, at most.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn count_prunable(&self, age: Duration) -> Result<u64> {
        let select = format!("SELECT COUNT(*) {}", expired());
        let counts: Vec<(i64,)> = self.fetch(select, &[millis_ago(age).into()]).await?;
        Ok(counts.first().map_or(0, |(count,)| count.unsigned_abs()))
    }
}

/// Naming every state lets the query use the index, which starts with it.
fn expired() -> String {
    let states: Vec<_> = State::ALL.iter().map(|state| format!("'{state}'")).collect();
    format!(
        "FROM otep_shipments AS old WHERE old.state IN ({}) AND {IS_EXPIRED}",
        states.join(", ")
    )
}

impl Write {
    /// Returns whether the number is gone. It stays while it has a recent scan, or while an OTM
    /// consignment or a running watch of it has one under another number.
    async fn erase_if_quiet(&mut self, key: &str, cutoff: &Field<'_>) -> Result<bool> {
        let Some(number) = self.listed_number(key).await? else {
            // It went with another, as a consignment's former number does, unless it cannot be read.
            return Ok(!self
                .finds_any("SELECT state FROM otep_shipments WHERE number = $1", &[key])
                .await?);
        };
        let mut related = erase_otm::related_numbers(self, &number).await?;
        related.extend(self.numbers_watched_with(key).await?);
        related.push(key.to_owned());
        for other in &related {
            let recent =
                "SELECT 1 FROM otep_shipments WHERE number = $1 AND last_seen >= $2 LIMIT 1";
            if !self.fetch::<()>(recent, &[other.into(), cutoff.clone()]).await?.is_empty() {
                return Ok(false);
            }
        }
        Ok(self.erase(&number).await?.was_stored)
    }

    /// The number that a digest stands for. A row of the list can have it cut short.
    pub(super) async fn listed_number(&mut self, key: &str) -> Result<Option<String>> {
        if let Some(link) = self.air_shipments(&[key.to_owned()]).await?.pop() {
            return Ok(Some(link.1));
        }
        let select = "SELECT body FROM otep_log WHERE number = $1 AND kind = $2 LIMIT 1";
        let body = self.texts(select, &[key, HEAD]).await?.concat();
        let Ok(head) = serde_json::from_str::<Head>(&body) else { return Ok(None) };
        let number = number_of(&head.timeline.subject);
        Ok(if digest(&[&number]) == key { Some(number) } else { None })
    }
}
