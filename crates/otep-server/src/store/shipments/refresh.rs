//! Brings the derived rows of some numbers up to date with the log, and tells the change feed.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::{
    derive::{Derived, History, NewRow, derive_air_shipment},
    uncoded::Tally,
};
use crate::{
    Result,
    store::{
        CHUNK, Store, Write,
        air_shipments::AirShipment,
        changes::{ChangeKind, NewChange},
        load::Oversize,
        random_hex,
        sql::Field,
        webhooks::News,
    },
};

struct OldRow {
    version: String,
    piece: String,
    state: String,
    carrier: String,
}

impl Store {
    /// Derives every shipment's row from the log again, while servers run, and returns how many
    /// numbers there are. Only a row that comes out otherwise shows in the change feed.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn rebuild(&self) -> Result<u64> {
        let mut after = String::new();
        let mut count = 0;
        loop {
            let mut write = self.write_alone().await?;
            let numbers = write.rebuild_after(&after).await?;
            write.commit().await?;
            count += numbers.len() as u64;
            let Some(last) = numbers.into_iter().next_back() else { return Ok(count) };
            after = last;
        }
    }
}

impl Write {
    /// Fills the derived tables of a store that had none.
    pub(in crate::store) async fn derive_all(&mut self) -> Result<()> {
        let mut after = String::new();
        while let Some(last) = self.rebuild_after(&after).await?.pop() {
            after = last;
        }
        Ok(())
    }

    /// Rebuilds the next numbers, and returns them. No other write may run beside it.
    async fn rebuild_after(&mut self, after: &str) -> Result<Vec<String>> {
        let select =
            "SELECT DISTINCT number FROM otep_log WHERE number > $1 ORDER BY number LIMIT 100";
        let numbers = self.texts(select, &[after]).await?;
        self.run_with_keys("DELETE FROM otep_ids WHERE number IN {}", &numbers).await?;
        self.run_with_keys("DELETE FROM otep_uncoded WHERE number IN {}", &numbers).await?;
        self.refresh(&numbers, Oversize::Allow).await?;
        Ok(numbers)
    }

    /// `numbers` are digests, in order. Add nothing to the log after this.
    ///
    /// Every write takes its locks in one order, so none can deadlock: the log's rows, then all its
    /// numbers, then the feed. Since the log is read only once a number is locked, the last writer of
    /// a number sees what all the others have added.
    pub(in crate::store) async fn refresh(
        &mut self,
        numbers: &[String],
        oversize: Oversize,
    ) -> Result<()> {
        let links = self.air_shipments(numbers).await?;
        let linked: BTreeSet<_> = links.iter().flat_map(AirShipment::keys).collect();
        let mut all = linked.clone();
        all.extend(numbers.iter().cloned());
        self.lock_numbers(&Vec::from_iter(all)).await?;

        let plain: Vec<_> = numbers.iter().filter(|own| !linked.contains(*own)).cloned().collect();
        for chunk in plain.chunks(CHUNK) {
            for batch in self.batches(chunk).await? {
                let derive = |size, rows| Ok(History::parse(size, rows)?.derive());
                let derived = self.load(batch, oversize, derive).await?;
                self.save_derived(&derived).await?;
            }
        }
        for link in &links {
            let sizes = self.sizes(&link.keys()).await?;
            let histories = self.load(sizes, oversize, History::parse).await?;
            self.save_derived(&derive_air_shipment(link, histories)).await?;
        }
        Ok(())
    }

    async fn lock_numbers(&mut self, numbers: &[String]) -> Result<()> {
        let revision = random_hex::<8>()?;
        let rows: Vec<[Field; 2]> =
            numbers.iter().map(|number| [number.into(), (&revision).into()]).collect();
        let upsert = "INSERT INTO otep_numbers (number, revision) VALUES {} \
            ON CONFLICT (number) DO UPDATE SET revision = excluded.revision";
        self.run_with_rows(upsert, &rows).await
    }

