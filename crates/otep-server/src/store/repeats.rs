//! Keeps out the polls that only say again where a parcel stands.
//!
//! A status with no time of its own is dated when it arrives, so each poll of it is a new row. Only
//! those are left out. A snapshot from the past is kept, as one between the two may be yet to come.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use super::{
    Write,
    entries::Entry,
    load::Oversize,
    log::{Rows, join},
    size::Size,
};
use crate::Result;

impl Write {
    /// Removes all entries of each of `numbers` that would leave its timelines as they are.
    /// None of the entries may be in the log.
    pub(super) async fn remove_repeated_polls(
        &mut self,
        entries: &mut Vec<Entry>,
        numbers: &[String],
    ) -> Result<()> {
        if numbers.is_empty() {
            return Ok(());
        }
        let polled: HashSet<_> = numbers.iter().collect();
        let mut new_rows = HashMap::<String, Rows>::new();
        for entry in entries.iter().filter(|entry| polled.contains(&entry.place.number)) {
            let Entry { place, kind, body, .. } = entry;
            let row = format!("\n{} {kind} {} {body}", place.shipment, u8::from(place.is_private));
            new_rows.entry(place.number.clone()).or_default().push_str(&row);
        }
        let new_rows = Arc::new(new_rows);

        let mut unchanged = HashSet::new();
        for batch in self.batches(numbers).await? {
            let new_rows = Arc::clone(&new_rows);
            let check = move |size, rows| number_if_unchanged(size, rows, &new_rows);
            unchanged
                .extend(self.load(batch, Oversize::Refuse, check).await?.into_iter().flatten());
        }
        entries.retain(|entry| !unchanged.contains(&entry.place.number));
        Ok(())
    }
}

fn number_if_unchanged(
    size: Size,
    mut rows: Rows,
    new_rows: &HashMap<String, Rows>,
) -> Result<Option<String>> {
    let before = fingerprints(&rows)?;
    rows.push_str(new_rows.get(&size.number).map_or("", String::as_str));
    Ok(if fingerprints(&rows)? == before { Some(size.number) } else { None })
}

/// A digest of each timeline, as its holder sees it, and as strangers do.
fn fingerprints(rows: &Rows) -> Result<Vec<String>> {
    let mut digests = Vec::new();
    for timeline in join(rows, |_| true)? {
        digests.push(super::digest(&[&timeline.to_json()]));
    }
    for timeline in join(rows, |is_private| !is_private)? {
        digests.push(super::digest(&[&timeline.to_json()]));
    }
    Ok(digests)
}
