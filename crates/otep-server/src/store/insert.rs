//! Adds rows to the log.

use std::collections::{HashMap, HashSet};

use super::{
    CHUNK, Write,
    entries::{Additions, EVENT, Entry},
    now,
    sql::Field,
    subscriptions::fingerprint,
};
use crate::Result;

impl Write {
    /// Returns how many of the events were new.
    pub(super) async fn insert(&mut self, additions: Additions) -> Result<u64> {
        Ok(self.insert_all(vec![additions]).await?.into_iter().sum())
    }

    /// Returns how many events were new in each of the group. One that several have counts for the
    /// first.
    pub(super) async fn insert_all(&mut self, group: Vec<Additions>) -> Result<Vec<u64>> {
        let mut counts = vec![0; group.len()];
        let senders = first_senders(&group);
        let Additions { mut entries, estimates, polled } = concatenate(group);
        entries.extend(self.estimate_entries(estimates).await?);
        self.remove_logged(&mut entries).await?;
        self.remove_repeated_polls(&mut entries, &polled).await?;
        // Servers that add rows in one order cannot deadlock.
        entries.sort_by(|a, b| (&a.place.number, &a.digest).cmp(&(&b.place.number, &b.digest)));
        entries.dedup_by(|a, b| a.digest == b.digest);

        let stored_at = now().to_string();
        for chunk in entries.chunks(CHUNK) {
            let new = self.insert_chunk(chunk, &stored_at).await?;
            for entry in chunk.iter().filter(|entry| new.contains(&entry.digest)) {
                let sender = senders.get(&entry.digest).copied().unwrap_or(0);
                if entry.kind == EVENT
                    && let Some(count) = counts.get_mut(sender)
                {
                    *count += 1;
                }
                let Entry { place, body, .. } = entry;
                self.fresh_rows.push(fingerprint(&place.shipment, place.is_private, body));
                if !self.grown.contains(&entry.place.number) {
                    self.grown.insert(entry.place.number.clone());
                }
            }
        }
        Ok(counts)
    }

    /// Removes the entries that the log has, under their digests or their former ones.
    async fn remove_logged(&mut self, entries: &mut Vec<Entry>) -> Result<()> {
        let known = self.logged_numbers(entries).await?;
        let mut keys = Vec::<[Field; 2]>::new();
        for entry in entries.iter().filter(|entry| known.contains(&entry.place.number)) {
            for digest in entry.digests() {
                keys.push([(&entry.place.number).into(), digest.into()]);
            }
        }
        // With `CROSS JOIN`, SQLite looks each key up, and does not scan the log. One row from the
        // database costs far less than many.
        let select = "WITH wanted (number, digest) AS (VALUES {}) \
            SELECT COALESCE(string_agg(otep_log.digest, ' '), '') FROM wanted CROSS JOIN otep_log \
            WHERE otep_log.number = wanted.number AND otep_log.digest = wanted.digest";
        let found: Vec<(String,)> = self.with_rows(select, &keys).await?;
        let logged: HashSet<_> = found.iter().flat_map(|(digests,)| digests.split(' ')).collect();
        entries.retain(|entry| !entry.digests().any(|digest| logged.contains(digest.as_str())));
        Ok(())
    }

    /// Those of the entries' numbers that the log has any row of.
    async fn logged_numbers(&mut self, entries: &[Entry]) -> Result<HashSet<String>> {
        let numbers: HashSet<_> = entries.iter().map(|entry| &entry.place.number).collect();
        let rows: Vec<[Field; 1]> = numbers.into_iter().map(|number| [number.into()]).collect();
        let select = "WITH wanted (number) AS (VALUES {}) SELECT number FROM wanted \
            WHERE EXISTS (SELECT 1 FROM otep_log WHERE otep_log.number = wanted.number)";
        Ok(self.with_rows(select, &rows).await?.into_iter().map(|(number,)| number).collect())
    }

    /// Returns the digests of the rows that were new.
    async fn insert_chunk(
        &mut self,
        entries: &[Entry],
        stored_at: &str,
    ) -> Result<HashSet<String>> {
        let mut rows = Vec::<[Field; 7]>::new();
        for Entry { place, digest, kind, body, .. } in entries {
            rows.push([
                (&place.number).into(),
                digest.into(),
                (&place.shipment).into(),
                (*kind).into(),
                i64::from(place.is_private).into(),
                (&**body).into(),
                stored_at.into(),
            ]);
        }
        // On SQLite, no other write can have added any of them since they were looked for.
        if self.is_sqlite() {
            let insert = "INSERT INTO otep_log \
                (number, digest, shipment, kind, is_private, body, stored_at) VALUES {}";
            self.run_with_rows(insert, &rows).await?;
            return Ok(entries.iter().map(|entry| entry.digest.clone()).collect());
        }
        let insert = "INSERT INTO otep_log \
            (number, digest, shipment, kind, is_private, body, stored_at) VALUES {} \
            ON CONFLICT DO NOTHING RETURNING digest";
        let new = self.with_rows(insert, &rows).await?;
        Ok(new.into_iter().map(|(digest,)| digest).collect())
    }
}

/// For each digest, the first of the group that has it. A group of one, which can be very large,
/// needs no such map.
fn first_senders(group: &[Additions]) -> HashMap<String, usize> {
    let mut senders = HashMap::new();
    if group.len() > 1 {
        for (index, additions) in group.iter().enumerate() {
            for entry in &additions.entries {
                senders.entry(entry.digest.clone()).or_insert(index);
            }
        }
    }
    senders
}

fn concatenate(group: Vec<Additions>) -> Additions {
    let mut group = group.into_iter();
    let mut all = group.next().unwrap_or_default();
    for Additions { entries, estimates, polled } in group {
        all.entries.extend(entries);
        all.estimates.extend(estimates);
        all.polled.extend(polled);
    }
    all.polled.sort_unstable();
    all.polled.dedup();
    all
}
