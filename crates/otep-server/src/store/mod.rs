//! The store: an append-only log that timelines are derived from. One SQL serves both databases.

mod air_shipments;
mod backup;
mod blobs;
mod changes;
mod entries;
mod erase;
mod erase_otm;
mod estimates;
mod grants;
mod group;
mod health;
mod ids;
mod insert;
mod links;
mod load;
mod log;
mod look_up;
mod migrations;
mod objects;
mod otm;
mod outbox;
mod prune;
mod pushes;
mod readings;
mod repeats;
mod sessions;
mod shipments;
mod size;
mod sql;
mod sqlite;
mod subscriptions;
mod tokens;
pub(crate) mod watches;
mod webhooks;

use std::{collections::BTreeSet, path::PathBuf, sync::Arc, time::Duration};

pub(crate) use blobs::Blobs;
pub use changes::{Change, ChangeKind, Changes};
pub(crate) use entries::{Additions, number_of};
pub use erase::Erased;
pub use grants::{Grant, Grantee, Permission};
use ids::random_hex;
pub(crate) use ids::{digest, new_id, now};
use load::Oversize;
pub use log::Export;
pub(crate) use log::View;
pub(crate) use look_up::Found;
pub(crate) use objects::{Object, PostedEvent, scan_key};
pub(crate) use otm::{Key, Record};
pub(crate) use outbox::{Delivery, DeliveryKind, Lease, NewDelivery, Verdict};
pub(crate) use sessions::new_secret;
pub(crate) use shipments::UncodedScans;
pub use shipments::{Page, Shipment, ShipmentFilter};
use sql::{Field, Row};
use sqlx::{
    Any, AnyConnection, AnyPool, AssertSqlSafe, Connection, Executor, Transaction,
    any::AnyPoolOptions, pool::PoolConnection,
};
pub(crate) use subscriptions::{EVENT_RECEIVED, MOST_PENDING, OBJECT_CREATED, Received};
pub use subscriptions::{RequestStatus, Subscription, Topic};
pub use tokens::{Access, Token};
use tokio::sync::{Mutex, OwnedMutexGuard};
pub use watches::{NewWatch, StopReason, Watch};
pub(crate) use webhooks::Endpoint;
pub use webhooks::{FailedDelivery, NewWebhook, Webhook};

use crate::{Error, ErrorKind, Result};

/// How long to wait for a connection before the database counts as down.
const PATIENCE: Duration = Duration::from_secs(3);

/// How many rows one statement adds or asks for, and how many numbers one page of an export has.
const CHUNK: usize = 100;

/// A write on PostgreSQL does not rest on the server's defaults. Under a stricter isolation, two
/// that add the same row would fail, and without `synchronous_commit` a crash would lose them. Its
/// lock, whose key is `oter` in ASCII, is shared among all writes but an erase.
const POSTGRES_BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED; \
    SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'; \
    SELECT pg_advisory_xact_lock_shared(1869899122)";

/// A SQLite file or a PostgreSQL database. Clones share their connections.
#[derive(Clone, Debug)]
pub struct Store {
    pool: AnyPool,
    /// The connections for writes. On PostgreSQL, they are the same pool.
    writers: AnyPool,
    sqlite_file: Option<Arc<PathBuf>>,
    /// SQLite has one writer at a time. A queue is quicker than its polling for the lock.
    sqlite_writer: Option<Arc<Mutex<()>>>,
    /// SQLite connections that are kept for reading. The pool pings each one that it gets back,
    /// which takes as long as a read.
    sqlite_readers: Arc<Mutex<Vec<PoolConnection<Any>>>>,
    /// No write may make a number so large that reading it takes more memory than this.
    read_memory: usize,
    /// The small writes that wait to be committed together.
    queue: Arc<group::Queue>,
    /// Held by the write that has a large number in memory.
    large_number: Arc<Mutex<()>>,
    /// A worker and a router share nothing but their store, so this is where one finds the other's.
    pub(crate) poll_metrics: watches::PollMetrics,
}

