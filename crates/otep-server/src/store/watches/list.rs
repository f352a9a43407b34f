//! Reads watches as their owner sees them.

use sqlx::{FromRow, Row, any::AnyRow};

use super::{AT_ONCE, SourceStatus, StopReason, Watch, clock, flag, non_empty, timestamp};
use crate::{
    Error, Result,
    store::{Page, Shipment, Store, now, shipments::check_limit, sql::Field},
};

const SELECT: &str = "SELECT otep_watches.*, COALESCE((SELECT body FROM otep_shipments \
    WHERE number = otep_watches.number ORDER BY last_seen DESC LIMIT 1), '') AS shipment \
    FROM otep_watches";

/// A watch, before what its source and its shipment add to it.
struct Listed {
    id: String,
    added_at: i64,
    next_poll_at: i64,
    shipment: String,
    watch: Watch,
}

/// How many watches there are.
#[derive(Default)]
pub(crate) struct WatchCounts {
    pub all: u64,
    pub stopped: u64,
    pub with_errors: u64,
}

impl Store {
    /// A page of the watches, the newest first. `cursor` is the [`Page::next`] of the page before.
    ///
    /// ```no_run
    /// # async fn example(store: otep_server::Store) -> otep_server::Result<()> {
    /// for watch in store.watches(None, 100).await?.results {
    ///     println!("{}: {:?}", watch.tracking_number, watch.last_error);
    /// }
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The database failed, the cursor is not one, or the limit is not from 1 to 1,000.
    pub async fn watches(&self, cursor: Option<&str>, limit: usize) -> Result<Page<Watch>> {
        self.page_of_watches("", cursor, limit).await
    }

    pub(crate) async fn watches_with_errors(
        &self,
        cursor: Option<&str>,
        limit: usize,
    ) -> Result<Page<Watch>> {
        self.page_of_watches("AND last_error <> ''", cursor, limit).await
    }

    /// The watch of a number, however that is typed.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn watch(&self, number: &str) -> Result<Option<Watch>> {
        let Some(id) = self.find_watch_id(number).await? else { return Ok(None) };
        self.watch_by_id(&id).await
    }

    pub(super) async fn watch_by_id(&self, id: &str) -> Result<Option<Watch>> {
        let rows = self.fetch(format!("{SELECT} WHERE id = $1"), &[id.into()]).await?;
        Ok(self.complete_watches(rows).await?.pop())
    }

    pub(crate) async fn count_watches(&self) -> Result<WatchCounts> {
        let select = "SELECT COUNT(*), COUNT(NULLIF(stop_reason, '')), COUNT(NULLIF(last_error, '')) \
            FROM otep_watches";
        let (all, stopped, with_errors): (i64, i64, i64) =
            self.fetch(select, &[]).await?.pop().unwrap_or_default();
        Ok(WatchCounts {
            all: all.unsigned_abs(),
            stopped: stopped.unsigned_abs(),
            with_errors: with_errors.unsigned_abs(),
        })
    }

    async fn page_of_watches(
        &self,
        condition: &'static str,
        cursor: Option<&str>,
        limit: usize,
    ) -> Result<Page<Watch>> {
        check_limit(limit)?;
        let (added_at, id) = cursor.map_or(Ok((i64::MAX, "")), parse_cursor)?;
        let select = format!(
            "{SELECT} WHERE (added_at, id) < ($1, $2) {condition} \
             ORDER BY added_at DESC, id DESC LIMIT $3"
        );
        let fields: [Field; 3] = [added_at.into(), id.into(), (limit as i64 + 1).into()];
        let mut rows: Vec<Listed> = self.fetch(select, &fields).await?;
        let mut next = None;
        if rows.len() > limit {
            rows.truncate(limit);
            next = rows.last().map(|last| format!("{}.{}", last.added_at, last.id));
        }
        Ok(Page { results: self.complete_watches(rows).await?, next })
    }

    async fn complete_watches(&self, rows: Vec<Listed>) -> Result<Vec<Watch>> {
        let sources = self.source_statuses().await?;
        rows.into_iter().map(|row| row.complete(&sources)).collect()
    }
}

fn parse_cursor(cursor: &str) -> Result<(i64, &str)> {
    if let Some((added_at, id)) = cursor.split_once('.')
        && let Ok(added_at) = added_at.parse()
        && id.bytes().all(|byte| byte.is_ascii_hexdigit())
    {
        return Ok((added_at, id));
    }
    Err(Error::invalid("the cursor must be the `next` of an earlier page"))
}

impl Listed {
    fn complete(self, sources: &[SourceStatus]) -> Result<Watch> {
        let mut watch = self.watch;
        if !self.shipment.is_empty() {
            let shipment = Shipment::from_body(&self.shipment, now())?;
            watch.state = Some(shipment.state);
            watch.stored_as = Some(shipment.tracking_number);
        }
        let lacks_credentials = watch.source.is_none() && self.next_poll_at != AT_ONCE;
        if watch.stopped || lacks_credentials {
            return Ok(watch);
        }

        let now = clock();
        let mut due_at = if self.next_poll_at == AT_ONCE { now } else { self.next_poll_at };
        if let Some(source) = sources.iter().find(|own| watch.source.as_ref() == Some(&own.name)) {
            let free_at = source.free_at(now);
            if due_at <= now.max(free_at) {
                watch.last_error = watch.last_error.or_else(|| source.hindrance(now));
            }
            due_at = due_at.max(free_at);
        }
        watch.next_poll_at = Some(timestamp(due_at));
        Ok(watch)
    }
}

impl FromRow<'_, AnyRow> for Listed {
    fn from_row(row: &AnyRow) -> sqlx::Result<Self> {
        let added_at = row.try_get("added_at")?;
        let last_poll_at: i64 = row.try_get("last_poll_at")?;
        let stop_reason: String = row.try_get("stop_reason")?;
        let watch = Watch {
            tracking_number: row.try_get("tracking_number")?,
            carrier: non_empty(row.try_get("carrier")?),
            via: non_empty(row.try_get("via")?),
            register: flag(row, "may_register")?,
            source: non_empty(row.try_get("source")?),
            stored_as: None,
            state: None,
            added_at: timestamp(added_at),
            last_poll_at: (last_poll_at != 0).then(|| timestamp(last_poll_at)),
            next_poll_at: None,
            last_error: non_empty(row.try_get("last_error")?),
            stopped: !stop_reason.is_empty(),
            stop_reason: StopReason::ALL.into_iter().find(|own| own.as_str() == stop_reason),
        };
        Ok(Self {
            id: row.try_get("id")?,
            added_at,
            next_poll_at: row.try_get("next_poll_at")?,
            shipment: row.try_get("shipment")?,
            watch,
        })
    }
}
