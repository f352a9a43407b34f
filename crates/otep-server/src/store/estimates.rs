//! Estimates of delivery. They are no events, so nothing in them says which of two is the newer.
//! The log therefore numbers each change, and the last one counts until a newer scan comes.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use otep::{Moment, Timeline, Timestamp};
use serde::{Deserialize, Serialize};

use super::{
    Write,
    entries::{ESTIMATE, Entry, HEAD, Head, Place, json},
};
use crate::{Error, Result};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Estimate {
    /// Counts up within a number.
    pub revision: u64,
    pub delivery: Moment,
    /// The newest scan that was known with it.
    pub last_seen: Option<Timestamp>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub piece_id: Option<String>,
}

/// An estimate on its way into the log.
#[derive(Clone)]
pub(super) struct NewEstimate {
    pub place: Arc<Place>,
    pub piece_id: Option<String>,
    pub delivery: Moment,
    pub last_seen: Option<Timestamp>,
}

/// The estimate that was stored last, of those that knew the newest scan.
pub(super) fn current<'e>(
    estimates: impl IntoIterator<Item = &'e Estimate>,
    newest_scan: Option<Timestamp>,
) -> Option<Moment> {
    let fresh = estimates.into_iter().filter(|estimate| estimate.last_seen >= newest_scan);
    // Two servers can give one revision at the same moment. Every reader must then choose alike.
    let last = fresh.max_by_key(|estimate| (estimate.revision, estimate.delivery.to_string()));
    last.map(|estimate| estimate.delivery)
}

/// Where a merge made one journey of several sources, the last estimate of any of them counts.
///
/// `newest_scans` has the time of each piece's newest scan.
pub(super) fn apply_to_merged(
    timelines: &mut [Timeline],
    estimates: &[Estimate],
    newest_scans: &HashMap<Option<String>, Option<Timestamp>>,
) {
    if let [only] = timelines {
        let newest_scan = newest_scans.values().copied().max().flatten();
        only.estimated_delivery = current(estimates, newest_scan).or(only.estimated_delivery);
        return;
    }
    let mut journeys = HashMap::<_, Vec<_>>::new();
    for timeline in timelines {
        journeys.entry(timeline.subject.piece_id.clone()).or_default().push(timeline);
    }
    let mut of_piece = HashMap::<_, Vec<_>>::new();
    for estimate in estimates {
        of_piece.entry(&estimate.piece_id).or_default().push(estimate);
    }
    for (piece_id, estimates) in of_piece {
        // Where a number was used for several journeys, each keeps the estimate of its own rows.
        if let Some([only]) = journeys.get_mut(piece_id).map(Vec::as_mut_slice) {
            let newest_scan = newest_scans.get(piece_id).copied().flatten();
            only.estimated_delivery = current(estimates, newest_scan).or(only.estimated_delivery);
        }
    }
}

/// Whether the log already ends with this estimate, both for its own source and for all of them.
fn is_repeated(place: &Place, new: &Estimate, logged: &[(Place, Estimate)]) -> bool {
    let mut of_all = Vec::new();
    let mut of_source = Vec::new();
    // Strangers see only public rows, so those must be up to date among themselves too.
    let mut of_privacy = Vec::new();
    for (old_place, old) in logged {
        if old.piece_id != new.piece_id || old.last_seen != new.last_seen {
            continue;
        }
        of_all.push(old);
        if old_place == place {
            of_source.push(old);
        }
        if old_place.is_private == place.is_private {
            of_privacy.push(old);
        }
    }
    ends_with(of_all, new) && ends_with(of_source, new) && ends_with(of_privacy, new)
}

/// Times are compared as text, so that a change of offset alone is a change too.
fn ends_with(logged: Vec<&Estimate>, new: &Estimate) -> bool {
    current(logged, None).is_some_and(|last| last.to_string() == new.delivery.to_string())
}

impl Write {
    /// The rows for those estimates that say something new. They are in the order of their arrival.
    pub(super) async fn estimate_entries(&mut self, new: Vec<NewEstimate>) -> Result<Vec<Entry>> {
        let mut latest = BTreeMap::new();
        for (order, estimate) in new.into_iter().enumerate() {
            let last_seen = match estimate.last_seen {
                // A message with only an estimate speaks of the parcel as it stands.
                None => self.newest_scan(&estimate).await?,
                known => known,
            };
            let NewEstimate { place, piece_id, delivery, .. } = estimate;
            let revision = order as u64 + 1;
            latest.insert((place, last_seen), Estimate { revision, delivery, last_seen, piece_id });
        }
        let mut numbers = latest.keys().map(|(place, _)| &place.number).collect::<Vec<_>>();
        numbers.dedup();
        let logged = self.logged_estimates(&numbers).await?;

        let mut entries = Vec::new();
        for ((place, _), mut estimate) in latest {
            let of_number = logged.get(&place.number).map_or(&[][..], Vec::as_slice);
            if !is_repeated(&place, &estimate, of_number) {
                estimate.revision +=
                    of_number.iter().map(|(_, old)| old.revision).max().unwrap_or(0);
                entries.push(place.entry(ESTIMATE, json(&estimate)));
            }
        }
        Ok(entries)
    }

    async fn newest_scan(&mut self, estimate: &NewEstimate) -> Result<Option<Timestamp>> {
        let select = "SELECT body FROM otep_log WHERE number = $1 AND kind = $2";
        let mut newest = None;
        for body in self.texts(select, &[&estimate.place.number, HEAD]).await? {
            let head = serde_json::from_str::<Head>(&body).map_err(Error::corrupt)?;
            if estimate.piece_id.is_none() || estimate.piece_id == head.timeline.subject.piece_id {
                newest = newest.max(head.last_seen);
            }
        }
        Ok(newest)
    }

    async fn logged_estimates(
        &mut self,
        numbers: &[&String],
    ) -> Result<HashMap<String, Vec<(Place, Estimate)>>> {
        let mut logged = HashMap::<_, Vec<_>>::new();
        let select = "SELECT number, shipment, is_private, body FROM otep_log \
            WHERE kind = 'estimate' AND number IN {}";
        let rows: Vec<(String, String, i64, String)> = self.with_keys(select, numbers).await?;
        for (number, shipment, is_private, body) in rows {
            let estimate = serde_json::from_str(&body).map_err(Error::corrupt)?;
            let place = Place { number: number.clone(), shipment, is_private: is_private != 0 };
            logged.entry(number).or_default().push((place, estimate));
        }
        Ok(logged)
    }
}