/// A transaction that writes.
pub(crate) struct Write {
    transaction: Transaction<'static, Any>,
    /// Held until the transaction ends.
    turn: Option<OwnedMutexGuard<()>>,
    read_memory: usize,
    large_number: Arc<Mutex<()>>,
    /// The digests of the numbers that it has added to. Their rows are derived when it commits.
    grown: BTreeSet<String>,
    /// The fingerprints of the rows that it has added, by which subscribers' news is found.
    fresh_rows: Vec<u64>,
}

impl Store {
    /// Opens a file path or a `postgres://` URL, and makes or upgrades the tables. A new file is for
    /// its owner alone.
    ///
    /// ```no_run
    /// # async fn example() -> otep_server::Result<()> {
    /// use otep_server::Store;
    ///
    /// let in_a_file = Store::open("otep.db").await?;
    /// let on_a_server = Store::open("postgres://otep@db.example.com/tracking").await?;
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The database cannot be reached, or a later version wrote it.
    pub async fn open(database: &str) -> Result<Self> {
        sqlx::any::install_default_drivers();
        let store = if Self::is_url(database) {
            Self::open_postgres(database).await?
        } else if let Some((scheme, _)) = database.split_once("://") {
            return Err(Error::invalid(format!(
                "unknown database `{scheme}`; give a file path or a `postgres://` URL"
            )));
        } else {
            Self::open_sqlite(database).await?
        };
        store.migrate().await?;
        Ok(store)
    }

    async fn open_postgres(url: &str) -> Result<Self> {
        match connect(url, AnyPoolOptions::new().acquire_timeout(PATIENCE)).await {
            Ok(pool) => Ok(Self::new(pool, None)),
            Err(error) => {
                Err(error.during("cannot open PostgreSQL (check that it runs, and the URL)"))
            }
        }
    }

    async fn open_sqlite(path: &str) -> Result<Self> {
        let file = sqlite::create(path)?;
        match connect(&sqlite::url(&file), sqlite::pool_options()).await {
            Ok(pool) => {
                Ok(Self { writers: sqlite::writer_pool(&file)?, ..Self::new(pool, Some(file)) })
            }
            Err(error) => Err(error.during(format!("cannot open {path}"))),
        }
    }

    fn new(pool: AnyPool, sqlite_file: Option<PathBuf>) -> Self {
        Self {
            writers: pool.clone(),
            pool,
            sqlite_writer: if sqlite_file.is_some() { Some(Arc::default()) } else { None },
            sqlite_file: sqlite_file.map(Arc::new),
            sqlite_readers: Arc::default(),
            read_memory: usize::MAX,
            queue: Arc::default(),
            large_number: Arc::default(),
            poll_metrics: watches::PollMetrics::default(),
        }
    }

    /// The same store, which lets no number grow past what can be read in this much memory.
    pub(crate) fn with_read_memory(self, read_memory: usize) -> Self {
        // Writes that are committed together must share that limit.
        Self { read_memory, queue: Arc::default(), ..self }
    }

    /// Whether `database` names PostgreSQL, and not a file.
    pub fn is_url(database: &str) -> bool {
        database.starts_with("postgres://") || database.starts_with("postgresql://")
    }

    /// Closes every connection. A SQLite store is then one file again.
    pub async fn close(&self) {
        self.writers.close().await;
        let closed = self.pool.close();
        self.sqlite_readers.lock().await.clear();
        closed.await;
    }

    fn is_sqlite(&self) -> bool {
        self.sqlite_writer.is_some()
    }

