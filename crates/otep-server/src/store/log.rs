//! The log, and reading timelines from it.

use otep::{Timeline, Timestamp};

use super::{
    CHUNK, Store, digest,
    entries::{self, Additions, PRIVATE},
    size::{BYTE_COST, ROW_COST, cost_with_trees},
    with_timeout,
};
use crate::{Error, Result, budget::Budget};

/// A number's rows, one on each line: shipment, kind, whether it is private, and body. One row
/// from the database costs far less than many.
pub(super) type Rows = String;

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
    /// are durable. An event with no `recorded_at` gets the time now, and adding an event again
    /// changes nothing. Of the estimates of delivery that come with one newest scan, the last to be
    /// added counts.
    ///
    /// ```no_run
    /// # async fn example(store: otep_server::Store) -> Result<(), Box<dyn std::error::Error>> {
    /// let reply = std::fs::read_to_string("ups.json")?;
    /// let timelines = otep::Reader::new().read(&reply)?.timelines;
    /// let new_events = store.append(timelines).await?;
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The database failed, or a number would have more than 250,000 events and polls, or 256 MiB.
    pub async fn append(&self, timelines: impl IntoIterator<Item = Timeline>) -> Result<u64> {
        let mut additions = Additions::default();
        for timeline in timelines {
            additions.add(timeline, false);
        }
        self.insert(additions).await
    }

    /// The timelines that have this tracking number, the most recent last, with personal data.
    ///
    /// A subject that has none goes by `package 7` or `order 7`.
    ///
    /// ```no_run
    /// # async fn example(store: otep_server::Store) -> otep_server::Result<()> {
    /// if let Some(latest) = store.timelines("SR123").await?.pop() {
    ///     println!("{:?}", latest.current_status);
    /// }
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn timelines(&self, number: &str) -> Result<Vec<Timeline>> {
        self.view(number, View::All, &Budget::unlimited()).await
    }

    pub(crate) async fn view(
        &self,
        number: &str,
        view: View,
        budget: &Budget,
    ) -> Result<Vec<Timeline>> {
        let rows = self.rows(&digest(&[number]), budget).await?;
        join(&rows, |is_private| view == View::All || !is_private)
    }

    /// The most recent shipment with this number, whoever told of it.
    pub(crate) async fn latest(&self, number: &str, budget: &Budget) -> Result<Option<Timeline>> {
        Ok(self.view(number, View::All, budget).await?.pop())
    }

    /// Starts an export. It does not stop writers, so it may have some of what they add meanwhile.
    pub fn export(&self) -> Export {
        Export { store: self.clone(), after: String::new() }
    }

    /// The timeline whose subject has this UUID.
    pub(crate) async fn by_uuid(&self, uuid: &str, budget: &Budget) -> Result<Option<Timeline>> {
        let select = sqlx::query_scalar(
            "SELECT number FROM otep_log WHERE kind = 'subject' AND digest = $1",
        );
        // PostgreSQL refuses text with a NUL in it.
        let uuid = uuid.replace('\0', "");
        let number: Option<String> =
            with_timeout(select.bind(&uuid).fetch_optional(&self.pool)).await?;
        let Some(number) = number else { return Ok(None) };
        let timelines = join(&self.rows(&number, budget).await?, |_| true)?;
        Ok(timelines.into_iter().rfind(|timeline| timeline.subject.uuid().as_ref() == Some(&uuid)))
    }

    /// When something was last stored under a number.
    pub(crate) async fn last_change(&self, number: &str) -> Result<Option<Timestamp>> {
        let select = sqlx::query_scalar(
            "SELECT stored_at FROM otep_log WHERE number = $1 ORDER BY stored_at DESC LIMIT 1",
        );
        let at: Option<String> =
            with_timeout(select.bind(digest(&[number])).fetch_optional(&self.pool)).await?;
        let Some(at) = at else { return Ok(None) };
        Ok(Some(at.parse().map_err(Error::corrupt)?))
    }

    /// When something was first stored under a number.
    pub(crate) async fn first_change(&self, number: &str) -> Result<Option<Timestamp>> {
        let select = "SELECT stored_at FROM otep_log WHERE number = $1 ORDER BY stored_at LIMIT 1";
        let rows: Vec<(String,)> = self.fetch(select, &[digest(&[number]).into()]).await?;
        rows.first().map(|(at,)| at.parse().map_err(Error::corrupt)).transpose()
    }

    /// The database works out what the rows will cost, and sends them only if the budget has that.
    async fn rows(&self, number: &str, budget: &Budget) -> Result<Rows> {
        let select = "SELECT cost, CASE WHEN cost BETWEEN 1 AND $4 THEN ( \
                SELECT string_agg(shipment || ' ' || kind || ' ' || is_private || ' ' || body, '\n') \
                FROM otep_log WHERE number = $1) ELSE '' END \
            FROM (SELECT CAST(COUNT(*) * $2 + COALESCE(SUM(octet_length(body)), 0) * $3 AS BIGINT) AS cost \
                FROM otep_log WHERE number = $1) AS size";
        let left = i64::try_from(budget.left()).unwrap_or(i64::MAX);
        let fields = [number.into(), ROW_COST.into(), BYTE_COST.into(), left.into()];
        let (cost, rows): (i64, Rows) =
            self.fetch(select, &fields).await?.pop().unwrap_or_default();
        budget.spend(cost_with_trees(usize::try_from(cost).unwrap_or(usize::MAX), &rows))?;
        Ok(rows)
    }

    /// A text that is another whenever the number's timelines or objects are.
    pub(crate) async fn revision(&self, number: &str) -> Result<Option<String>> {
        let select = "SELECT revision || (SELECT COUNT(*) FROM otep_objects WHERE number = $1) \
            FROM otep_numbers WHERE number = $1";
        let mut rows: Vec<(String,)> = self.fetch(select, &[digest(&[number]).into()]).await?;
        Ok(rows.pop().map(|(revision,)| revision))
    }
}

