//! The change feed.
//!
//! A sequence would give positions in the order in which writes ask, and not in which they commit. A
//! reader could then pass a position whose write is still under way, and never see it. So positions
//! come from one row, which a write keeps locked until it has committed.

use std::ops::Range;

use otep::{State, Timestamp};
use serde::Serialize;

use super::{
    Shipment, Store, Write,
    ids::from_millis,
    now,
    shipments::{check_limit, millis},
    sql::Field,
};
use crate::{Error, Result};

/// One shipment's timeline has changed, or a number was erased.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// The cursor from which the changes after this one follow.
    pub cursor: String,
    /// What happened.
    pub kind: ChangeKind,
    /// When it was stored.
    pub changed_at: Timestamp,
    /// Stands for the tracking number in all its changes, and in its erasure, which has no other.
    pub key: String,
    /// The shipment's number.
    pub tracking_number: Option<String>,
    /// Its state after the change.
    pub state: Option<State>,
    /// Its state before, unless it is new.
    pub previous_state: Option<State>,
    /// The shipment as it stood after the change.
    pub shipment: Option<Shipment>,
}

/// The kinds of [`Change`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ChangeKind {
    /// The first news of a shipment.
    Created,
    /// More news of it.
    Updated,
    /// It has turned out to be part of another shipment, and has no row of its own any more.
    Merged,
    /// A number was erased, and its earlier changes with it.
    Erased,
}

/// A part of the change feed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Changes {
    /// The changes, in the order of their commits. There are none at the end of the feed.
    pub results: Vec<Change>,
    /// The cursor to come back with.
    pub next: String,
}

/// A change on its way into the feed. Its texts are empty where the table's are.
pub(super) struct NewChange<'a> {
    pub number: &'a str,
    pub kind: ChangeKind,
    pub previous_state: &'a str,
    pub body: &'a str,
}

impl ChangeKind {
    const ALL: [Self; 4] = [Self::Created, Self::Updated, Self::Merged, Self::Erased];

    fn as_str(self) -> &'static str {
        match self {
            Self::Created => "created",
            Self::Updated => "updated",
            Self::Merged => "merged",
            Self::Erased => "erased",
        }
    }
}

impl Store {
    /// Up to `limit` changes after a cursor. No cursor is the start of the feed, and `now` its end.
    ///
    /// A reader that always comes back with [`Changes::next`] sees every change once, whichever
    /// server wrote it.
    ///
    /// ```no_run
    /// # async fn example(store: otep_server::Store) -> otep_server::Result<()> {
    /// let first = store.changes(None, 100).await?;
    /// let later = store.changes(Some(&first.next), 100).await?;
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The limit is not from 1 to 1,000, the cursor is not this store's, or the database failed.
    pub async fn changes(&self, cursor: Option<&str>, limit: usize) -> Result<Changes> {
        check_limit(limit)?;
        let after = self.position_of(cursor).await?;
        let select = "SELECT position, number, kind, changed_at, previous_state, body \
            FROM otep_changes WHERE position > $1 ORDER BY position LIMIT $2";
        let mut results = Vec::new();
        for row in self.fetch(select, &[after.into(), (limit as i64).into()]).await? {
            results.push(parse_change(row)?);
        }
        let next = results.last().map_or_else(|| after.to_string(), |last| last.cursor.clone());
        Ok(Changes { results, next })
    }

    async fn position_of(&self, cursor: Option<&str>) -> Result<i64> {
        let Some(cursor) = cursor else { return Ok(0) };
        let rows: Vec<(i64,)> = self.fetch("SELECT last_position FROM otep_feed", &[]).await?;
        let end = rows.first().map_or(0, |(position,)| *position);
        match cursor.parse() {
            _ if cursor == "now" => Ok(end),
            Ok(position) if (0..=end).contains(&position) => Ok(position),
            // Waiting for the feed to get there would skip all that comes until then.
            Ok(1..) => Err(Error::invalid(
                "the cursor is past the end of the feed, so it is from another store, or from \
                 before a restore; start again with none",
            )),
            _ => Err(Error::invalid("the cursor is not one of the feed's; give the last `next`")),
        }
    }
}

fn parse_change(row: (i64, String, String, i64, String, String)) -> Result<Change> {
    let (position, key, kind, changed_at, previous_state, body) = row;
    let kind = ChangeKind::ALL.into_iter().find(|known| known.as_str() == kind);
    let changed_at = from_millis(changed_at);
    let shipment =
        if body.is_empty() { None } else { Some(Shipment::from_body(&body, changed_at)?) };
    Ok(Change {
        cursor: position.to_string(),
        kind: kind.ok_or_else(|| Error::corrupt("an unknown kind of change"))?,
        changed_at,
        key,
        tracking_number: shipment.as_ref().map(|shipment| shipment.tracking_number.clone()),
        state: shipment.as_ref().map(|shipment| shipment.state),
        previous_state: previous_state.parse().ok(),
        shipment,
    })
}

impl Write {
    /// Returns their positions. From here until the commit, every other write that has changes waits.
    pub(super) async fn add_changes(&mut self, changes: &[NewChange<'_>]) -> Result<Range<i64>> {
        if changes.is_empty() {
            return Ok(0..0);
        }
        let count = changes.len() as i64;
        let advance =
            "UPDATE otep_feed SET last_position = last_position + $1 RETURNING last_position";
        let ends: Vec<(i64,)> = self.fetch(advance, &[count.into()]).await?;
        let (end,) = ends.first().ok_or_else(|| Error::corrupt("the feed has no position"))?;

        let positions = end - count + 1..end + 1;
        let changed_at = millis(now());
        let mut rows = Vec::<[Field; 6]>::new();
        for (position, change) in positions.clone().zip(changes) {
            rows.push([
                position.into(),
                change.number.into(),
                change.kind.as_str().into(),
                changed_at.into(),
                change.previous_state.into(),
                change.body.into(),
            ]);
        }
        let insert = "INSERT INTO otep_changes \
            (position, number, kind, changed_at, previous_state, body) VALUES {}";
        self.run_with_rows(insert, &rows).await?;
        Ok(positions)
    }
}