    /// Runs a read. `sql` must hold nothing that came from outside.
    async fn fetch<T: Row>(&self, sql: impl Into<String>, fields: &[Field<'_>]) -> Result<Vec<T>> {
        let arguments = sql::arguments(fields)?;
        let query = sqlx::query_as_with::<Any, T, _>(AssertSqlSafe(sql.into()), arguments);
        with_timeout(async {
            let mut connection = self.reader().await?;
            let rows = query.fetch_all(&mut *connection).await?;
            self.keep_reader(connection).await;
            Ok(rows)
        })
        .await
    }

    async fn reader(&self) -> sqlx::Result<PoolConnection<Any>> {
        let kept = self.sqlite_readers.lock().await.pop();
        match kept {
            Some(connection) => Ok(connection),
            None => self.pool.acquire().await,
        }
    }

    async fn keep_reader(&self, connection: PoolConnection<Any>) {
        let mut readers = self.sqlite_readers.lock().await;
        if self.is_sqlite() && readers.len() < sqlite::READERS && !self.pool.is_closed() {
            readers.push(connection);
        }
    }

    /// Runs one statement as a write of its own, and returns how many rows it changed.
    async fn run(&self, sql: &'static str, parameters: &[&str]) -> Result<u64> {
        let mut write = self.write().await?;
        let rows = write.run(sql, parameters).await?;
        write.commit().await?;
        Ok(rows)
    }

    pub(crate) async fn write(&self) -> Result<Write> {
        self.begin(POSTGRES_BEGIN.to_owned()).await
    }

    /// A write beside which no other runs, on any server.
    async fn write_alone(&self) -> Result<Write> {
        self.begin(POSTGRES_BEGIN.replace("_lock_shared", "_lock")).await
    }

    async fn begin(&self, on_postgres: String) -> Result<Write> {
        let (turn, begin) = match &self.sqlite_writer {
            Some(writer) => (Some(Arc::clone(writer).lock_owned().await), "BEGIN IMMEDIATE".into()),
            None => (None, on_postgres),
        };
        let begun = self.writers.begin_with(AssertSqlSafe(begin)).await;
        Ok(Write {
            transaction: begun.map_err(Error::database)?,
            turn,
            read_memory: self.read_memory,
            large_number: Arc::clone(&self.large_number),
            grown: BTreeSet::new(),
            fresh_rows: Vec::new(),
        })
    }
}

impl Write {
    /// Runs a statement whose parameters are all text, and returns how many rows it changed.
    async fn run(&mut self, sql: &'static str, parameters: &[&str]) -> Result<u64> {
        let mut query = sqlx::query(sql);
        for parameter in parameters {
            query = query.bind(*parameter);
        }
        Ok(self.transaction.execute(query).await.map_err(Error::database)?.rows_affected())
    }

    /// Whether a query whose parameters are all text finds any row.
    async fn finds_any(&mut self, sql: &'static str, parameters: &[&str]) -> Result<bool> {
        Ok(!self.texts(sql, parameters).await?.is_empty())
    }

    /// Runs a query whose parameters are all text, and returns its one column.
    async fn texts(&mut self, sql: &'static str, parameters: &[&str]) -> Result<Vec<String>> {
        let mut query = sqlx::query_scalar(sql);
        for parameter in parameters {
            query = query.bind(*parameter);
        }
        query.fetch_all(&mut *self.transaction).await.map_err(Error::database)
    }

    /// When this returns, the write is durable.
    pub async fn commit(mut self) -> Result<()> {
        self.refresh_grown().await?;
        self.transaction.commit().await.map_err(Error::database)
    }

    /// Derives the rows of the numbers that were added to, and tells those who follow them.
    async fn refresh_grown(&mut self) -> Result<()> {
        let grown = Vec::from_iter(std::mem::take(&mut self.grown));
        self.refresh(&grown, Oversize::Refuse).await?;
        self.publish_timelines(&grown).await
    }

    fn is_sqlite(&self) -> bool {
        self.turn.is_some()
    }
}

/// A pool tries again until its time is up, and then does not say what was wrong. So one
/// connection is tried first.
async fn connect(url: &str, options: AnyPoolOptions) -> Result<AnyPool> {
    let attempt = async {
        let mut connection = AnyConnection::connect(url).await?;
        connection.execute(if Store::is_url(url) { "SELECT 1" } else { sqlite::SETTINGS }).await?;
        connection.close().await?;
        options.connect(url).await
    };
    let outcome = tokio::time::timeout(PATIENCE * 10, attempt).await;
    outcome.unwrap_or(Err(sqlx::Error::PoolTimedOut)).map_err(Error::database)
}

/// Runs a read. A database that hangs is as good as down.
async fn with_timeout<T>(query: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
    match tokio::time::timeout(PATIENCE * 3, query).await {
        Ok(outcome) => outcome.map_err(Error::database),
        Err(_) => Err(Error::new(ErrorKind::Unavailable, "the database does not answer")),
    }
}
