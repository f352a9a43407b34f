//! Reads the codebook's JSON files, so that every fault names its file and row.

use std::{collections::HashMap, fs, path::Path};

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::{Error, Result};

/// One file. Members are taken out of it one by one; what is left at the end is a fault.
pub(super) struct SourceFile {
    /// The path from the project's root, for messages.
    pub path: String,
    /// The file's name without `.json`.
    pub stem: String,
    members: Map<String, Value>,
}

impl SourceFile {
    /// Opens `codebook/{name}.json`.
    pub fn open(root: &Path, name: &str) -> Result<Self> {
        let path: String = format!("codebook/{name}.json");
        let text: String =
            fs::read_to_string(root.join(&path)).map_err(|e| Error::new(&path, e))?;
        let members = serde_json::from_str(&text).map_err(|e| Error::new(&path, e))?;
        let stem: String = name.rsplit('/').next().unwrap_or(name).to_owned();
        Ok(Self { path, stem, members })
    }

    /// Takes a member. Ask for an `Option` if the file may leave it out.
    pub fn take<T: DeserializeOwned>(&mut self, name: &str) -> Result<T> {
        serde_json::from_value(self.members.shift_remove(name).unwrap_or_default())
            .map_err(|e| Error::new(&self.path, format_args!("`{name}`: {e}")))
    }

    /// Takes a table, and passes each row to `check`. A table that is left out has no rows.
    pub fn rows<T: DeserializeOwned>(
        &mut self,
        table: &str,
        mut check: impl FnMut(&T) -> std::result::Result<(), String>,
    ) -> Result<Vec<T>> {
        let rows: Option<Vec<Value>> = self.take(table)?;
        let mut read = |row: Value| -> std::result::Result<T, String> {
            let row: T = serde_json::from_value(row).map_err(|e| e.to_string())?;
            check(&row).map(|()| row)
        };
        (rows.into_iter().flatten().enumerate())
            .map(|(index, row)| read(row).map_err(|e| Error::in_row(&self.path, table, index, e)))
            .collect()
    }

    /// Refuses a member that nobody took, which is most likely misspelt.
    pub fn finish(self) -> Result<()> {
        match self.members.keys().find(|name| *name != "$schema") {
            Some(name) => Err(Error::new(&self.path, format_args!("unknown member `{name}`"))),
            None => Ok(()),
        }
    }
}

/// Loads every file of `codebook/{folder}`, in the order of their names.
pub(super) fn each<T>(
    root: &Path,
    folder: &str,
    load: impl Fn(SourceFile) -> Result<T>,
) -> Result<Vec<T>> {
    let place: String = format!("codebook/{folder}");
    let mut stems: Vec<String> = Vec::new();
    for entry in fs::read_dir(root.join(&place)).map_err(|e| Error::new(&place, e))? {
        let name = entry.map_err(|e| Error::new(&place, e))?.file_name();
        stems.extend(name.to_string_lossy().strip_suffix(".json").map(str::to_owned));
    }
    stems.sort();
    stems.iter().map(|stem| load(SourceFile::open(root, &format!("{folder}/{stem}"))?)).collect()
}

/// Watches one column of a table for a value that comes twice.
#[derive(Default)]
pub(super) struct Unique(HashMap<String, usize>);

impl Unique {
    pub fn check(&mut self, value: &str) -> std::result::Result<(), String> {
        let row: usize = self.0.len() + 1;
        match self.0.insert(value.to_owned(), row) {
            Some(first) => Err(format!("duplicate code `{value}`, which row {first} already has")),
            None => Ok(()),
        }
    }
}
