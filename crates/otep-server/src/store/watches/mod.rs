//! The numbers that servers poll, and what those servers share: leases, quotas and back-off.
//!
//! A write takes its locks in this order: [`Write::exclude_others`], a source's row, watches by
//! their ids, and then those of the log. Times are Unix milliseconds, by each server's own clock.

mod assign;
mod cues;
mod edit;
mod erase;
mod leases;
mod list;
mod metrics;
mod numbers;
mod progress;
mod sources;

use std::{fmt, time::Duration};

pub(crate) use cues::Cue;
pub use edit::NewWatch;
pub(crate) use leases::{Leased, Pace, Plan, PollLease, Registration};
pub(crate) use list::WatchCounts;
pub(crate) use metrics::PollMetrics;
use otep::{State, Timestamp};
pub(crate) use progress::{Piece, Progress};
use serde::{Serialize, Serializer};
pub(crate) use sources::{SourceStatus, source_title};
use sqlx::{Row, any::AnyRow};

use super::Write;

/// The `next_poll_at` of a watch that is new, or that somebody wants refreshed.
pub(crate) const AT_ONCE: i64 = 0;

pub(crate) const DAY: i64 = 24 * 3600 * 1000;

/// A number that servers poll, and how that goes.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Watch {
    /// The number as carriers take it: in upper case, with no spaces, and out of its barcode.
    pub tracking_number: String,
    /// The carrier, if one was given.
    pub carrier: Option<String>,
    /// The aggregator that is asked in the carrier's place.
    pub via: Option<String>,
    /// Whether the number may be registered with that aggregator.
    pub register: bool,
    /// The source that is asked. There is none until a server with credentials takes the number up.
    pub source: Option<String>,
    /// The number that its timeline is stored under, once there is one.
    pub stored_as: Option<String>,
    /// The state of its most recent shipment.
    pub state: Option<State>,
    /// When the watch was added.
    pub added_at: Timestamp,
    /// When a source was last asked.
    pub last_poll_at: Option<Timestamp>,
    /// When it is next due. There is none once it has stopped, or while credentials are missing.
    pub next_poll_at: Option<Timestamp>,
    /// Why the last poll gave no timeline, or what holds up the next.
    pub last_error: Option<String>,
    /// Whether polling has stopped.
    pub stopped: bool,
    /// Why it has.
    pub stop_reason: Option<StopReason>,
}

/// Why a number is no longer polled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StopReason {
    /// Every piece was delivered, returned or cancelled.
    Ended,
    /// No source knew it in 14 days.
    NotFound,
    /// It has had no news for 30 days.
    Quiet,
}

impl StopReason {
    pub(crate) const ALL: [Self; 3] = [Self::Ended, Self::NotFound, Self::Quiet];

    /// Its name, such as `not_found`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Ended => "ended",
            Self::NotFound => "not_found",
            Self::Quiet => "quiet",
        }
    }
}

impl fmt::Display for StopReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl Serialize for StopReason {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

/// The time now. The store's other clock drops the fractions of a second, which pauses need.
pub(crate) fn clock() -> i64 {
    chrono::Utc::now().timestamp_millis()
}

/// The time that long after `start`.
pub(crate) fn after(start: i64, wait: Duration) -> i64 {
    start.saturating_add(i64::try_from(wait.as_millis()).unwrap_or(i64::MAX))
}

fn timestamp(millis: i64) -> Timestamp {
    chrono::DateTime::from_timestamp(millis / 1000, 0).unwrap_or_default().into()
}

fn flag(row: &AnyRow, column: &str) -> sqlx::Result<bool> {
    Ok(row.try_get::<i64, _>(column)? != 0)
}

fn non_empty(text: String) -> Option<String> {
    if text.is_empty() { None } else { Some(text) }
}

impl Write {
    /// A clause that locks what a query finds. SQLite has none, and needs none.
    fn row_lock(&self, on_postgres: &'static str) -> &'static str {
        if self.is_sqlite() { "" } else { on_postgres }
    }
}
