//! A mapping file: how OTEP's codes are written in one format.
//!
//! The file declares its own columns, so a new format needs no change here.

use std::collections::BTreeMap;

use serde_json::{Map, Value};

use super::{
    Vocabularies, Vocabulary,
    files::{SourceFile, Unique},
};
use crate::{Error, Result};

/// A row's key, `fit`, `note` and values, by column.
pub(crate) type Row = BTreeMap<String, String>;

pub(crate) struct Table {
    /// The table's name in the file, such as `statuses`.
    pub name: &'static str,
    /// The column that keys its rows, such as `status`.
    pub key: &'static str,
    pub rows: Vec<Row>,
}

pub(crate) struct Mapping {
    pub name: String,
    pub title: String,
    /// Each column's name and what it holds.
    pub columns: Vec<(String, String)>,
    pub tables: Vec<Table>,
}

impl Mapping {
    pub(super) fn load(mut file: SourceFile, vocabularies: &Vocabularies) -> Result<Self> {
        let columns: Map<String, Value> = file.take("columns")?;
        let required: Vec<String> = file.take::<Option<_>>("required")?.unwrap_or_default();
        let mut mapping = Self {
            name: file.stem.clone(),
            title: file.take("title")?,
            columns: (columns.into_iter())
                .map(|(name, about)| (name, about.as_str().unwrap_or_default().to_owned()))
                .collect(),
            tables: Vec::new(),
        };

        // Statuses and phases decide whether an event is written, so none may be forgotten.
        // Reasons and details only refine them.
        for (name, key, vocabulary, complete) in [
            ("statuses", "status", &vocabularies.statuses, true),
            ("phases", "phase", &vocabularies.phases, true),
            ("reasons", "reason", &vocabularies.reasons, false),
            ("details", "detail", &vocabularies.details, false),
        ] {
            let required: &[String] = if complete { &required } else { &[] };
            let mut keys = Unique::default();
            let rows: Vec<Row> = file.rows(name, |row: &Row| {
                let code: &String = row.get(key).ok_or(format!("missing column `{key}`"))?;
                vocabulary.require(key, code)?;
                keys.check(code)?;
                mapping.check_row(row, key, required)
            })?;
            let table = Table { name, key, rows };
            if complete {
                table.require_all(vocabulary, &file.path)?;
            }
            mapping.tables.push(table);
        }
        file.finish().map(|()| mapping)
    }

    fn check_row(
        &self,
        row: &Row,
        key: &str,
        required: &[String],
    ) -> std::result::Result<(), String> {
        let known = |column: &str| {
            [key, "fit", "note"].contains(&column) || self.columns.iter().any(|(c, _)| c == column)
        };
        if let Some(column) = row.keys().find(|column| !known(column)) {
            return Err(format!("unknown column `{column}`; declare it under `columns`"));
        }
        if let Some(column) = required.iter().find(|column| !row.contains_key(*column)) {
            return Err(format!("missing column `{column}`"));
        }
        match row.get("fit").map(String::as_str) {
            Some("exact" | "close" | "none") => Ok(()),
            _ => Err("`fit` must be `exact`, `close` or `none`".to_owned()),
        }
    }
}

impl Table {
    fn require_all(&self, vocabulary: &Vocabulary, file: &str) -> Result<()> {
        let Self { name, key, rows } = self;
        for (index, term) in vocabulary.terms.iter().enumerate() {
            if !rows.iter().any(|row| row.get(*key) == Some(&term.code)) {
                let message: String = format!(
                    "no mapping for {key} `{}` (row {} of codebook/{}.json); add a row to `{name}`",
                    term.code,
                    index + 1,
                    vocabulary.name,
                );
                return Err(Error::new(file, message));
            }
        }
        Ok(())
    }
}
