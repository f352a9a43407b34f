//! The change feed.

use std::fmt;

use otep::Timestamp;
use serde::Deserialize;

use crate::{Shipment, ShipmentState};

/// Which part of the change feed to read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct ChangeFilter {
    cursor: Option<String>,
    limit: Option<usize>,
}

impl ChangeFilter {
    /// Reads from the start of the feed.
    pub fn new() -> Self {
        Self::default()
    }

    /// Passes over all that has happened. The answer has only the cursor for what comes later.
    pub fn from_now() -> Self {
        Self::new().with_cursor("now")
    }

    /// Reads what came after a [`ChangePage::next`] or a [`Change::cursor`].
    pub fn with_cursor(self, cursor: impl Into<String>) -> Self {
        Self { cursor: Some(cursor.into()), ..self }
    }

    /// The most changes in one page. `otep serve` takes 1 to 1,000, and its default is 100.
    pub fn with_limit(self, limit: usize) -> Self {
        Self { limit: Some(limit), ..self }
    }

    pub(crate) fn to_query(&self) -> Vec<(&'static str, String)> {
        let mut query = Vec::new();
        if let Some(cursor) = &self.cursor {
            query.push(("cursor", cursor.clone()));
        }
        if let Some(limit) = self.limit {
            query.push(("limit", limit.to_string()));
        }
        query
    }
}

/// One page of the change feed.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[non_exhaustive]
pub struct ChangePage {
    /// The changes, in commit order. It is empty when there are no more yet.
    pub results: Vec<Change>,
    /// The cursor to come back with. Save it once the results are handled.
    pub next: String,
}

/// One change to a shipment. An erasure has no number, state or shipment, and only its `key` says
/// whose it is.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[non_exhaustive]
pub struct Change {
    /// The cursor that gives the changes after this one.
    pub cursor: String,
    /// What happened.
    pub kind: ChangeKind,
    /// When the store changed.
    pub changed_at: Timestamp,
    /// A digest that stands for the number. Keep it with your copy, to know what an erasure is of.
    pub key: String,
    /// What the shipment is looked up by.
    pub tracking_number: Option<String>,
    /// The state after the change.
    pub state: Option<ShipmentState>,
    /// The state before the change. A new shipment has none.
    pub previous_state: Option<ShipmentState>,
    /// The shipment.
    pub shipment: Option<Shipment>,
}

/// What happened to a shipment.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ChangeKind {
    /// It was stored for the first time.
    Created,
    /// There is news of it.
    Updated,
    /// It has turned out to be part of another shipment, and has no row of its own any more.
    Merged,
    /// Its number was erased.
    Erased,
    /// A kind that only a newer server knows, by its name.
    #[serde(untagged)]
    Unlisted(String),
}

impl ChangeKind {
    /// The kind's name, such as `created`.
    pub fn as_str(&self) -> &str {
        match self {
            Self::Created => "created",
            Self::Updated => "updated",
            Self::Merged => "merged",
            Self::Erased => "erased",
            Self::Unlisted(name) => name,
        }
    }
}

impl fmt::Display for ChangeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
