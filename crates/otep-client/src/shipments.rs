//! The list of shipments: its filter, its pages, and a walk through all of them.

use std::{fmt, time::Duration, vec};

use otep::{Detail, Event, IncidentReason, Moment, State, Subject, Timestamp};
use serde::Deserialize;

use crate::{Client, Error, ErrorKind, Result};

/// Which shipments to list. A shipment must meet every condition that is set.
///
/// ```
/// use std::time::Duration;
///
/// let stuck = otep_client::ShipmentFilter::new()
///     .with_state(otep::State::InTransit)
///     .with_idle_for(Duration::from_secs(3 * 24 * 60 * 60));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct ShipmentFilter {
    states: Vec<State>,
    carrier: Option<String>,
    search: Option<String>,
    idle_for: Option<Duration>,
    late: Option<bool>,
    limit: Option<usize>,
    cursor: Option<String>,
}

impl ShipmentFilter {
    /// A filter that every shipment passes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only those in this state. Call it again to allow another state too.
    pub fn with_state(mut self, state: State) -> Self {
        self.states.push(state);
        self
    }

    /// Only those of this carrier, such as `ups`.
    pub fn with_carrier(self, carrier: impl Into<String>) -> Self {
        Self { carrier: Some(carrier.into()), ..self }
    }

    /// Only those with this tracking number, order id or external number. An empty text is no filter.
    pub fn with_search(self, search: impl Into<String>) -> Self {
        Self { search: Some(search.into()), ..self }
    }

    /// Only those that have had no scan for this long, in whole seconds.
    pub fn with_idle_for(self, idle_for: Duration) -> Self {
        Self { idle_for: Some(idle_for), ..self }
    }

    /// Only those that are late, or only those that are not.
    pub fn with_late(self, late: bool) -> Self {
        Self { late: Some(late), ..self }
    }

    /// The most shipments in one page. `otep serve` takes 1 to 1,000, and its default is 100.
    pub fn with_limit(self, limit: usize) -> Self {
        Self { limit: Some(limit), ..self }
    }

    /// Starts after an earlier page, given its [`ShipmentPage::next`].
    pub fn with_cursor(self, cursor: impl Into<String>) -> Self {
        Self { cursor: Some(cursor.into()), ..self }
    }

    pub(crate) fn to_query(&self) -> Vec<(&'static str, String)> {
        let mut query = Vec::new();
        for state in &self.states {
            query.push(("state", state.to_string()));
        }
        for (name, value) in [
            ("carrier", self.carrier.clone()),
            ("q", self.search.clone()),
            ("idle_for", self.idle_for.map(|idle_for| format!("{}s", idle_for.as_secs()))),
            ("late", self.late.map(|late| late.to_string())),
            ("limit", self.limit.map(|limit| limit.to_string())),
            ("cursor", self.cursor.clone()),
        ] {
            if let Some(value) = value {
                query.push((name, value));
            }
        }
        query
    }
}

/// One page of shipments.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[non_exhaustive]
pub struct ShipmentPage {
    /// The shipments, the newest scan first.
    pub results: Vec<Shipment>,
    /// The cursor of the next page, or `None` on the last.
    pub next: Option<String>,
}

/// A summary of one shipment.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[non_exhaustive]
pub struct Shipment {
    /// What it is looked up by. For a shipment with no number, that is as in `order 7`.
    pub tracking_number: String,
    /// Its ids.
    pub subject: Subject,
    /// Where it stands.
    pub state: ShipmentState,
    /// The time of the event that gave the state.
    pub state_since: Option<Timestamp>,
    /// The reason of the event that gave the state.
    pub reason: Option<IncidentReason>,
    /// The detail of the event that gave the state.
    pub detail: Option<Detail>,
    /// The carrier, by the codebook's code where it has one.
    pub carrier: Option<String>,
    /// The current estimate of delivery.
    pub estimated_delivery: Option<Moment>,
    /// The first estimate that the server stored.
    pub first_estimate: Option<Moment>,
    /// After this it is late. It is `None` once the shipment has ended, or waits for collection.
    pub due_at: Option<Timestamp>,
    /// Whether `due_at` has passed.
    pub late: bool,
    /// When it first left the shipper.
    pub started_at: Option<Timestamp>,
    /// The time of the newest scan, or else when it was stored.
    pub last_seen: Timestamp,
    /// The newest event, without its `pod`, `actor` and `raw`.
    pub newest_event: Option<Event>,
    /// How many events it has.
    pub event_count: usize,
}

/// A state as a server gave it. A newer server may have states that [`State`] lacks.
///
/// ```
/// # fn example(shipment: otep_client::Shipment) {
/// if shipment.state == otep::State::Delivered {
///     println!("{} has arrived", shipment.tracking_number);
/// }
/// # }
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(transparent)]
pub struct ShipmentState(String);

impl ShipmentState {
    /// The state, if this version knows it.
    pub fn known(&self) -> Option<State> {
        self.0.parse().ok()
    }

    /// The state's name, such as `in_transit`.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl PartialEq<State> for ShipmentState {
    fn eq(&self, state: &State) -> bool {
        self.known() == Some(*state)
    }
}

impl fmt::Display for ShipmentState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// Every shipment that passes a filter, fetched a page at a time. See [`Client::list_all`].
#[derive(Debug)]
#[must_use = "nothing is fetched until `next` is called"]
pub struct Shipments {
    client: Client,
    /// The filter of the next page, or `None` after the last.
    next_page: Option<ShipmentFilter>,
    fetched: vec::IntoIter<Shipment>,
}

impl Shipments {
    pub(crate) fn new(client: Client, filter: ShipmentFilter) -> Self {
        Self { client, next_page: Some(filter), fetched: Vec::new().into_iter() }
    }

    /// The next shipment, or `None` after the last.
    ///
    /// # Errors
    ///
    /// As for [`Client::list`]. The walk keeps its place, so another call tries the same page again.
    pub async fn next(&mut self) -> Result<Option<Shipment>> {
        loop {
            if let Some(shipment) = self.fetched.next() {
                return Ok(Some(shipment));
            }
            let Some(filter) = &self.next_page else { return Ok(None) };
            let ShipmentPage { results, next } = self.client.list(filter).await?;
            if next.is_some() && next == filter.cursor {
                let message = "the server gave the same cursor twice, so the list would never end; \
                               check that no proxy drops the query";
                return Err(Error::new(ErrorKind::Unreadable, message));
            }
            self.next_page = next.map(|cursor| filter.clone().with_cursor(cursor));
            self.fetched = results.into_iter();
        }
    }
}