    async fn save_derived(&mut self, derived: &[Derived]) -> Result<()> {
        let old_rows = self.old_rows(derived).await?;
        let mut changes = Vec::new();
        let mut shipments = Vec::new();
        let mut ids = Vec::new();
        let mut uncoded = Vec::new();
        let mut known_numbers = Vec::new();
        for Derived { number, shipments: new, ids: own_ids, uncoded: tallies } in derived {
            let old = old_rows.get(number).map_or(&[][..], Vec::as_slice);
            let (news, left_over) = find_changes(number, old, new);
            changes.extend(news);
            for position in left_over {
                self.announce_merged(number, position).await?;
            }
            for (position, row) in new.iter().enumerate() {
                if old.get(position).is_none_or(|old| old.version != row.version) {
                    shipments.push(row.fields(number, position));
                }
            }
            if old.len() > new.len() {
                let delete = "DELETE FROM otep_shipments WHERE number = $1 AND position >= $2";
                self.fetch::<()>(delete, &[number.into(), (new.len() as i64).into()]).await?;
            }
            if !old.is_empty() {
                known_numbers.push(number);
            }
            for (id, spelling) in own_ids {
                ids.push([id.into(), number.into(), spelling.into()]);
            }
            for (code, Tally { scans, body }) in tallies {
                uncoded.push([number.into(), code.into(), (*scans).into(), body.into()]);
            }
        }

        let upsert = "INSERT INTO otep_shipments \
            (number, position, version, piece, state, carrier, last_seen, due_at, body) VALUES {} \
            ON CONFLICT (number, position) DO UPDATE SET version = excluded.version, \
            piece = excluded.piece, state = excluded.state, carrier = excluded.carrier, \
            last_seen = excluded.last_seen, due_at = excluded.due_at, body = excluded.body";
        self.run_with_rows(upsert, &shipments).await?;
        let insert = "INSERT INTO otep_ids (id, number, spelling) VALUES {} ON CONFLICT DO NOTHING";
        self.run_with_rows(insert, &ids).await?;
        self.run_with_keys("DELETE FROM otep_uncoded WHERE number IN {}", &known_numbers).await?;
        let insert = "INSERT INTO otep_uncoded (number, code, scans, body) VALUES {}";
        self.run_with_rows(insert, &uncoded).await?;
        self.announce(changes).await
    }

    /// Tells the feed of a row that is about to go, since it has become part of another.
    async fn announce_merged(&mut self, number: &str, position: usize) -> Result<()> {
        let select = "SELECT state, body FROM otep_shipments WHERE number = $1 AND position = $2";
        let key = [number.into(), (position as i64).into()];
        for (state, body) in self.fetch::<(String, String)>(select, &key).await? {
            let kind = ChangeKind::Merged;
            self.add_changes(&[NewChange { number, kind, previous_state: &state, body: &body }])
                .await?;
        }
        Ok(())
    }

    /// Tells the feed and the webhooks.
    async fn announce(&mut self, changed: Vec<(NewChange<'_>, &NewRow)>) -> Result<()> {
        let (changes, rows): (Vec<_>, Vec<_>) = changed.into_iter().unzip();
        let positions = self.add_changes(&changes).await?;
        let mut news = Vec::new();
        for ((change, row), position) in changes.iter().zip(rows).zip(positions) {
            news.push(News {
                number: change.number,
                position,
                is_new_state: change.previous_state != row.state.as_str(),
                timeline: &row.timeline,
            });
        }
        self.enqueue_webhooks(&news).await
    }

    /// Each number's rows, by position.
    async fn old_rows(&mut self, derived: &[Derived]) -> Result<HashMap<String, Vec<OldRow>>> {
        let numbers: Vec<_> = derived.iter().map(|own| &own.number).collect();
        let select = "SELECT number, version, piece, state, carrier FROM otep_shipments \
            WHERE number IN {} ORDER BY number, position";
        let mut rows = HashMap::<String, Vec<_>>::new();
        for (number, version, piece, state, carrier) in self.with_keys(select, &numbers).await? {
            rows.entry(number).or_default().push(OldRow { version, piece, state, carrier });
        }
        Ok(rows)
    }
}

/// A change for each row that is new, with the state of the row that it replaces. Then the positions
/// of the old rows that nothing replaces.
fn find_changes<'r>(
    number: &'r str,
    old: &'r [OldRow],
    new: &'r [NewRow],
) -> (Vec<(NewChange<'r>, &'r NewRow)>, Vec<usize>) {
    let old_versions: HashSet<_> = old.iter().map(|row| &row.version).collect();
    let new_versions: HashSet<_> = new.iter().map(|row| &row.version).collect();
    let mut outdated = Outdated::new();
    for (position, row) in old.iter().enumerate() {
        if !new_versions.contains(&row.version) {
            outdated.entry(&row.piece).or_default().push((position, row));
        }
    }

    let mut changes = Vec::new();
    for row in new.iter().filter(|row| !old_versions.contains(&row.version)) {
        let previous = take_predecessor(&mut outdated, row);
        let change = NewChange {
            number,
            kind: if previous.is_some() { ChangeKind::Updated } else { ChangeKind::Created },
            previous_state: previous.map_or("", |old| &old.state),
            body: &row.body,
        };
        changes.push((change, row));
    }
    (changes, outdated.into_values().flatten().map(|(position, _)| position).collect())
}

/// The old rows that are no longer as they were, with their positions, by their piece.
type Outdated<'r> = BTreeMap<&'r str, Vec<(usize, &'r OldRow)>>;

/// A shipment can learn its piece, or its carrier, with a later poll.
fn take_predecessor<'r>(outdated: &mut Outdated<'r>, row: &NewRow) -> Option<&'r OldRow> {
    for piece in [row.piece.as_str(), ""] {
        if let Some(candidates) = outdated.get_mut(piece)
            && !candidates.is_empty()
        {
            let same_carrier = candidates.iter().position(|(_, old)| old.carrier == row.carrier);
            return Some(candidates.remove(same_carrier.unwrap_or(0)).1);
        }
    }
    None
}
