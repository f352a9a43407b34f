//! A server leases the watches of one call, so that no other polls them, and stores what came of it.

use std::{collections::BTreeSet, time::Duration};

use otep::Timeline;
use sqlx::{FromRow, Row, any::AnyRow};

use super::{AT_ONCE, SourceStatus, StopReason, after, clock, flag, non_empty, numbers};
use crate::{
    Result,
    store::{Additions, Store, Write, digest, number_of, random_hex, sql::Field},
};

/// A source with a pause of at least this gets one call at a time, and its pause counts from the end
/// of the call. Otherwise a call that is slow to start would arrive too close to the next.
const STRICT_PAUSE: Duration = Duration::from_millis(100);

/// How one server may call a source.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    pub source: &'static str,
    pub batch_size: usize,
    pub daily_quota: Option<u32>,
    pub pause: Duration,
    /// A batch with room takes watches that are due within this time.
    pub fill_ahead: Duration,
}

/// The right to make one call, which has been paid for.
pub(crate) struct PollLease {
    key: String,
    source: &'static str,
    /// The source's failed calls in a row, before this one.
    pub failures: i64,
    pub watches: Vec<Leased>,
}

/// A watch as a poller needs it.
pub(crate) struct Leased {
    pub id: String,
    /// The digest under which its timelines are stored.
    pub number: String,
    pub tracking_number: String,
    pub carrier: Option<String>,
    pub via: Option<String>,
    /// Whether this call is to register it with its aggregator.
    pub registers: bool,
    pub candidates: Vec<String>,
    pub added_at: i64,
    /// Where the change feed stood when it was added.
    pub added_position: i64,
    /// When it was first found, or last had a new event.
    pub news_at: Option<i64>,
    pub misses: i64,
    pub goes_alone: bool,
    next_poll_at: i64,
}

/// What becomes of a watch after a poll.
#[derive(Debug, PartialEq)]
pub(crate) struct Plan {
    pub source: String,
    pub next_poll_at: i64,
    pub news_at: Option<i64>,
    pub misses: i64,
    pub goes_alone: bool,
    pub registration: Registration,
    pub error: String,
    pub stop_reason: Option<StopReason>,
}

/// What a call showed about a number's registration with its aggregator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Registration {
    Unknown,
    /// The aggregator answered for the number.
    Accepted,
    /// The aggregator says that the number is not registered.
    Missing,
    /// The call was to register it, and surely did not.
    NotMade,
}

impl Pace {
    pub fn is_strict(&self) -> bool {
        self.pause >= STRICT_PAUSE
    }

    /// When a source's next call is due and allowed. There is no such time while it has no watches,
    /// or must wait for a call to end.
    pub fn next_call_at(&self, status: &SourceStatus, now: i64) -> Option<i64> {
        // One call is enough to learn whether a failing source is back.
        if status.is_being_called && (self.is_strict() || status.failures > 0) {
            return None;
        }
        let is_spent =
            self.daily_quota.is_some_and(|quota| status.calls_today(now) >= quota.into());
        if is_spent { None } else { Some(status.due_at?.max(status.next_call_at)) }
    }
}

impl PollLease {
    /// A killed server's watches are taken over after this long.
    const LENGTH: Duration = Duration::from_secs(10);

    pub const RENEW_EVERY: Duration = Duration::from_secs(2);
}

impl Store {
    /// Leases the watches for one call and spends that call, if any is due and the source allows it.
    /// The lease is empty if those that were due have ended.
    pub(crate) async fn lease(&self, pace: &Pace) -> Result<Option<PollLease>> {
        let mut write = self.write().await?;
        let Some(status) = write.lock_source(pace.source).await? else { return Ok(None) };
        let now = clock();
        if pace.next_call_at(&status, now).is_none_or(|at| at > now) {
            return Ok(None);
        }
        let batch = write.due_batch(pace, now).await?;
        if batch.is_empty() {
            return Ok(None);
        }
        let mut watches = write.stop_ended(batch).await?;
        if watches.iter().all(|watch| watch.next_poll_at > now) {
            watches.clear();
        }

        let key = random_hex::<16>()?;
        for watch in &watches {
            // A refresh during the call sets `next_poll_at` to 0 again, and so is not lost.
            let update = "UPDATE otep_watches SET lease = $2, leased_until = $3, \
                next_poll_at = CASE WHEN next_poll_at = 0 THEN $4 ELSE next_poll_at END WHERE id = $1";
            let until = after(now, PollLease::LENGTH);
            write
                .fetch::<()>(update, &[(&watch.id).into(), (&key).into(), until.into(), now.into()])
                .await?;
            if watch.registers {
                // This comes first, since a call that fails or is cut short may still be charged.
                let mark = "UPDATE otep_watches SET is_unregistered = 0, \
                    registered_with = registered_with || via || ' ' WHERE id = $1";
                write.run(mark, &[&watch.id]).await?;
            }
        }
        if !watches.is_empty() {
            write.spend_call(&status, now, after(now, pace.pause)).await?;
        }
        write.commit().await?;
        Ok(Some(PollLease { key, source: pace.source, failures: status.failures, watches }))
    }

