//! Writing to the log, and reading timelines from it.

use otep::{Timeline, Timestamp};
use sqlx::{AssertSqlSafe, Executor};

use super::{
    Store, Write, answered, digest,
    entries::{self, EVENT, Entry, PRIVATE},
    now,
};
use crate::{Error, ErrorKind, Result};

/// How many rows one statement adds, and how many numbers one page of an export has.
const CHUNK: usize = 100;

const MOST_ROWS: usize = 250_000;

/// A number's rows, one on each line: shipment, kind, whether it is private, and body. One row
/// from the database costs far less than many.
type Rows = String;

/// Which rows a reader may see.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum View {
    Public,
    All,
}

/// Every timeline of a store, a page at a time. [`Store::append`] takes them back.
///
/// What came from partners is a timeline of its own, marked `x-private`, so that it stays private.
#[derive(Debug)]
pub struct Export {
    store: Store,
    after: String,
}

impl Store {
    /// Adds timelines' events, all or none, and returns how many were new. When it returns, they
    /// are durable. Adding an event again changes nothing.
    ///
    /// # Errors
    ///
    /// The database failed, or a number would have more than 250,000 events and polls.
    pub async fn append(&self, timelines: impl IntoIterator<Item = Timeline>) -> Result<u64> {
        let mut write: Write = self.write().await?;
        let added: u64 = write.append(timelines, false).await?;
        write.commit().await.map(|()| added)
    }

    /// The timelines that have this tracking number, the most recent last, with personal data.
    ///
    /// A subject that has none goes by `package 7` or `order 7`.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn timelines(&self, number: &str) -> Result<Vec<Timeline>> {
        self.view(number, View::All).await
    }

    pub(crate) async fn view(&self, number: &str, view: View) -> Result<Vec<Timeline>> {
        let rows: Rows = self.rows(&digest(&[number])).await?;
        join(&rows, |is_private| view == View::All || !is_private)
    }

    /// Starts an export. It does not stop writers, so it may have some of what they add meanwhile.
    pub fn export(&self) -> Export {
        Export { store: self.clone(), after: String::new() }
    }

    /// Removes all that is stored under a number, and returns whether there was anything: its
    /// timelines, its ONE Record objects with their events and grants, and its OTM consignments.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn erase(&self, number: &str) -> Result<bool> {
        let mut write: Write = self.write().await?;
        let (number, mut rows): (String, u64) = (digest(&[number]), 0);
        for delete in [
            "DELETE FROM otep_log WHERE number = $1",
            "DELETE FROM otep_grants WHERE object = $1 OR object IN (SELECT object FROM otep_objects WHERE number = $1)",
            "DELETE FROM otep_objects WHERE number = $1",
            "DELETE FROM otep_object_events WHERE number = $1",
            "DELETE FROM otep_entities WHERE number = $1 AND number <> ''",
        ] {
            rows += write.run(delete, &[&number]).await?;
        }
        write.commit().await?;
        // The old pages are still in SQLite's write-ahead log.
        if self.is_sqlite() {
            self.pool.execute("PRAGMA wal_checkpoint(TRUNCATE)").await.map_err(Error::database)?;
        }
        Ok(rows > 0)
    }

    /// The timeline whose subject has this UUID.
    pub(crate) async fn by_uuid(&self, uuid: &str) -> Result<Option<Timeline>> {
        let select = sqlx::query_scalar(
            "SELECT number FROM otep_log WHERE kind = 'subject' AND digest = $1",
        );
        let uuid: String = uuid.replace('\0', "");
        let Some(number): Option<String> =
            answered(select.bind(&uuid).fetch_optional(&self.pool)).await?
        else {
            return Ok(None);
        };
        let timelines: Vec<Timeline> = join(&self.rows(&number).await?, |_| true)?;
        Ok(timelines.into_iter().rfind(|timeline| timeline.subject.uuid().as_ref() == Some(&uuid)))
    }

    /// When something was last stored under a number.
    pub(crate) async fn last_change(&self, number: &str) -> Result<Option<Timestamp>> {
        let select = sqlx::query_scalar(
            "SELECT stored_at FROM otep_log WHERE number = $1 ORDER BY stored_at DESC LIMIT 1",
        );
        let at: Option<String> =
            answered(select.bind(digest(&[number])).fetch_optional(&self.pool)).await?;
        at.map(|at| at.parse().map_err(Error::corrupt)).transpose()
    }

    async fn rows(&self, number: &str) -> Result<Rows> {
        let select: &str = "SELECT COALESCE(string_agg(shipment || ' ' || kind || ' ' || is_private || ' ' || body, '\n'), '') \
                            FROM otep_log WHERE number = $1";
        answered(self.read_text(select, number)).await
    }
}

