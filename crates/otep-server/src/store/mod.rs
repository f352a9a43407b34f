//! The store: an append-only log that timelines are derived from. One SQL serves both databases.

mod entries;
mod grants;
mod log;
mod migrations;
mod objects;
mod otm;
mod readings;
mod tokens;

use std::{sync::Arc, time::Duration};

pub(crate) use entries::number_of;
pub use grants::{Grant, Grantee, Permission};
pub use log::Export;
pub(crate) use log::View;
pub(crate) use objects::{Object, PostedEvent};
pub(crate) use otm::{Key, Record};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use sha2::{Digest, Sha256};
use sqlx::{
    Any, AnyConnection, AnyPool, Connection, Executor, Transaction, any::AnyPoolOptions,
    pool::PoolConnection,
};
pub use tokens::{Access, Token};
use tokio::sync::{Mutex, OwnedMutexGuard};

use crate::{Error, ErrorKind, Result};

/// How long to wait for a connection before the database counts as down.
const PATIENCE: Duration = Duration::from_secs(3);

const SQLITE_READERS: usize = 8;

/// `FULL` makes each commit durable, and `secure_delete` overwrites what is erased.
const SQLITE_SETTINGS: &str =
    "PRAGMA busy_timeout = 20000; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON";

/// A SQLite file or a PostgreSQL database. Clones share their connections.
#[derive(Clone, Debug)]
pub struct Store {
    pool: AnyPool,
    /// SQLite has one writer at a time. A queue is quicker than its polling for the lock.
    sqlite_writer: Option<Arc<Mutex<()>>>,
    /// SQLite connections that are kept for reading. The pool pings each one that it gets back,
    /// which takes as long as a read.
    sqlite_readers: Arc<Mutex<Vec<PoolConnection<Any>>>>,
}

/// A transaction that writes.
pub(crate) struct Write {
    transaction: Transaction<'static, Any>,
    /// Held until the transaction ends.
    turn: Option<OwnedMutexGuard<()>>,
}

impl Store {
    /// Opens a file path or a `postgres://` URL, and makes or upgrades the tables.
    ///
    /// # Errors
    ///
    /// The database cannot be reached, or a later version wrote it.
    pub async fn open(database: &str) -> Result<Self> {
        sqlx::any::install_default_drivers();
        let is_postgres: bool = Self::is_url(database);
        let (url, options): (String, AnyPoolOptions) = match database.split_once("://") {
            _ if is_postgres => {
                (database.to_owned(), AnyPoolOptions::new().acquire_timeout(PATIENCE))
            }
            None => sqlite(database)?,
            Some((scheme, _)) => {
                return Err(Error::invalid(format!(
                    "unknown database `{scheme}`; give a file path or a `postgres://` URL"
                )));
            }
        };
        // A pool tries again until its time is up, and then does not say what was wrong.
        let probe = async {
            let mut connection: AnyConnection = AnyConnection::connect(&url).await?;
            connection.execute(if is_postgres { "SELECT 1" } else { SQLITE_SETTINGS }).await?;
            connection.close().await?;
            options.connect(&url).await
        };
        let outcome = tokio::time::timeout(PATIENCE * 10, probe).await;
        let pool: AnyPool = outcome.unwrap_or(Err(sqlx::Error::PoolTimedOut)).map_err(|cause| {
            let what: &str =
                if is_postgres { "PostgreSQL (check that it runs, and the URL)" } else { database };
            Error::new(ErrorKind::Unavailable, format!("cannot open {what}: {cause}"))
        })?;
        let store = Self {
            pool,
            sqlite_writer: (!is_postgres).then(Arc::default),
            sqlite_readers: Arc::default(),
        };
        store.migrate().await.map(|()| store)
    }

    /// Whether `database` names PostgreSQL, and not a file.
    pub fn is_url(database: &str) -> bool {
        database.starts_with("postgres://") || database.starts_with("postgresql://")
    }

    /// Closes every connection. A SQLite store is then one file again.
    pub async fn close(&self) {
        let closed = self.pool.close();
        self.sqlite_readers.lock().await.clear();
        closed.await;
    }