    pub(crate) async fn renew(&self, lease: &PollLease) -> Result<()> {
        let mut write = self.write().await?;
        write.hold(lease).await?;
        let update = "UPDATE otep_watches SET leased_until = $3 \
            WHERE source = $1 AND lease = $2 AND lease <> ''";
        let until = after(clock(), PollLease::LENGTH);
        write
            .fetch::<()>(update, &[lease.source.into(), (&lease.key).into(), until.into()])
            .await?;
        write.commit().await
    }
}

impl Write {
    /// The watch that is most overdue, and as many as fit beside it.
    async fn due_batch(&mut self, pace: &Pace, now: i64) -> Result<Vec<Leased>> {
        // One that has missed waits out its back-off, even where there is room for it.
        let select = format!(
            "SELECT * FROM otep_watches WHERE source = $1 AND stop_reason = '' AND leased_until < $2 \
             AND next_poll_at <= $3 AND (next_poll_at <= $2 OR misses = 0) \
             ORDER BY next_poll_at LIMIT $4 {}",
            self.row_lock("FOR UPDATE SKIP LOCKED")
        );
        let size = i64::try_from(pace.batch_size).unwrap_or(1);
        let fields =
            [pace.source.into(), now.into(), after(now, pace.fill_ahead).into(), size.into()];
        let mut batch: Vec<Leased> = self.fetch(select, &fields).await?;
        match batch.first() {
            Some(first) if first.next_poll_at > now => batch.clear(),
            Some(first) if first.goes_alone => batch.truncate(1),
            _ => batch.retain(|watch| !watch.goes_alone),
        }
        Ok(batch)
    }

    /// Stops those whose ending has come another way, as by a push, and returns the others.
    async fn stop_ended(&mut self, batch: Vec<Leased>) -> Result<Vec<Leased>> {
        let progress = self.progress(&batch.iter().collect::<Vec<_>>()).await?;
        let mut others = Vec::new();
        for (watch, mut progress) in batch.into_iter().zip(progress) {
            progress.forget_earlier_use(&watch);
            if progress.has_ended() && watch.next_poll_at != AT_ONCE {
                let update = "UPDATE otep_watches SET stop_reason = $2, last_error = '', lease = '', \
                    leased_until = 0 WHERE id = $1";
                self.run(update, &[&watch.id, StopReason::Ended.as_str()]).await?;
            } else {
                others.push(watch);
            }
        }
        Ok(others)
    }

    /// Locks the watches that a lease still has, and returns their ids. The others were removed,
    /// erased or taken over meanwhile, and nothing may be stored for them.
    pub(crate) async fn hold(&mut self, lease: &PollLease) -> Result<Vec<String>> {
        let select = format!(
            "SELECT id FROM otep_watches WHERE source = $1 AND lease = $2 AND lease <> '' ORDER BY id {}",
            self.row_lock("FOR UPDATE")
        );
        let rows: Vec<(String,)> =
            self.fetch(select, &[lease.source.into(), (&lease.key).into()]).await?;
        Ok(rows.into_iter().map(|(id,)| id).collect())
    }

    /// Adds each poll's timelines to the log, and returns how many events were new in each.
    pub(crate) async fn insert_polls(&mut self, polls: Vec<Vec<Timeline>>) -> Result<Vec<u64>> {
        let mut group = Vec::new();
        for timelines in polls {
            let mut additions = Additions::default();
            for timeline in timelines {
                additions.add(timeline, false);
            }
            group.push(additions);
        }
        self.insert_all(group).await
    }

    /// Adds the numbers of a poll's timelines to those of its watch.
    pub(crate) async fn note_numbers(&mut self, id: &str, timelines: &[Timeline]) -> Result<()> {
        let numbers: BTreeSet<_> =
            timelines.iter().map(|own| digest(&[&number_of(&own.subject)])).collect();
        let rows: Vec<[Field; 3]> =
            numbers.iter().map(|number| [id.into(), number.into(), 1.into()]).collect();
        let upsert = "INSERT INTO otep_watch_numbers VALUES {} ON CONFLICT (watch, number) \
            DO UPDATE SET is_current = 1 WHERE otep_watch_numbers.is_current = 0";
        self.run_with_rows(upsert, &rows).await
    }

