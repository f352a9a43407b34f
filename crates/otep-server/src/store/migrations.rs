//! Brings the tables up to this version. A released migration is never edited: add the next one.

use sqlx::{AnyConnection, Executor};

use super::{Store, Write};
use crate::{Error, ErrorKind, Result};

const MIGRATIONS: &[&str] = &[
    include_str!("../../migrations/1_log.sql"),
    include_str!("../../migrations/2_doors.sql"),
    include_str!("../../migrations/3_erasure.sql"),
    include_str!("../../migrations/4_shipments.sql"),
    include_str!("../../migrations/5_sessions.sql"),
    include_str!("../../migrations/6_outbox.sql"),
    include_str!("../../migrations/7_watches.sql"),
    include_str!("../../migrations/8_subscriptions.sql"),
    include_str!("../../migrations/9_pushes.sql"),
];

/// The version whose table of links must be filled from the entities, which SQL cannot do.
const LINKS: usize = 3;

/// The last version that changed what is derived from the log. An older store has it derived anew.
const DERIVED: usize = 4;

impl Store {
    /// A store that is up to date is only read, so it opens for a role that may not create tables.
    pub(super) async fn migrate(&self) -> Result<()> {
        let mut connection = self.pool.acquire().await.map_err(Error::database)?;
        let found = version(&mut connection, self.is_sqlite()).await?;
        drop(connection);
        if found < MIGRATIONS.len() {
            self.upgrade().await.map_err(|error| {
                error.during(format!(
                    "cannot bring the store from version {found} to {}, which takes the right to \
                     create tables",
                    MIGRATIONS.len()
                ))
            })?;
        }
        if self.is_sqlite() {
            self.use_write_ahead_log().await?;
        }
        Ok(())
    }

    async fn upgrade(&self) -> Result<()> {
        let mut write = self.write().await?;
        write.exclude_others().await?;
        // Another server may have done it while this one waited.
        let found = version(&mut write.transaction, self.is_sqlite()).await?;
        if found == 0 {
            let create = "CREATE TABLE IF NOT EXISTS otep_schema (version BIGINT PRIMARY KEY)";
            write.run(create, &[]).await?;
        }
        for (version, migration) in (1..).zip(MIGRATIONS).skip(found) {
            write.transaction.execute(*migration).await.map_err(Error::database)?;
            if version == LINKS {
                write.link_all_entities().await?;
            }
            let record = sqlx::query("INSERT INTO otep_schema (version) VALUES ($1)");
            write
                .transaction
                .execute(record.bind(version as i64))
                .await
                .map_err(Error::database)?;
        }
        if found < DERIVED {
            write.link_all_waybills().await?;
            write.derive_all().await?;
        }
        write.commit().await
    }
}

/// The store's version, which is 0 if it is empty. One that is too new is an error.
async fn version(connection: &mut AnyConnection, is_sqlite: bool) -> Result<usize> {
    // PostgreSQL's `to_regclass` can answer from a cache that is older than the last lock.
    let count = if is_sqlite {
        "SELECT COUNT(*) FROM sqlite_schema WHERE name = 'otep_schema'"
    } else {
        "SELECT COUNT(*) FROM pg_tables \
         WHERE tablename = 'otep_schema' AND schemaname = ANY (current_schemas(false))"
    };
    let tables: i64 =
        sqlx::query_scalar(count).fetch_one(&mut *connection).await.map_err(Error::database)?;
    if tables == 0 {
        return Ok(0);
    }
    let select = sqlx::query_scalar("SELECT COALESCE(MAX(version), 0) FROM otep_schema");
    let found: i64 = select.fetch_one(connection).await.map_err(Error::database)?;
    let known = MIGRATIONS.len();
    if let Ok(found) = usize::try_from(found)
        && found <= known
    {
        return Ok(found);
    }
    let message = format!(
        "the store has version {found}, and this otep knows only up to {known}; use a newer otep"
    );
    Err(Error::new(ErrorKind::NewerStore, message))
}

impl Write {
    /// Waits until no other server is in a write that has called this. SQLite's writes are all so.
    pub(crate) async fn exclude_others(&mut self) -> Result<()> {
        if !self.is_sqlite() {
            // The key is `otep` in ASCII.
            let lock = "DO $$ BEGIN PERFORM pg_advisory_xact_lock(1869899120); END $$";
            self.transaction.execute(lock).await.map_err(Error::database)?;
        }
        Ok(())
    }
}