impl Write {
    /// Returns how many of the events were new.
    pub async fn append(
        &mut self,
        timelines: impl IntoIterator<Item = Timeline>,
        is_private: bool,
    ) -> Result<u64> {
        let entries =
            timelines.into_iter().flat_map(|timeline| entries::split(timeline, is_private));
        self.insert(entries.collect()).await
    }

    pub(super) async fn insert(&mut self, mut entries: Vec<Entry>) -> Result<u64> {
        // Servers that add rows in one order cannot deadlock.
        entries.sort();
        entries.dedup_by(|a, b| a.digest == b.digest);
        let (stored_at, mut added): (String, u64) = (now().to_string(), 0);
        for chunk in entries.chunks(CHUNK) {
            let row = |row: usize| {
                (1..=7)
                    .map(|column| format!("${}", row * 7 + column))
                    .collect::<Vec<String>>()
                    .join(",")
            };
            let values: String = (0..chunk.len()).map(row).collect::<Vec<String>>().join("),(");
            let mut insert = sqlx::query_scalar(AssertSqlSafe(format!(
                "INSERT INTO otep_log (number, digest, shipment, kind, is_private, body, stored_at) \
                 VALUES ({values}) ON CONFLICT DO NOTHING RETURNING kind"
            )));
            for Entry { number, digest, shipment, kind, is_private, body } in chunk {
                insert = insert.bind(number).bind(digest).bind(shipment).bind(*kind);
                insert = insert.bind(i64::from(*is_private)).bind(body).bind(&stored_at);
            }
            let kinds: Vec<String> =
                insert.fetch_all(&mut *self.transaction).await.map_err(Error::database)?;
            added += kinds.iter().filter(|kind| *kind == EVENT).count() as u64;
        }
        entries.dedup_by(|a, b| a.number == b.number);
        for chunk in entries.chunks(CHUNK) {
            self.check_size(chunk).await?;
        }
        Ok(added)
    }

    /// A read loads every row of its number, so no number may grow without end.
    async fn check_size(&mut self, entries: &[Entry]) -> Result<()> {
        let numbers: Vec<String> = (1..=entries.len()).map(|index| format!("${index}")).collect();
        let select = sqlx::query(AssertSqlSafe(format!(
            "SELECT 1 FROM otep_log WHERE number IN ({}) GROUP BY number HAVING COUNT(*) > {MOST_ROWS}",
            numbers.join(",")
        )));
        let select = entries.iter().fold(select, |select, entry| select.bind(&entry.number));
        match select.fetch_optional(&mut *self.transaction).await.map_err(Error::database)? {
            None => Ok(()),
            Some(_) => Err(Error::new(
                ErrorKind::TooLarge,
                format!(
                    "a number would have more than {MOST_ROWS} events and polls; erase it, or use another"
                ),
            )),
        }
    }
}

impl Export {
    /// The next timelines, or `None` after the last.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn next_page(&mut self) -> Result<Option<Vec<Timeline>>> {
        let select: &str =
            "SELECT DISTINCT number FROM otep_log WHERE number > $1 ORDER BY number LIMIT $2";
        let query = sqlx::query_scalar(select).bind(&self.after).bind(CHUNK as i64);
        let numbers: Vec<String> = answered(query.fetch_all(&self.store.pool)).await?;
        let mut page: Vec<Timeline> = Vec::new();
        for number in &numbers {
            let rows: Rows = self.store.rows(number).await?;
            page.extend(join(&rows, |is_private| !is_private)?);
            page.extend(
                join(&rows, |is_private| is_private)?
                    .into_iter()
                    .map(|t| t.with_extra(PRIVATE, true)),
            );
        }
        let Some(last) = numbers.into_iter().next_back() else { return Ok(None) };
        self.after = last;
        Ok(Some(page))
    }
}

/// `is_wanted` is told whether a row is private.
fn join(rows: &Rows, is_wanted: impl Fn(bool) -> bool) -> Result<Vec<Timeline>> {
    entries::join(rows.lines().filter_map(|row| {
        let mut columns = row.splitn(4, ' ');
        let [shipment, kind, is_private, body] =
            [(); 4].map(|()| columns.next().unwrap_or_default());
        is_wanted(is_private != "0").then_some([shipment, kind, body])
    }))
}
