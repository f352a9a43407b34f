//! Brings the tables up to this version. A released migration is never edited: add the next one.

use sqlx::Executor;

use super::{Store, Write};
use crate::{Error, ErrorKind, Result};

const MIGRATIONS: &[&str] =
    &[include_str!("../../migrations/1_log.sql"), include_str!("../../migrations/2_doors.sql")];

impl Store {
    pub(super) async fn migrate(&self) -> Result<()> {
        let mut write: Write = self.write().await?;
        let found: usize = version(&mut write).await.map_err(Error::database)?;
        let Some(pending) = MIGRATIONS.get(found..) else {
            let known: usize = MIGRATIONS.len();
            let message: String = format!(
                "the store has version {found}, and this otep knows only up to {known}; use a newer otep"
            );
            return Err(Error::new(ErrorKind::NewerStore, message));
        };
        for (version, migration) in (found as i64 + 1..).zip(pending) {
            write.transaction.execute(*migration).await.map_err(Error::database)?;
            let record = sqlx::query("INSERT INTO otep_schema (version) VALUES ($1)").bind(version);
            write.transaction.execute(record).await.map_err(Error::database)?;
        }
        write.commit().await?;
        if self.is_sqlite() {
            self.use_write_ahead_log().await?;
        }
        Ok(())
    }

    /// With it, readers never wait for a writer. The switch does not wait for a lock by itself.
    async fn use_write_ahead_log(&self) -> Result<()> {
        for _ in 0..100 {
            if self.pool.execute("PRAGMA journal_mode = WAL").await.is_ok() {
                return Ok(());
            }
            tokio::time::sleep(std::time::Duration::from_millis(50)).await;
        }
        Err(Error::new(ErrorKind::Unavailable, "another program keeps the store locked"))
    }
}

async fn version(write: &mut Write) -> sqlx::Result<usize> {
    write.exclude_others().await?;
    write
        .transaction
        .execute("CREATE TABLE IF NOT EXISTS otep_schema (version BIGINT PRIMARY KEY)")
        .await?;
    let query = sqlx::query_scalar("SELECT COALESCE(MAX(version), 0) FROM otep_schema");
    let version: i64 = query.fetch_one(&mut *write.transaction).await?;
    Ok(usize::try_from(version).unwrap_or(usize::MAX))
}

impl Write {
    /// Waits until no other server is in a write that has called this. SQLite's writes are all so.
    pub(crate) async fn exclude_others(&mut self) -> sqlx::Result<()> {
        if self.turn.is_none() {
            // The key is `otep` in ASCII.
            self.transaction
                .execute("DO $$ BEGIN PERFORM pg_advisory_xact_lock(1869899120); END $$")
                .await?;
        }
        Ok(())
    }
}
