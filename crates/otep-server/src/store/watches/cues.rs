//! Makes a watch due when a carrier says that it has news, once for each such push.

use super::StopReason;
use crate::{
    Result,
    store::{Store, digest},
};

/// What became of a cue. Of a push's several, the greatest is its outcome.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cue {
    /// The number is not watched, or its watch has ended.
    Ignored,
    Repeated,
    Taken,
}

impl Store {
    pub(crate) async fn cue(
        &self,
        source: &str,
        document: &str,
        numbers: &[String],
    ) -> Result<Cue> {
        let push = digest(&[source, document]);
        let mut outcome = Cue::Ignored;
        for number in numbers {
            if let Some(id) = self.find_watch_id(number).await? {
                outcome = outcome.max(self.cue_watch(&push, &id).await?);
            }
        }
        Ok(outcome)
    }

    async fn cue_watch(&self, push: &str, id: &str) -> Result<Cue> {
        let mut write = self.write().await?;
        let insert = "INSERT INTO otep_pushes VALUES ($1, $2) ON CONFLICT DO NOTHING";
        if write.run(insert, &[&digest(&[push, id]), id]).await? == 0 {
            return Ok(Cue::Repeated);
        }
        let update = "UPDATE otep_watches SET next_poll_at = 0, stop_reason = '' \
            WHERE id = $1 AND stop_reason <> $2";
        let woken = write.run(update, &[id, StopReason::Ended.as_str()]).await?;
        write.commit().await?;
        Ok(if woken > 0 { Cue::Taken } else { Cue::Ignored })
    }
}
