//! Access tokens. Only their digests are stored, and each request looks one up, so a revoked token
//! stops working at once on every server.

use otep::Timestamp;
use sqlx::Executor;

use super::{Store, digest, now, random_hex, with_timeout};
use crate::{Error, Result};

/// What a token allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// Reading everything, personal data too.
    Read,
    /// Reading and writing.
    Write,
}

/// What is known of a token. Its secret is not.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Token {
    /// The part after `otep_` at its start, by which it can be revoked.
    pub id: String,
    /// What it is for, in the operator's words.
    pub name: String,
    /// What it allows.
    pub access: Access,
    /// When it was made.
    pub created_at: Timestamp,
}

impl Store {
    /// Makes a token with 256 random bits, and returns it. It cannot be had again.
    ///
    /// ```no_run
    /// # async fn example(store: otep_server::Store) -> otep_server::Result<()> {
    /// let token = store.create_token("warehouse", otep_server::Access::Write).await?;
    /// println!("Authorization: Bearer {token}");
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn create_token(&self, name: &str, access: Access) -> Result<String> {
        let id = random_hex::<6>()?;
        let token = format!("otep_{id}_{}", random_hex::<32>()?);
        let sql = "INSERT INTO otep_tokens (digest, id, name, can_write, created_at) \
            VALUES ($1, $2, $3, $4, $5)";
        let insert = sqlx::query(sql)
            .bind(digest(&[&token]))
            .bind(id)
            .bind(name)
            .bind(i64::from(access == Access::Write))
            .bind(now().to_string());
        let mut write = self.write().await?;
        write.transaction.execute(insert).await.map_err(Error::database)?;
        write.commit().await?;
        Ok(token)
    }

    /// Every token that works, the oldest first.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn tokens(&self) -> Result<Vec<Token>> {
        let select = sqlx::query_as(
            "SELECT id, name, can_write, created_at FROM otep_tokens ORDER BY created_at, id",
        );
        let rows: Vec<(String, String, i64, String)> =
            with_timeout(select.fetch_all(&self.pool)).await?;
        let mut tokens = Vec::new();
        for (id, name, can_write, created_at) in rows {
            let created_at = created_at.parse().map_err(Error::corrupt)?;
            tokens.push(Token { id, name, access: access(can_write), created_at });
        }
        Ok(tokens)
    }

    /// Revokes a token, given whole or by its id. Returns whether there was one.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn revoke_token(&self, token_or_id: &str) -> Result<bool> {
        let delete = "DELETE FROM otep_tokens WHERE id = $1 OR digest = $2";
        let rows = self.run(delete, &[token_or_id, &digest(&[token_or_id])]).await?;
        Ok(rows > 0)
    }

    pub(crate) async fn access_of(&self, token: &str) -> Result<Option<Access>> {
        let select = "SELECT can_write FROM otep_tokens WHERE digest = $1";
        let mut rows = self.fetch(select, &[digest(&[token]).into()]).await?;
        Ok(rows.pop().map(|(can_write,)| access(can_write)))
    }
}

pub(super) fn access(can_write: i64) -> Access {
    if can_write == 0 { Access::Read } else { Access::Write }
}
