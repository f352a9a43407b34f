//! What only SQLite needs: its file, its settings, and its write-ahead log.

use std::{
    fs::OpenOptions,
    io,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use sqlx::{AnyConnection, AnyPool, Connection, Executor, any::AnyPoolOptions};

use super::{PATIENCE, Store};
use crate::{Error, ErrorKind, Result};

pub(super) const READERS: usize = 8;

/// `FULL` makes each commit durable, and on macOS that takes `fullfsync` too. `secure_delete`
/// overwrites what is erased.
pub(super) const SETTINGS: &str = "PRAGMA busy_timeout = 20000; PRAGMA synchronous = FULL; \
    PRAGMA fullfsync = ON; PRAGMA checkpoint_fullfsync = ON; PRAGMA secure_delete = ON";

/// For the one connection that writes. It keeps its cache from one write to the next, and a
/// statement's undo log off the disk. A page that many writes change goes into the file only once
/// for each 32 MiB of log, which is then cut back to that size.
const WRITER_SETTINGS: &str = "PRAGMA cache_size = -16384; PRAGMA temp_store = MEMORY; \
    PRAGMA wal_autocheckpoint = 8000; PRAGMA journal_size_limit = 40000000";

/// How long to wait for other programs to finish their reads, before old pages count as stuck.
const PURGE_PATIENCE: Duration = Duration::from_secs(5);

/// Makes the file, for its owner alone, unless it is there. SQLite gives its log the same mode.
pub(super) fn create(path: &str) -> Result<PathBuf> {
    let file = absolute(path)?;
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    match options.open(&file) {
        Err(cause) if !file.exists() => {
            Err(file_error(cause).during(format!("cannot open {path}")))
        }
        _ => Ok(file),
    }
}

pub(super) fn absolute(path: &str) -> Result<PathBuf> {
    std::path::absolute(path)
        .map_err(|cause| Error::caused(ErrorKind::Invalid, "no path for the store", cause))
}

pub(super) fn file_error(cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Error::disk_full(cause),
        _ => Error::new(ErrorKind::Unavailable, cause.to_string()).with_cause(cause),
    }
}

pub(super) fn url(file: &Path) -> String {
    format!("sqlite:{}?mode=rw", utf8_percent_encode(&file.to_string_lossy(), NON_ALPHANUMERIC))
}

pub(super) fn pool_options() -> AnyPoolOptions {
    AnyPoolOptions::new()
        .max_connections(READERS as u32 + 2)
        .acquire_timeout(PATIENCE * 10)
        .test_before_acquire(false)
        .after_connect(|connection, _| {
            Box::pin(async { connection.execute(SETTINGS).await.map(drop) })
        })
}

/// The pool of the one connection that writes.
pub(super) fn writer_pool(file: &Path) -> Result<AnyPool> {
    let options = pool_options().max_connections(1).after_connect(|connection, _| {
        Box::pin(async {
            connection.execute(SETTINGS).await?;
            connection.execute(WRITER_SETTINGS).await.map(drop)
        })
    });
    options.connect_lazy(&url(file)).map_err(Error::database)
}

impl Store {
    /// With it, readers never wait for a writer. The switch does not wait for a lock by itself.
    pub(super) async fn use_write_ahead_log(&self) -> Result<()> {
        let mut tries = 0;
        loop {
            let Err(cause) = self.pool.execute("PRAGMA journal_mode = WAL").await else {
                return Ok(());
            };
            tries += 1;
            if tries == 100 {
                return Err(Error::database(cause));
            }
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    }
}

/// Writes the log into the file and empties it, so that no old page is left in either. Returns
/// whether that worked: it cannot while another program reads the store as it was.
pub(super) async fn purge_old_pages(file: &Path) -> sqlx::Result<bool> {
    let mut connection = AnyConnection::connect(&url(file)).await?;
    connection.execute(SETTINGS).await?;
    // A checkpoint keeps every writer out while it waits for readers, so it waits only a moment.
    connection.execute("PRAGMA busy_timeout = 25").await?;

    let start = Instant::now();
    let is_purged = loop {
        let checkpoint = sqlx::query_scalar("PRAGMA wal_checkpoint(TRUNCATE)");
        let is_blocked: i64 = checkpoint.fetch_one(&mut connection).await?;
        if is_blocked == 0 || start.elapsed() > PURGE_PATIENCE {
            break is_blocked == 0;
        }
        tokio::time::sleep(Duration::from_millis(150)).await;
    };
    connection.close().await?;
    Ok(is_purged)
}
