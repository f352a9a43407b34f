//! What erasing and pruning a number mean for watches.

use super::numbers::id_of;
use crate::{
    Result,
    store::{Write, digest},
};

/// The ids of the watches that would store the number whose digest is `$1` again.
const WATCHES_OF_NUMBER: &str = "SELECT id FROM otep_watches WHERE number = $1 OR id = $2 \
    UNION SELECT id FROM otep_watches JOIN otep_watch_numbers AS own ON own.watch = id \
        WHERE own.number = $1 AND is_current = 1";

impl Write {
    /// Removes the watches of a number that is being erased, and returns whether it had any.
    pub(in crate::store) async fn erase_watches(&mut self, number: &str) -> Result<bool> {
        let (key, own_id) = (digest(&[number]), id_of(number));
        let mut ids = self.texts(WATCHES_OF_NUMBER, &[&key, &own_id]).await?;
        let was_watched = !ids.is_empty();
        ids.push(own_id);
        self.run_with_keys("DELETE FROM otep_watches WHERE id IN {}", &ids).await?;
        for id in &ids {
            // An id can also be the digest of a number that stays, whose pushes must stay too.
            let cues = "DELETE FROM otep_pushes WHERE number = $1 \
                AND NOT EXISTS (SELECT 1 FROM otep_numbers WHERE number = $1)";
            self.run(cues, &[id]).await?;
        }
        self.run("DELETE FROM otep_watch_numbers WHERE number = $1", &[&key]).await?;
        Ok(was_watched)
    }

    /// Forgets which numbers sources gave when they were asked for this one, and returns their digests.
    pub(in crate::store) async fn take_numbers_in_replies(
        &mut self,
        number: &str,
    ) -> Result<Vec<String>> {
        let delete = "DELETE FROM otep_watch_numbers WHERE watch = $1 RETURNING number";
        self.texts(delete, &[&id_of(number)]).await
    }

    pub(in crate::store) async fn is_watched(&mut self, number: &str) -> Result<bool> {
        self.finds_any(WATCHES_OF_NUMBER, &[&digest(&[number]), &id_of(number)]).await
    }

    /// The digests of all numbers of the running watches that have this one.
    pub(in crate::store) async fn numbers_watched_with(
        &mut self,
        key: &str,
    ) -> Result<Vec<String>> {
        let select = "SELECT other.number FROM otep_watch_numbers AS own \
            JOIN otep_watches ON id = own.watch \
            JOIN otep_watch_numbers AS other ON other.watch = own.watch \
            WHERE own.number = $1 AND stop_reason = '' AND own.is_current = 1 AND other.is_current = 1";
        self.texts(select, &[key]).await
    }
}
