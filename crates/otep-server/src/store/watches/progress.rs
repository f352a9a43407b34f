//! How far the parcels under a watched number have come, whoever told of them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use otep::State;

use super::{DAY, Leased};
use crate::{Error, Result, store::Write};

/// A shipment that was last seen this long before a watch was added may be another parcel's.
const LONG_BEFORE: i64 = 7 * DAY;

/// The most recent shipment of each piece of each number that a watch has.
#[derive(Default)]
pub(crate) struct Progress {
    pub pieces: Vec<Piece>,
}

#[derive(Clone)]
pub(crate) struct Piece {
    /// The digest that it is stored under.
    pub number: String,
    /// The position of that number's last change in the feed.
    pub position: i64,
    pub state: State,
    pub last_seen: i64,
    /// The end of its estimate of delivery.
    pub due_at: Option<i64>,
}

impl Piece {
    /// A parcel that is going back has ended for its buyer, but its shipper still waits for it.
    pub fn is_at_rest(&self) -> bool {
        self.state.has_ended() && self.state != State::Returning
    }
}

impl Progress {
    pub fn has_ended(&self) -> bool {
        !self.pieces.is_empty() && self.pieces.iter().all(Piece::is_at_rest)
    }

    pub fn last_seen(&self) -> Option<i64> {
        self.pieces.iter().map(|piece| piece.last_seen).max()
    }

    /// The digest of the number that best shows how the watch stands: one that is still under way.
    pub fn leading_number(&self) -> Option<&str> {
        let leading = self.pieces.iter().max_by_key(|piece| (!piece.is_at_rest(), piece.last_seen));
        leading.map(|piece| piece.number.as_str())
    }

    /// Carriers reuse numbers. So until a source has found the watch, a shipment does not count if
    /// it was stored before the watch was added, and was old by then.
    pub fn forget_earlier_use(&mut self, watch: &Leased) {
        if watch.news_at.is_none() {
            self.pieces.retain(|piece| {
                piece.position > watch.added_position
                    || piece.last_seen >= watch.added_at - LONG_BEFORE
            });
        }
    }
}

/// The pieces of one number that count, from all of them by their ids.
fn current_pieces(pieces: &BTreeMap<String, Piece>) -> Vec<Piece> {
    let mut pieces = pieces.clone();
    // What was said of the whole, such as a shop's label, is outdated by later news of its pieces.
    if let Some(whole) = pieces.remove("")
        && pieces.values().all(|piece| piece.last_seen < whole.last_seen)
    {
        pieces.insert(String::new(), whole);
    }
    pieces.into_values().collect()
}

impl Write {
    /// The progress of each watch, with what this write has added. Add nothing to the log after this.
    pub(crate) async fn progress(&mut self, watches: &[&Leased]) -> Result<Vec<Progress>> {
        self.refresh_grown().await?;
        let ids: Vec<_> = watches.iter().map(|watch| watch.id.as_str()).collect();
        let select =
            "SELECT watch, number FROM otep_watch_numbers WHERE is_current = 1 AND watch IN {}";
        let mut links: BTreeSet<(String, String)> =
            self.with_keys(select, &ids).await?.into_iter().collect();
        links.extend(watches.iter().map(|watch| (watch.id.clone(), watch.number.clone())));
        let numbers: Vec<_> = links.iter().map(|(_, number)| number.as_str()).collect();
        let latest = self.latest_pieces(&numbers).await?;

        let mut by_watch = HashMap::<&str, Progress>::new();
        for (id, number) in &links {
            if let Some(pieces) = latest.get(number) {
                by_watch.entry(id).or_default().pieces.extend(current_pieces(pieces));
            }
        }
        Ok(ids.iter().map(|id| by_watch.remove(id).unwrap_or_default()).collect())
    }

    /// For each number, the most recent shipment of each piece.
    async fn latest_pieces(
        &mut self,
        numbers: &[&str],
    ) -> Result<HashMap<String, BTreeMap<String, Piece>>> {
        let select = "SELECT number, piece, state, last_seen, due_at, \
            COALESCE((SELECT MAX(changes.position) FROM otep_changes AS changes \
                WHERE changes.number = otep_shipments.number), 0) \
            FROM otep_shipments WHERE number IN {} ORDER BY last_seen";
        let rows: Vec<(String, String, String, i64, i64, i64)> =
            self.with_keys(select, numbers).await?;
        let mut latest = HashMap::<String, BTreeMap<String, Piece>>::new();
        for (number, piece_id, state, last_seen, due_at, position) in rows {
            let state = state.parse().map_err(Error::corrupt)?;
            let due_at = (due_at != 0).then_some(due_at);
            let piece = Piece { number: number.clone(), position, state, last_seen, due_at };
            latest.entry(number).or_default().insert(piece_id, piece);
        }
        Ok(latest)
    }
}