impl Export {
    /// The next timelines, or `None` after the last.
    ///
    /// ```no_run
    /// # async fn example(store: otep_server::Store) -> otep_server::Result<()> {
    /// let mut export = store.export();
    /// while let Some(timelines) = export.next_page().await? {
    ///     for timeline in timelines {
    ///         println!("{}", timeline.to_json());
    ///     }
    /// }
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn next_page(&mut self) -> Result<Option<Vec<Timeline>>> {
        let select =
            "SELECT DISTINCT number FROM otep_log WHERE number > $1 ORDER BY number LIMIT $2";
        let query = sqlx::query_scalar(select).bind(&self.after).bind(CHUNK as i64);
        let numbers: Vec<String> = with_timeout(query.fetch_all(&self.store.pool)).await?;
        let mut page = Vec::new();
        for number in &numbers {
            let rows = self.store.rows(number, &Budget::unlimited()).await?;
            page.extend(join(&rows, |is_private| !is_private)?);
            for timeline in join(&rows, |is_private| is_private)? {
                page.push(timeline.with_extra(PRIVATE, true));
            }
        }
        let Some(last) = numbers.into_iter().next_back() else { return Ok(None) };
        self.after = last;
        Ok(Some(page))
    }
}

/// `is_wanted` is told whether a row is private.
pub(super) fn join(rows: &Rows, is_wanted: impl Fn(bool) -> bool) -> Result<Vec<Timeline>> {
    entries::join(columns(rows, is_wanted))
}

/// The shipment, kind and body of each row that is wanted.
pub(super) fn columns(
    rows: &Rows,
    is_wanted: impl Fn(bool) -> bool,
) -> impl Iterator<Item = [&str; 3]> {
    rows.lines().filter_map(move |row| {
        let mut columns = row.splitn(4, ' ');
        let shipment = columns.next()?;
        let kind = columns.next()?;
        let is_private = columns.next()? != "0";
        let body = columns.next().unwrap_or_default();
        if is_wanted(is_private) { Some([shipment, kind, body]) } else { None }
    })
}
