//! How large a number may grow. A read loads every row of its number.

use sqlx::{Any, Executor};

use super::{Write, with_timeout};
use crate::{
    Error, ErrorKind, Result,
    budget::{Budget, tree_cost},
};

const MOST_ROWS: i64 = 250_000;
const MOST_BYTES: i64 = 256 << 20;

/// The memory that a plain read takes for each row, and for each byte of the rows.
pub(super) const ROW_COST: i64 = 2200;
pub(super) const BYTE_COST: i64 = 5;

/// Of a request's memory, a plain read may take this many eighths. The answer needs the rest.
const EIGHTHS: i64 = 5;

/// An OTM entity may be this part of a request's memory: a tenth.
const ENTITY_SHARE: usize = 10;

/// How much of the log one number has.
pub(super) struct Size {
    /// A digest.
    pub number: String,
    pub rows: i64,
    pub bytes: i64,
    /// When its last row was added.
    pub stored_at: String,
}

impl Size {
    /// The memory that a plain read of it takes.
    pub fn cost(&self) -> usize {
        usize::try_from(self.rows * ROW_COST + self.bytes * BYTE_COST).unwrap_or(usize::MAX)
    }
}

/// Members that OTEP does not know are held as trees, of which a merge makes copies. With many tiny
/// values, those cost more than the size of the rows shows.
pub(super) fn cost_with_trees(plain_cost: usize, rows: &str) -> usize {
    let excess = tree_cost(rows).saturating_sub(plain_cost);
    plain_cost.saturating_add(excess.saturating_mul(4))
}

impl Write {
    /// The size of each of these numbers that is in the log. They are digests.
    pub(super) async fn sizes(&mut self, numbers: &[String]) -> Result<Vec<Size>> {
        let select = "SELECT number, COUNT(*), CAST(SUM(octet_length(body)) AS BIGINT), MAX(stored_at) \
            FROM otep_log WHERE number IN {} GROUP BY number ORDER BY number";
        let mut sizes = Vec::new();
        for (number, rows, bytes, stored_at) in self.with_keys(select, numbers).await? {
            sizes.push(Size { number, rows, bytes, stored_at });
        }
        Ok(sizes)
    }

    /// Fails if no request could read a number of this [cost](cost_with_trees).
    pub(super) fn check_cost(&self, cost: usize) -> Result<()> {
        if cost <= self.read_memory {
            return Ok(());
        }
        let message = "a number would have too many small values for a request to read; send less \
            in `raw` and in members of your own, or raise the server's `--request-memory`";
        Err(Error::new(ErrorKind::TooLarge, message))
    }

    /// Fails if a number has too many ONE Record events, which are kept whole beside its log.
    pub(super) async fn check_posted_size(&mut self, number: &str) -> Result<()> {
        let select = sqlx::query_as(
            "SELECT COUNT(*), CAST(COALESCE(SUM(octet_length(body)), 0) AS BIGINT) \
             FROM otep_object_events WHERE number = $1",
        );
        let size = select.bind(number).fetch_one(&mut *self.transaction).await;
        let (rows, bytes) = size.map_err(Error::database)?;
        self.check_size(rows, bytes)
    }

    /// An OTM entity that grew past this could not be read, and so could never be changed again.
    pub(super) fn check_entity_size(&self, bytes: usize) -> Result<()> {
        let most = self.read_memory / ENTITY_SHARE;
        if bytes <= most {
            return Ok(());
        }
        let message = format!(
            "an entity would have {bytes} bytes with all that stands inline in it, and may have \
             {most}; send photos as links or as documents of their own, or raise the server's \
             `--request-memory`"
        );
        Err(Error::new(ErrorKind::TooLarge, message))
    }

    pub(super) fn check_size(&self, rows: i64, bytes: i64) -> Result<()> {
        let read_memory = i64::try_from(self.read_memory).unwrap_or(i64::MAX);
        let excess = if rows > MOST_ROWS {
            format!("more than {MOST_ROWS} events and polls; erase it, or use another")
        } else if bytes > MOST_BYTES {
            format!("more than {} MiB of events; erase it, or use another", MOST_BYTES >> 20)
        } else if rows * ROW_COST + bytes * BYTE_COST > read_memory / 8 * EIGHTHS {
            format!(
                "{rows} events and polls in {bytes} bytes, which is too much for a request to read; \
                 erase it, use another, or raise the server's `--request-memory`"
            )
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::TooLarge, format!("a number would have {excess}")))
    }
}

/// Loads JSON that will be parsed, and pays for its trees.
pub(super) async fn bodies_within<'c>(
    database: impl Executor<'c, Database = Any>,
    select: &'static str,
    key: &str,
    budget: &Budget,
) -> Result<Vec<String>> {
    let bodies = texts_within(database, select, key, budget).await?;
    for body in &bodies {
        budget.spend(parsing_cost(body))?;
    }
    Ok(bodies)
}

/// The memory that a row takes on its way from the database, and as a tree.
pub(super) fn parsing_cost(body: &str) -> usize {
    tree_cost(body) + 3 * body.len()
}

/// Loads rows only if there is room for them, and pays nothing.
///
/// `select` takes a key and a count of bytes. If the rows have more than that together, it must give
/// empty texts in their place.
pub(super) async fn texts_within<'c>(
    database: impl Executor<'c, Database = Any>,
    select: &'static str,
    key: &str,
    budget: &Budget,
) -> Result<Vec<String>> {
    let most_bytes = i64::try_from(budget.left()).unwrap_or(i64::MAX) / BYTE_COST;
    let query = sqlx::query_scalar(select).bind(key).bind(most_bytes);
    let texts: Vec<String> = with_timeout(query.fetch_all(database)).await?;
    if texts.iter().any(String::is_empty) {
        return Err(budget.refusal());
    }
    budget.check(0)?;
    Ok(texts)
}
