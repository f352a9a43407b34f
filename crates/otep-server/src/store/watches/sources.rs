//! What servers share about a source: its quota, its pause and its back-off.

use otep_live::Source;
use sqlx::{FromRow, Row, any::AnyRow};

use super::{DAY, clock, flag, non_empty};
use crate::{
    Result,
    store::{Store, Write, sql::Field},
};

/// `$1` is the time now.
const SELECT: &str = "SELECT otep_sources.*, \
    COALESCE((SELECT next_poll_at FROM otep_watches WHERE source = otep_sources.source \
        AND stop_reason = '' AND leased_until < $1 ORDER BY next_poll_at LIMIT 1), -1) AS due_at, \
    (SELECT COUNT(*) FROM otep_watches WHERE source = otep_sources.source \
        AND lease <> '' AND leased_until >= $1) AS leased \
    FROM otep_sources";

pub(crate) struct SourceStatus {
    pub name: String,
    /// Whether some server has credentials for it, as far as is known.
    pub is_served: bool,
    pub daily_quota: Option<u32>,
    day: i64,
    calls: i64,
    pub next_call_at: i64,
    pub failures: i64,
    last_error: Option<String>,
    /// When the first of its watches that no call has is due.
    pub due_at: Option<i64>,
    /// Whether any server is in a call to it.
    pub is_being_called: bool,
}

/// A source's name as people write it.
pub(crate) fn source_title(name: &str) -> &str {
    Source::find(name).map_or(name, |source| source.title())
}

impl SourceStatus {
    pub fn calls_today(&self, now: i64) -> i64 {
        // A server whose clock is behind another's must not start the day again.
        if self.day < now / DAY { 0 } else { self.calls }
    }

    pub fn is_spent(&self, now: i64) -> bool {
        self.daily_quota.is_some_and(|quota| self.calls_today(now) >= i64::from(quota))
    }

    /// When it may be called next.
    pub fn free_at(&self, now: i64) -> i64 {
        let midnight = (now / DAY + 1) * DAY;
        if self.is_spent(now) { self.next_call_at.max(midnight) } else { self.next_call_at }
    }

    /// What holds up its watches.
    pub fn hindrance(&self, now: i64) -> Option<String> {
        if self.is_spent(now) {
            let title = source_title(&self.name);
            return Some(format!("the day's quota for {title} is spent; polls go on at 00:00 GMT"));
        }
        self.last_error.clone()
    }
}

impl Store {
    /// Every source that a server has had credentials for, by name.
    pub(crate) async fn source_statuses(&self) -> Result<Vec<SourceStatus>> {
        self.fetch(format!("{SELECT} ORDER BY source"), &[clock().into()]).await
    }

    pub(crate) async fn source_status(&self, source: &str) -> Result<Option<SourceStatus>> {
        let select = format!("{SELECT} WHERE source = $2");
        Ok(self.fetch(select, &[clock().into(), source.into()]).await?.pop())
    }

    /// How many numbers a source is polled for.
    pub(crate) async fn count_polled(&self, source: &str) -> Result<u64> {
        let select = "SELECT COUNT(*) FROM otep_watches WHERE source = $1 AND stop_reason = ''";
        let (count,): (i64,) =
            self.fetch(select, &[source.into()]).await?.pop().unwrap_or_default();
        Ok(count.unsigned_abs())
    }

    /// Keeps every server from calling a source before `next_call_at`. A `failure` has how many calls
    /// in a row have now failed, and a message with no tracking number in it.
    pub(crate) async fn rest_source(
        &self,
        source: &str,
        next_call_at: i64,
        failure: Option<(i64, &str)>,
    ) -> Result<()> {
        let (failures, error) = failure.unwrap_or_default();
        let update = "UPDATE otep_sources SET failures = $3, last_error = $4, \
            next_call_at = CASE WHEN next_call_at < $2 THEN $2 ELSE next_call_at END WHERE source = $1";
        let fields = [source.into(), next_call_at.into(), failures.into(), error.into()];
        let mut write = self.write().await?;
        write.fetch::<()>(update, &fields).await?;
        write.commit().await
    }
}

impl Write {
    /// Locks a source's row, and then reads how it stands.
    pub(super) async fn lock_source(&mut self, source: &str) -> Result<Option<SourceStatus>> {
        // One statement for both would not see the leases of a write that it had to wait for.
        if !self.is_sqlite() {
            self.run("SELECT 1 FROM otep_sources WHERE source = $1 FOR UPDATE", &[source]).await?;
        }
        let select = format!("{SELECT} WHERE source = $2");
        Ok(self.fetch(select, &[clock().into(), source.into()]).await?.pop())
    }

    /// Counts a call against the quota of a source that is locked. Nothing ever takes that back,
    /// since a call that seemed to fail may have been counted by the source.
    pub(super) async fn spend_call(
        &mut self,
        status: &SourceStatus,
        now: i64,
        next_call_at: i64,
    ) -> Result<()> {
        let update =
            "UPDATE otep_sources SET day = $2, calls = $3, next_call_at = $4 WHERE source = $1";
        let fields: [Field; 4] = [
            (&status.name).into(),
            status.day.max(now / DAY).into(),
            (status.calls_today(now) + 1).into(),
            next_call_at.into(),
        ];
        self.fetch::<()>(update, &fields).await.map(drop)
    }

    /// The sources that some server has credentials for.
    pub(crate) async fn served_sources(&mut self) -> Result<Vec<String>> {
        self.texts("SELECT source FROM otep_sources WHERE is_served = 1", &[]).await
    }
}

impl FromRow<'_, AnyRow> for SourceStatus {
    fn from_row(row: &AnyRow) -> sqlx::Result<Self> {
        let due_at: i64 = row.try_get("due_at")?;
        Ok(Self {
            name: row.try_get("source")?,
            is_served: flag(row, "is_served")?,
            daily_quota: u32::try_from(row.try_get::<i64, _>("daily_quota")?).ok(),
            day: row.try_get("day")?,
            calls: row.try_get("calls")?,
            next_call_at: row.try_get("next_call_at")?,
            failures: row.try_get("failures")?,
            last_error: non_empty(row.try_get("last_error")?),
            due_at: (due_at >= 0).then_some(due_at),
            is_being_called: row.try_get::<i64, _>("leased")? > 0,
        })
    }
}
