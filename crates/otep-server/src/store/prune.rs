//! Erases the numbers that have been quiet for too long.

use std::time::Duration;

use otep::State;

use super::{
    Store, Write,
    entries::{HEAD, Head, number_of},
    shipments::millis_ago,
    sql::Field,
};
use crate::{Error, Result};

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
        let select = format!("SELECT number {} LIMIT {NUMBERS_A_COMMIT}", expired());
        let mut erased = 0;
        // The first look takes no lock. The second is in the write, since a scan may have come.
        while !self.fetch::<(String,)>(&select, &cutoff).await?.is_empty() {
            let mut write = self.write_alone().await?;
            for (key,) in write.fetch::<(String,)>(&select, &cutoff).await? {
                let number = write.number_text(&key).await?;
                write.erase(&number).await?;
                erased += 1;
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

    /// How many numbers [`Store::prune`] would erase.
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
    /// The number that a digest stands for.
    async fn number_text(&mut self, key: &str) -> Result<String> {
        let select = "SELECT body FROM otep_log WHERE number = $1 AND kind = $2 LIMIT 1";
        let body = self.texts(select, &[key, HEAD]).await?.pop().unwrap_or_default();
        let head: Head = serde_json::from_str(&body).map_err(Error::corrupt)?;
        let number = number_of(&head.timeline.subject);
        // Erasing any other would leave this one, to be found again without end.
        if super::digest(&[&number]) != key {
            return Err(Error::corrupt("a timeline is stored under another's number"));
        }
        Ok(number)
    }
}
