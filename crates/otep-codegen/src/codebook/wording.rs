//! One language's wording for buyers, which must cover every code.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{
    Profile, States, Vocabularies, Vocabulary,
    files::{self, RowCheck, SourceFile},
};
use crate::{Error, Result, error::Faults};

#[derive(Serialize)]
pub(crate) struct Wording {
    /// The file's name, which is the language's ISO 639-1 code.
    pub language: String,
    /// What the language calls itself.
    pub name: String,
    pub about: String,
    pub states: Vec<Words>,
    /// A status of another profile goes by its identifier, as in `otep:meal:cooking`.
    pub statuses: Vec<Words>,
    pub phases: Vec<Words>,
    pub details: Vec<Words>,
    pub reasons: Vec<Words>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Words {
    pub code: String,
    pub text: String,
    /// What the buyer should do next.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub next: Option<String>,
}

/// The codes that a table must have.
struct Table {
    name: &'static str,
    codes: Vec<String>,
    needs_next: bool,
}

pub(super) fn load(
    root: &Path,
    vocabularies: &Vocabularies,
    profiles: &[Profile],
    states: &States,
) -> Result<Vec<Wording>> {
    let mut statuses = codes(&vocabularies.statuses);
    for Profile { name, statuses: own, .. } in profiles {
        statuses.extend(own.iter().map(|status| format!("otep:{name}:{}", status.code)));
    }
    let states = states.rows.iter().map(|state| state.code.clone()).collect();
    let tables = [
        Table { name: "states", codes: states, needs_next: true },
        Table { name: "statuses", codes: statuses, needs_next: false },
        Table { name: "phases", codes: codes(&vocabularies.phases), needs_next: false },
        Table { name: "details", codes: codes(&vocabularies.details), needs_next: false },
        Table { name: "reasons", codes: codes(&vocabularies.reasons), needs_next: true },
    ];
    let wordings = files::each(root, "wording", |file| load_language(file, &tables))?;
    if !wordings.iter().any(|wording| wording.language == "en") {
        return Err(Error::new("codebook/wording", "en.json is missing; it is the fallback"));
    }
    Ok(wordings)
}

fn codes(vocabulary: &Vocabulary) -> Vec<String> {
    vocabulary.terms.iter().map(|term| term.code.clone()).collect()
}

fn load_language(mut file: SourceFile, tables: &[Table; 5]) -> Result<Wording> {
    let mut faults = Faults::default();
    let language = file.stem.clone();
    if !language.bytes().all(|byte| byte.is_ascii_lowercase()) || language.is_empty() {
        faults.push(Error::new(&file.path, "name the file after its language, as in de.json"));
    }
    let name = faults.or_default(file.take("name"));
    let about = faults.or_default(file.take("about"));
    let [states, statuses, phases, details, reasons] =
        tables.each_ref().map(|table| faults.or_default(table.take_from(&mut file)));
    faults.record(file.finish());
    faults.into_result(Wording {
        language,
        name,
        about,
        states,
        statuses,
        phases,
        details,
        reasons,
    })
}

impl Table {
    fn take_from(&self, file: &mut SourceFile) -> Result<Vec<Words>> {
        let rows =
            file.unique_rows(self.name, |row: &Words| Some(&row.code), |row| self.check(row))?;
        let mut faults = Faults::default();
        for code in &self.codes {
            if !rows.iter().any(|row| row.code == *code) {
                let message = format!("no words for `{code}`; add a row to `{}`", self.name);
                faults.push(Error::new(&file.path, message));
            }
        }
        faults.into_result(rows)
    }

    fn check(&self, Words { code, text, next }: &Words) -> RowCheck {
        if !self.codes.contains(code) {
            return Err(format!("unknown code `{code}`; correct it, or remove the row"));
        }
        if text.trim().is_empty() || next.as_ref().is_some_and(|next| next.trim().is_empty()) {
            return Err(format!("`{code}` has a blank `text` or `next`"));
        }
        if self.needs_next && next.is_none() {
            return Err(format!("`{code}` needs a `next`, which says what the buyer should do"));
        }
        Ok(())
    }
}
