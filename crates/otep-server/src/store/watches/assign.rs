//! Gives each new watch to the likeliest source that some server has credentials for.
//!
//! These writes exclude each other. Otherwise a watch could be found to lack credentials just after
//! a new server had looked for such watches, and would wait for ever.

use super::{Leased, clock};
use crate::{
    Result,
    store::{Store, sql::Field},
};

const UNASSIGNED: &str =
    "FROM otep_watches WHERE source = '' AND stop_reason = '' AND next_poll_at = 0";

impl Store {
    /// Says that this server can call a source, and wakes the watches that waited for that.
    pub(crate) async fn serve_source(&self, source: &str, daily_quota: Option<u32>) -> Result<()> {
        let mut write = self.write().await?;
        write.exclude_others().await?;
        let upsert = "INSERT INTO otep_sources (source, is_served, daily_quota) VALUES ($1, 1, $2) \
            ON CONFLICT (source) DO UPDATE SET is_served = 1, daily_quota = excluded.daily_quota";
        write
            .fetch::<()>(upsert, &[source.into(), daily_quota.map_or(-1, i64::from).into()])
            .await?;
        let wake = "UPDATE otep_watches SET next_poll_at = 0 \
            WHERE source = '' AND stop_reason = '' AND candidates LIKE $1";
        write.run(wake, &[&format!("% {source} %")]).await?;
        write.commit().await
    }

    /// Says that no server calls a source any more, and has its watches assigned again.
    pub(crate) async fn retire_source(&self, source: &str) -> Result<()> {
        let mut write = self.write().await?;
        write.exclude_others().await?;
        write.run("UPDATE otep_sources SET is_served = 0 WHERE source = $1", &[source]).await?;
        let release = "UPDATE otep_watches SET source = '', next_poll_at = 0, lease = '', \
            leased_until = 0 WHERE source = $1 AND stop_reason = ''";
        write.run(release, &[source]).await?;
        write.commit().await
    }

    /// Assigns some of the watches that have no source, and returns whether there were any. One that
    /// no server can poll gets the error that `what_is_missing` words.
    pub(crate) async fn assign_watches(
        &self,
        what_is_missing: impl Fn(&Leased) -> String,
    ) -> Result<bool> {
        if self.fetch::<(String,)>(format!("SELECT id {UNASSIGNED} LIMIT 1"), &[]).await?.is_empty()
        {
            return Ok(false);
        }
        let mut write = self.write().await?;
        write.exclude_others().await?;
        let served = write.served_sources().await?;
        let select =
            format!("SELECT * {UNASSIGNED} LIMIT 200 {}", write.row_lock("FOR UPDATE SKIP LOCKED"));
        let watches: Vec<Leased> = write.fetch(select, &[]).await?;
        for watch in &watches {
            let (source, next_poll_at, error) =
                match watch.sources_to_try(&served).into_iter().next() {
                    Some(source) => (source.as_str(), super::AT_ONCE, String::new()),
                    None => ("", clock(), what_is_missing(watch)),
                };
            let update = "UPDATE otep_watches SET source = $2, next_poll_at = $3, last_error = $4 WHERE id = $1";
            let fields: [Field; 4] =
                [(&watch.id).into(), source.into(), next_poll_at.into(), error.into()];
            write.fetch::<()>(update, &fields).await?;
        }
        write.commit().await?;
        Ok(!watches.is_empty())
    }
}
