//! A row for each shipment, which says where it stands. The rows are derived from the log.

mod derive;
mod ids;
mod list;
mod refresh;
mod summary;
mod uncoded;

use std::time::Duration;

pub(super) use ids::{folded, narrow};
pub(super) use list::check_limit;
pub use list::{Page, ShipmentFilter};
use otep::{Detail, Event, IncidentReason, Moment, State, Subject, Timestamp};
use serde::{Deserialize, Serialize};
pub(crate) use uncoded::UncodedScans;

use super::now;
use crate::{Error, Result};

/// Where a shipment stands, without its history. A text of many hundred characters is cut short.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shipment {
    /// What it is looked up by. A subject with no tracking number goes by `order 7` or `package 7`.
    pub tracking_number: String,
    /// All its ids.
    pub subject: Subject,
    /// As [`Timeline::state`](otep::Timeline::state) gives it.
    pub state: State,
    /// The time of the event that gave the state.
    pub state_since: Option<Timestamp>,
    /// That event's reason.
    pub reason: Option<IncidentReason>,
    /// That event's detail.
    pub detail: Option<Detail>,
    /// The carrier's code in the codebook, or else the source's own word for it.
    pub carrier: Option<String>,
    /// The current estimate of delivery.
    pub estimated_delivery: Option<Moment>,
    /// The estimate that came with the earliest scan, which counts as the promise.
    pub first_estimate: Option<Moment>,
    /// After this it is late. There is none once it has ended, or waits for collection.
    pub due_at: Option<Timestamp>,
    /// Whether `due_at` has passed.
    pub late: bool,
    /// When it was first seen under way.
    pub started_at: Option<Timestamp>,
    /// The time of its newest scan. With no scan, it is when the number was last stored.
    pub last_seen: Timestamp,
    /// Its newest scan, without the actor, the proof of delivery and the raw payload.
    pub newest_event: Option<Event>,
    /// How many events it has, with those that are set aside.
    pub event_count: usize,
}

impl Shipment {
    /// How long a delivered shipment was under way, if a scan before the delivery shows that.
    pub fn transit_time(&self) -> Option<Duration> {
        let took = self.delivered_at()?.to_datetime() - self.started_at?.to_datetime();
        took.to_std().ok().filter(|took| !took.is_zero())
    }

    /// Whether a delivered shipment came by the day of its first estimate, if it had one.
    pub fn was_on_time(&self) -> Option<bool> {
        Some(self.delivered_at()?.to_datetime().date_naive() <= self.first_estimate?.date())
    }

    fn delivered_at(&self) -> Option<Timestamp> {
        if self.state == State::Delivered { self.state_since } else { None }
    }

    /// Reads a row's body, as things stand at `at`.
    pub(super) fn from_body(body: &str, at: Timestamp) -> Result<Self> {
        let mut shipment: Self = serde_json::from_str(body).map_err(Error::corrupt)?;
        shipment.late = shipment.due_at.is_some_and(|due_at| due_at < at);
        Ok(shipment)
    }
}

/// A time as the tables hold it.
pub(super) fn millis(at: Timestamp) -> i64 {
    at.to_datetime().timestamp_millis()
}

/// The time that long ago, as the tables hold it.
pub(super) fn millis_ago(age: Duration) -> i64 {
    millis(now()).saturating_sub(i64::try_from(age.as_millis()).unwrap_or(i64::MAX))
}
