//! A mapping file: how OTEP's codes are written in one format.
//!
//! The file declares its own columns, so a new format needs no change here.

use std::collections::BTreeMap;

use serde_json::{Map, Value};

use super::{
    Carrier, Vocabularies, Vocabulary, carriers,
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
    /// The request that the document is the body of.
    pub call: Option<String>,
    /// What the format keeps of a timeline, and what it loses.
    pub keeps: Option<String>,
    pub loses: Option<String>,
    /// Each column's name and what it holds.
    pub columns: Vec<(String, String)>,
    pub tables: Vec<Table>,
}

impl Mapping {
    pub(super) fn load(
        mut file: SourceFile,
        vocabularies: &Vocabularies,
        carriers: &[Carrier],
    ) -> Result<Self> {
        let columns: Map<String, Value> = file.take("columns")?;
        // A format that writes no statuses has no `required`, and needs no rows for them.
        let required: Option<Vec<String>> = file.take("required")?;
        let writes_statuses: bool = required.is_some();
        let mut mapping = Self {
            name: file.stem.clone(),
            title: file.take("title")?,
            call: file.take("call")?,
            keeps: file.take("keeps")?,
            loses: file.take("loses")?,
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
            let required: &[String] = required.as_deref().filter(|_| complete).unwrap_or_default();
            let mut keys = Unique::default();
            let rows: Vec<Row> = file.rows(name, |row: &Row| {
                let code: &String = row.get(key).ok_or(format!("missing column `{key}`"))?;
                vocabulary.require(key, code)?;
                keys.check(code)?;
                mapping.check_row(row, key, required)
            })?;
            let table = Table { name, key, rows };
            if complete && (writes_statuses || !table.rows.is_empty()) {
                table.require_all(vocabulary, &file.path)?;
            }
            mapping.tables.push(table);
        }
        let mut keys = Unique::default();
        let rows: Vec<Row> = file.rows("carriers", |row: &Row| {
            let code: &String = row.get("carrier").ok_or("missing column `carrier`")?;
            carriers::require(carriers, code)?;
            keys.check(code)?;
            mapping.check_row(row, "carrier", &[])
        })?;
        mapping.tables.push(Table { name: "carriers", key: "carrier", rows });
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