    /// Ends the lease of a watch that is held. `number` is the digest that its timelines have.
    pub(crate) async fn release(&mut self, id: &str, number: &str, plan: &Plan) -> Result<()> {
        // Once a source has found it, no other is asked.
        let update = "UPDATE otep_watches SET lease = '', leased_until = 0, number = $2, source = $3, \
            next_poll_at = CASE WHEN next_poll_at = 0 THEN 0 ELSE $4 END, \
            stop_reason = CASE WHEN next_poll_at = 0 THEN '' ELSE $5 END, \
            candidates = CASE WHEN $6 = 0 THEN candidates ELSE ' ' || $3 || ' ' END, \
            news_at = $6, misses = $7, goes_alone = $8, last_error = $9, last_poll_at = $10 \
            WHERE id = $1";
        let fields: [Field; 10] = [
            id.into(),
            number.into(),
            (&plan.source).into(),
            plan.next_poll_at.into(),
            plan.stop_reason.map_or("", StopReason::as_str).into(),
            plan.news_at.unwrap_or(0).into(),
            plan.misses.into(),
            i64::from(plan.goes_alone).into(),
            (&plan.error).into(),
            clock().into(),
        ];
        self.fetch::<()>(update, &fields).await?;
        let update = match plan.registration {
            Registration::Unknown => return Ok(()),
            Registration::Accepted => "UPDATE otep_watches SET is_unregistered = 0 WHERE id = $1",
            Registration::Missing => "UPDATE otep_watches SET is_unregistered = 1 WHERE id = $1",
            Registration::NotMade => {
                "UPDATE otep_watches \
                 SET registered_with = REPLACE(registered_with, ' ' || via || ' ', ' ') WHERE id = $1"
            }
        };
        self.run(update, &[id]).await.map(drop)
    }
}

impl Leased {
    /// Those of its candidates that are served, best first. A source whose check digit the number
    /// fails is asked only if there is no better one.
    pub fn sources_to_try(&self, served: &[String]) -> Vec<&String> {
        let mut sources: Vec<_> =
            self.candidates.iter().filter(|own| served.contains(own)).collect();
        if sources.iter().any(|source| !numbers::fails_check(&self.tracking_number, source)) {
            sources.retain(|source| !numbers::fails_check(&self.tracking_number, source));
        }
        sources
    }

    /// The digest of the watched number as a poll's timelines spell it. They can have only others,
    /// as when a source is asked by a reference.
    pub fn own_number_in(&self, timelines: &[Timeline]) -> Option<String> {
        let mut stored = timelines.iter().map(|own| number_of(&own.subject));
        stored.find(|number| numbers::id_of(number) == self.id).map(|number| digest(&[&number]))
    }

    #[cfg(test)]
    pub fn sample(candidates: &[&str], added_at: i64) -> Self {
        Self {
            id: String::new(),
            number: String::new(),
            tracking_number: String::new(),
            carrier: None,
            via: None,
            registers: false,
            candidates: candidates.iter().map(ToString::to_string).collect(),
            added_at,
            added_position: 0,
            news_at: None,
            misses: 0,
            goes_alone: false,
            next_poll_at: AT_ONCE,
        }
    }
}

impl FromRow<'_, AnyRow> for Leased {
    fn from_row(row: &AnyRow) -> sqlx::Result<Self> {
        let candidates: String = row.try_get("candidates")?;
        let via: String = row.try_get("via")?;
        let registered_with: String = row.try_get("registered_with")?;
        let is_registered = registered_with.split_whitespace().any(|own| own == via);
        let registers = flag(row, "may_register")? && !is_registered;
        let news_at: i64 = row.try_get("news_at")?;
        Ok(Self {
            id: row.try_get("id")?,
            number: row.try_get("number")?,
            tracking_number: row.try_get("tracking_number")?,
            carrier: non_empty(row.try_get("carrier")?),
            via: non_empty(via),
            registers,
            candidates: candidates.split_whitespace().map(str::to_owned).collect(),
            added_at: row.try_get("added_at")?,
            added_position: row.try_get("added_position")?,
            news_at: (news_at != 0).then_some(news_at),
            misses: row.try_get("misses")?,
            goes_alone: registers || flag(row, "goes_alone")?,
            next_poll_at: row.try_get("next_poll_at")?,
        })
    }
}
