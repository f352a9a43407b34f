//! Brings the derived rows of some numbers up to date with the log, and tells the change feed.

use std::collections::{BTreeMap, HashMap, HashSet};

use otep::State;

use super::{
    ids, millis,
    summary::{column_text, short_json, summarize},
    uncoded::{self, Tally},
};
use crate::{
    Error, Result,
    store::{
        CHUNK, Store, Write,
        changes::{ChangeKind, NewChange},
        digest, entries,
        load::Oversize,
        log::{self, Rows},
        random_hex,
        size::Size,
        sql::Field,
        webhooks::News,
    },
};

/// All that is derived from one number's rows in the log.
struct Derived {
    number: String,
    shipments: Vec<NewRow>,
    ids: BTreeMap<String, String>,
    uncoded: BTreeMap<String, Tally>,
}

struct NewRow {
    version: String,
    piece: String,
    state: State,
    carrier: String,
    last_seen: i64,
    due_at: i64,
    body: String,
    /// The whole timeline, for webhooks.
    timeline: String,
}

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
            let mut write = self.write().await?;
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

    /// Rebuilds the next numbers, and returns them.
    async fn rebuild_after(&mut self, after: &str) -> Result<Vec<String>> {
        let select =
            "SELECT DISTINCT number FROM otep_log WHERE number > $1 ORDER BY number LIMIT 100";
        let numbers = self.texts(select, &[after]).await?;
        self.lock_numbers(&numbers).await?;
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
        self.lock_numbers(numbers).await?;
        for chunk in numbers.chunks(CHUNK) {
            for batch in self.batches(chunk).await? {
                let derived = self.load(batch, oversize, derive_number).await?;
                self.save_derived(&derived).await?;
            }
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
            changes.extend(find_changes(number, old, new));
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

fn derive_number(size: Size, rows: Rows) -> Result<Derived> {
    let timelines = log::join(&rows, |_| true)?;
    let heads = entries::heads(log::columns(&rows, |_| true))?;
    drop(rows);
    let stored_at = size.stored_at.parse().map_err(Error::corrupt)?;

    let mut shipments = Vec::new();
    for timeline in &timelines {
        let shipment = summarize(timeline, &heads, stored_at);
        let body = short_json(&shipment);
        let timeline = timeline.to_json();
        shipments.push(NewRow {
            version: format!("{:.32}", digest(&[&timeline, &body])),
            piece: column_text(shipment.subject.piece_id.as_deref().unwrap_or_default()),
            state: shipment.state,
            carrier: shipment.carrier.unwrap_or_default(),
            last_seen: millis(shipment.last_seen),
            due_at: shipment.due_at.map_or(0, millis),
            body,
            timeline,
        });
    }
    // In this order, news of one piece moves no other's row.
    shipments.sort_by(|a, b| (&a.piece, &a.carrier).cmp(&(&b.piece, &b.carrier)));
    Ok(Derived {
        number: size.number,
        shipments,
        ids: ids::collect(&timelines),
        uncoded: uncoded::count(&timelines),
    })
}

/// A change for each row that is new, with the state of the row that it replaces.
fn find_changes<'r>(
    number: &'r str,
    old: &'r [OldRow],
    new: &'r [NewRow],
) -> Vec<(NewChange<'r>, &'r NewRow)> {
    let old_versions: HashSet<_> = old.iter().map(|row| &row.version).collect();
    let new_versions: HashSet<_> = new.iter().map(|row| &row.version).collect();
    let mut replaced = HashMap::<&str, Vec<&OldRow>>::new();
    for row in old.iter().filter(|row| !new_versions.contains(&row.version)) {
        replaced.entry(&row.piece).or_default().push(row);
    }

    let mut changes = Vec::new();
    for row in new.iter().filter(|row| !old_versions.contains(&row.version)) {
        // A shipment can learn its piece, or its carrier, with a later poll.
        let candidates = replaced.get(row.piece.as_str()).or(replaced.get(""));
        let candidates = candidates.map_or(&[][..], Vec::as_slice);
        let previous =
            candidates.iter().find(|old| old.carrier == row.carrier).or(candidates.first());
        let change = NewChange {
            number,
            kind: if previous.is_some() { ChangeKind::Updated } else { ChangeKind::Created },
            previous_state: previous.map_or("", |old| &old.state),
            body: &row.body,
        };
        changes.push((change, row));
    }
    changes
}

impl NewRow {
    fn fields<'r>(&'r self, number: &'r str, position: usize) -> [Field<'r>; 9] {
        [
            number.into(),
            (position as i64).into(),
            (&self.version).into(),
            (&self.piece).into(),
            self.state.as_str().into(),
            (&self.carrier).into(),
            self.last_seen.into(),
            self.due_at.into(),
            (&self.body).into(),
        ]
    }
}
