//! The console's sessions. Only a digest of each secret is stored, and each request looks it up with
//! its token, so signing out or revoking the token ends a session at once on every server.

use std::time::Duration;

use sqlx::Executor;

use super::{Access, Store, digest, now, random_hex, tokens::access, with_timeout};
use crate::{Error, Result};

/// A secret of 256 random bits, for a cookie.
pub(crate) fn new_secret() -> Result<String> {
    random_hex::<32>()
}

impl Store {
    /// Returns the secret of a new session, or `None` if the token is unknown.
    pub(crate) async fn start_session(
        &self,
        token: &str,
        lifetime: Duration,
    ) -> Result<Option<String>> {
        // A stranger's guess must not take a turn at writing.
        if self.access_of(token).await?.is_none() {
            return Ok(None);
        }
        let secret = new_secret()?;
        let sweep =
            sqlx::query("DELETE FROM otep_sessions WHERE expires_at <= $1").bind(seconds_now());
        let insert = sqlx::query(
            "INSERT INTO otep_sessions (digest, token, expires_at) VALUES ($1, $2, $3)",
        )
        .bind(digest(&[&secret]))
        .bind(digest(&[token]))
        .bind(seconds_now().saturating_add_unsigned(lifetime.as_secs()));
        let mut write = self.write().await?;
        write.transaction.execute(sweep).await.map_err(Error::database)?;
        write.transaction.execute(insert).await.map_err(Error::database)?;
        write.commit().await?;
        Ok(Some(secret))
    }

    /// The name and the access of the token behind a session that still lasts.
    pub(crate) async fn session(&self, secret: &str) -> Result<Option<(String, Access)>> {
        let select = sqlx::query_as(
            "SELECT t.name, t.can_write FROM otep_sessions s JOIN otep_tokens t ON t.digest = s.token \
             WHERE s.digest = $1 AND s.expires_at > $2",
        );
        let select = select.bind(digest(&[secret])).bind(seconds_now());
        let row: Option<(String, i64)> = with_timeout(select.fetch_optional(&self.pool)).await?;
        Ok(row.map(|(name, can_write)| (name, access(can_write))))
    }

    pub(crate) async fn end_session(&self, secret: &str) -> Result<()> {
        self.run("DELETE FROM otep_sessions WHERE digest = $1", &[&digest(&[secret])]).await?;
        Ok(())
    }
}

fn seconds_now() -> i64 {
    now().to_datetime().timestamp()
}