    pub(crate) async fn ping(&self) -> Result<()> {
        answered(self.pool.execute("SELECT version FROM otep_schema")).await.map(drop)
    }

    fn is_sqlite(&self) -> bool {
        self.sqlite_writer.is_some()
    }

    /// Runs the read that most requests make.
    async fn read_text(&self, sql: &'static str, parameter: &str) -> sqlx::Result<String> {
        let kept: Option<PoolConnection<Any>> = self.sqlite_readers.lock().await.pop();
        let mut connection: PoolConnection<Any> = match kept {
            Some(connection) => connection,
            None => self.pool.acquire().await?,
        };
        let text: String =
            sqlx::query_scalar(sql).bind(parameter).fetch_one(&mut *connection).await?;
        let mut readers = self.sqlite_readers.lock().await;
        if self.is_sqlite() && readers.len() < SQLITE_READERS && !self.pool.is_closed() {
            readers.push(connection);
        }
        Ok(text)
    }

    pub(crate) async fn write(&self) -> Result<Write> {
        let (turn, begin) = match &self.sqlite_writer {
            Some(writer) => (Some(Arc::clone(writer).lock_owned().await), "BEGIN IMMEDIATE"),
            None => (None, "BEGIN"),
        };
        let transaction = self.pool.begin_with(begin).await.map_err(Error::database)?;
        Ok(Write { transaction, turn })
    }
}

impl Write {
    /// Runs a statement whose parameters are all text, and returns how many rows it changed.
    async fn run(&mut self, sql: &'static str, parameters: &[&str]) -> Result<u64> {
        let query = parameters.iter().fold(sqlx::query(sql), |query, value| query.bind(*value));
        Ok(self.transaction.execute(query).await.map_err(Error::database)?.rows_affected())
    }

    /// When this returns, the write is durable.
    pub async fn commit(self) -> Result<()> {
        self.transaction.commit().await.map_err(Error::database)
    }
}

fn sqlite(path: &str) -> Result<(String, AnyPoolOptions)> {
    let path = std::path::absolute(path)
        .map_err(|e| Error::invalid(format!("no path for the store: {e}")))?;
    let url: String = format!(
        "sqlite:{}?mode=rwc",
        utf8_percent_encode(&path.to_string_lossy(), NON_ALPHANUMERIC)
    );
    let options: AnyPoolOptions = AnyPoolOptions::new()
        .max_connections(SQLITE_READERS as u32 + 2)
        .acquire_timeout(PATIENCE * 10)
        .test_before_acquire(false)
        .after_connect(|connection, _| {
            Box::pin(async { connection.execute(SQLITE_SETTINGS).await.map(drop) })
        });
    Ok((url, options))
}

/// Runs a read. A database that hangs is as good as down.
async fn answered<T>(query: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
    match tokio::time::timeout(PATIENCE * 3, query).await {
        Ok(outcome) => outcome.map_err(Error::database),
        Err(_) => Err(Error::new(ErrorKind::Unavailable, "the database does not answer")),
    }
}

/// The SHA-256 of `parts`, in hexadecimal. As a key, it is short and plain whatever the text is.
pub(crate) fn digest(parts: &[&str]) -> String {
    let add = |hash: Sha256, part: &&str| hash.chain_update(part).chain_update([0xff]);
    hex(&parts.iter().fold(Sha256::new(), add).finalize())
}

fn hex(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 0xf]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}

/// A random UUID.
pub(crate) fn new_id() -> Result<String> {
    Ok(uuid::Builder::from_random_bytes(random()?).into_uuid().to_string())
}

fn random<const N: usize>() -> Result<[u8; N]> {
    let mut bytes: [u8; N] = [0; N];
    getrandom::fill(&mut bytes)
        .map_err(|e| Error::new(ErrorKind::Unavailable, format!("no randomness: {e}")))?;
    Ok(bytes)
}

/// The time now, to the second.
pub(crate) fn now() -> otep::Timestamp {
    chrono::SubsecRound::trunc_subsecs(chrono::Utc::now(), 0).into()
}
