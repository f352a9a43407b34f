//! The list's query, which its form, its links and its export share.

use std::time::Duration;

use otep::State;
use serde::Deserialize;

use crate::{
    http::{Problem, segment},
    store::ShipmentFilter,
};

/// The fields as a form sends them. An empty one is no filter.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(super) struct Filters {
    pub q: String,
    pub state: String,
    pub carrier: String,
    /// Days with no scan.
    pub idle: String,
    pub late: String,
}

impl Filters {
    pub fn in_state(state: State) -> Self {
        Self { state: state.as_str().to_owned(), ..Self::default() }
    }

    /// Whether anything but the search narrows the list.
    pub fn is_narrowed(&self) -> bool {
        [&self.state, &self.carrier, &self.idle, &self.late].iter().any(|value| !value.is_empty())
    }

    pub fn is_empty(&self) -> bool {
        !self.is_narrowed() && self.q.trim().is_empty()
    }

    /// The query of a link, with its `?`, and with `more` parameters at its end.
    pub fn query(&self, more: &[(&str, &str)]) -> String {
        let own = [
            ("q", self.q.trim()),
            ("state", &self.state),
            ("carrier", &self.carrier),
            ("idle", &self.idle),
            ("late", &self.late),
        ];
        let mut query = String::new();
        for (key, value) in own.iter().chain(more) {
            if !value.is_empty() {
                let separator = if query.is_empty() { '?' } else { '&' };
                query.push_str(&format!("{separator}{key}={}", segment(value)));
            }
        }
        query
    }

    pub fn for_store(&self, limit: usize) -> Result<ShipmentFilter, Problem> {
        let mut filter = ShipmentFilter::new();
        filter.limit = limit;
        filter.search = given(self.q.trim());
        filter.carrier = given(&self.carrier);
        if !self.state.is_empty() {
            filter.states = vec![self.state.parse()?];
        }
        if !self.late.is_empty() {
            let late = self.late.parse();
            filter.late =
                Some(late.map_err(|_| Problem::bad_request("`late` must be `true` or `false`"))?);
        }
        if !self.idle.is_empty() {
            let Ok(days) = self.idle.parse::<u16>() else {
                return Err(Problem::bad_request("`idle` must be a number of days, such as `3`"));
            };
            filter.idle_for = Some(Duration::from_secs(u64::from(days) * 24 * 3600));
            if filter.states.is_empty() {
                filter.states = State::ALL.iter().copied().filter(should_move).collect();
            }
        }
        Ok(filter)
    }
}

/// Nobody scans a parcel that has arrived or waits in a locker, so its silence is no news.
fn should_move(state: &State) -> bool {
    !state.has_ended() && *state != State::ReadyForCollection
}

pub(super) fn given(value: &str) -> Option<String> {
    if value.is_empty() { None } else { Some(value.to_owned()) }
}
