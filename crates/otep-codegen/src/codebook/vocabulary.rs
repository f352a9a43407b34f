//! The lists of codes: statuses, phases, reasons and the rest, and other profiles' statuses.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::files::{SourceFile, Unique};
use crate::Result;

/// One code. The members after `meaning` belong to statuses, and `group` to reasons.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Term {
    pub code: String,
    pub meaning: String,
    pub phase: Option<String>,
    pub terminal: Option<bool>,
    pub pod: Option<bool>,
    pub rank: Option<u16>,
    pub group: Option<String>,
}

pub(crate) struct Vocabulary {
    /// The file's name without `.json`.
    pub name: String,
    /// The enum's name in Rust, which is also its definition's name in the schema.
    pub type_name: &'static str,
    /// What stands before a code to make its stable identifier.
    pub id_prefix: &'static str,
    pub about: String,
    pub terms: Vec<Term>,
}

type Check<'a> = &'a dyn Fn(&Term) -> std::result::Result<(), String>;

impl Vocabulary {
    fn load(
        root: &Path,
        (name, type_name, id_prefix): (&str, &'static str, &'static str),
        check: Check<'_>,
    ) -> Result<Self> {
        let mut file = SourceFile::open(root, name)?;
        let about: String = file.take("about")?;
        let terms: Vec<Term> = terms(&mut file, "rows", check)?;
        file.finish()?;
        Ok(Self { name: name.to_owned(), type_name, id_prefix, about, terms })
    }

    /// Refuses a `code` that this vocabulary lacks. `noun` is what the message calls it.
    pub fn require(&self, noun: &str, code: &str) -> std::result::Result<(), String> {
        if self.terms.iter().any(|term| term.code == code) {
            return Ok(());
        }
        Err(format!("unknown {noun} `{code}`; use a code from codebook/{}.json", self.name))
    }
}

fn terms(file: &mut SourceFile, table: &str, check: Check<'_>) -> Result<Vec<Term>> {
    let mut codes = Unique::default();
    file.rows(table, |term: &Term| {
        let code: &str = &term.code;
        let well_formed: bool = code.starts_with(|c: char| c.is_ascii_lowercase())
            && code.bytes().all(|b| matches!(b, b'a'..=b'z' | b'0'..=b'9' | b'_'));
        if !well_formed {
            return Err(format!("code `{code}` must be in lower case, with `_` between words"));
        }
        codes.check(code)?;
        check(term)
    })
}

fn check_status(term: &Term, phases: &Vocabulary) -> std::result::Result<(), String> {
    match (&term.phase, term.rank) {
        (Some(phase), Some(_)) => phases.require("phase", phase),
        _ => Err(format!("status `{}` needs a `phase` and a `rank`", term.code)),
    }
}

pub(crate) struct Vocabularies {
    pub statuses: Vocabulary,
    pub phases: Vocabulary,
    pub reasons: Vocabulary,
    pub details: Vocabulary,
    others: Vec<Vocabulary>,
}

impl Vocabularies {
    pub(super) fn load(root: &Path) -> Result<Self> {
        let plain = |names| Vocabulary::load(root, names, &|_| Ok(()));
        let phases = plain(("phases", "Phase", "otep:phase:"))?;
        let groups = plain(("reason-groups", "ReasonGroup", "otep:reason-group:"))?;
        let status = |term: &Term| check_status(term, &phases);
        let reason = |term: &Term| groups.require("group", term.group.as_deref().unwrap_or(""));
        Ok(Self {
            statuses: Vocabulary::load(root, ("statuses", "StatusCode", "otep:parcel:"), &status)?,
            reasons: Vocabulary::load(
                root,
                ("reasons", "IncidentReason", "otep:reason:"),
                &reason,
            )?,
            details: plain(("details", "Detail", "otep:detail:"))?,
            others: vec![
                groups,
                plain(("source-types", "SourceType", "otep:source-type:"))?,
                plain(("time-types", "TimeType", "otep:time-type:"))?,
                plain(("actor-types", "ActorType", "otep:actor-type:"))?,
                plain(("set-aside-causes", "SetAsideCause", "otep:set-aside:"))?,
            ],
            phases,
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = &Vocabulary> {
        [&self.statuses, &self.phases, &self.reasons, &self.details].into_iter().chain(&self.others)
    }
}

/// The statuses of a domain other than parcels (OTEP §8).
pub(crate) struct Profile {
    pub name: String,
    pub about: String,
    pub registered: bool,
    pub statuses: Vec<Term>,
}

impl Profile {
    pub(super) fn load(mut file: SourceFile, vocabularies: &Vocabularies) -> Result<Self> {
        let status = |term: &Term| check_status(term, &vocabularies.phases);
        let profile = Self {
            name: file.take("name")?,
            about: file.take::<Option<String>>("about")?.unwrap_or_default(),
            registered: file.take::<Option<bool>>("registered")?.unwrap_or(false),
            statuses: terms(&mut file, "statuses", &status)?,
        };
        file.finish().map(|()| profile)
    }
}
