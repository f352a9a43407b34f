//! How far the parcels under a watched number have come, whoever told of them.

use std::collections::{BTreeMap, HashMap};

use otep::State;

use crate::{Error, Result, store::Write};

/// The most recent shipment of each piece of a number.
#[derive(Default)]
pub(crate) struct Progress {
    pub pieces: Vec<Piece>,
}

pub(crate) struct Piece {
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

    fn of(mut pieces: BTreeMap<String, Piece>) -> Self {
        // What was said of the whole, such as a shop's label, is outdated by later news of its pieces.
        if let Some(whole) = pieces.remove("")
            && pieces.values().all(|piece| piece.last_seen < whole.last_seen)
        {
            pieces.insert(String::new(), whole);
        }
        Self { pieces: pieces.into_values().collect() }
    }
}

impl Write {
    /// The progress of those of the numbers that have a shipment, with what this write has added.
    /// Add nothing to the log after this.
    pub(crate) async fn progress(&mut self, numbers: &[&str]) -> Result<HashMap<String, Progress>> {
        self.refresh_grown().await?;
        let select = "SELECT number, piece, state, last_seen, due_at FROM otep_shipments \
            WHERE number IN {} ORDER BY last_seen";
        let rows: Vec<(String, String, String, i64, i64)> = self.with_keys(select, numbers).await?;
        let mut latest = HashMap::<String, BTreeMap<String, Piece>>::new();
        for (number, piece_id, state, last_seen, due_at) in rows {
            let state = state.parse().map_err(Error::corrupt)?;
            let piece = Piece { state, last_seen, due_at: (due_at != 0).then_some(due_at) };
            latest.entry(number).or_default().insert(piece_id, piece);
        }
        Ok(latest.into_iter().map(|(number, pieces)| (number, Progress::of(pieces))).collect())
    }
}
