//! Statements with many rows or many keys.

use std::borrow::Cow;

use sqlx::{
    Any, Arguments, AssertSqlSafe, FromRow,
    any::{AnyArguments, AnyRow},
};

use super::{CHUNK, Write};
use crate::{Error, Result};

/// A parameter. There is no null, since PostgreSQL would need to know its type.
#[derive(Clone)]
pub(super) enum Field<'a> {
    Text(Cow<'a, str>),
    Integer(i64),
}

/// What a query can give back.
pub(super) trait Row: for<'r> FromRow<'r, AnyRow> + Send + Unpin {}

impl<T: for<'r> FromRow<'r, AnyRow> + Send + Unpin> Row for T {}

impl<'a> From<&'a str> for Field<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text.into())
    }
}

impl<'a> From<&'a String> for Field<'a> {
    fn from(text: &'a String) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Field<'_> {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl From<i64> for Field<'_> {
    fn from(integer: i64) -> Self {
        Self::Integer(integer)
    }
}

pub(super) fn arguments<'f>(
    fields: impl IntoIterator<Item = &'f Field<'f>>,
) -> Result<AnyArguments> {
    let mut arguments = AnyArguments::default();
    for field in fields {
        let added = match field {
            Field::Text(text) => arguments.add(&**text),
            Field::Integer(integer) => arguments.add(*integer),
        };
        added.map_err(|cause| Error::database(sqlx::Error::Encode(cause)))?;
    }
    Ok(arguments)
}

/// Splits items into chunks of only a few lengths. Each length is a statement of its own, and a
/// connection keeps no more than a hundred of those prepared.
fn chunks<T>(items: &[T]) -> impl Iterator<Item = &[T]> {
    const STEP: usize = 10;
    let remainder = if items.len() > STEP { items.len() % STEP } else { 0 };
    let (round, rest) = items.split_at(items.len() - remainder);
    round.chunks(CHUNK).chain(rest.chunks(CHUNK))
}

impl Write {
    /// Runs `sql` with the rows in the place of its `{}`, a chunk at a time, and collects the results.
    pub(super) async fn with_rows<T: Row, const N: usize>(
        &mut self,
        sql: &'static str,
        rows: &[[Field<'_>; N]],
    ) -> Result<Vec<T>> {
        let mut results = Vec::new();
        for chunk in chunks(rows) {
            let sql = sql.replace("{}", &self.placeholders(chunk.len(), N));
            results.extend(self.fetch(sql, chunk.as_flattened()).await?);
        }
        Ok(results)
    }

    /// The same, for a statement that gives nothing back.
    pub(super) async fn run_with_rows<const N: usize>(
        &mut self,
        sql: &'static str,
        rows: &[[Field<'_>; N]],
    ) -> Result<()> {
        self.with_rows::<(), N>(sql, rows).await.map(drop)
    }

    /// Runs `sql` with the keys as the list in its `IN {}`, a chunk at a time.
    pub(super) async fn with_keys<T: Row>(
        &mut self,
        sql: &'static str,
        keys: &[impl AsRef<str> + Sync],
    ) -> Result<Vec<T>> {
        let mut results = Vec::new();
        for chunk in chunks(keys) {
            let sql = sql.replace("{}", &self.placeholders(1, chunk.len()));
            let fields: Vec<Field> = chunk.iter().map(|key| key.as_ref().into()).collect();
            results.extend(self.fetch(sql, &fields).await?);
        }
        Ok(results)
    }

    /// The same, for a statement that gives nothing back.
    pub(super) async fn run_with_keys(
        &mut self,
        sql: &'static str,
        keys: &[impl AsRef<str> + Sync],
    ) -> Result<()> {
        self.with_keys::<()>(sql, keys).await.map(drop)
    }

    /// `sql` must hold nothing that came from outside.
    pub(super) async fn fetch<T: Row>(
        &mut self,
        sql: impl Into<String>,
        fields: &[Field<'_>],
    ) -> Result<Vec<T>> {
        let query = sqlx::query_as_with::<Any, T, _>(AssertSqlSafe(sql.into()), arguments(fields)?);
        query.fetch_all(&mut *self.transaction).await.map_err(Error::database)
    }

    /// The parameters of `rows` rows, as in `($1,$2),($3,$4)`. SQLite gets `?`, since it takes `$1`
    /// for a name, and searches all names for each one.
    fn placeholders(&self, rows: usize, columns: usize) -> String {
        if self.is_sqlite() {
            let row = format!("({})", vec!["?"; columns].join(","));
            return vec![row; rows].join(",");
        }
        let mut groups = Vec::new();
        for row in 0..rows {
            let own = (1..=columns).map(|n| format!("${}", row * columns + n)).collect::<Vec<_>>();
            groups.push(format!("({})", own.join(",")));
        }
        groups.join(",")
    }
}
