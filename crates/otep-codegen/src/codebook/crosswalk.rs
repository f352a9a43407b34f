//! A crosswalk file: what one source's codes mean in OTEP.

use std::collections::BTreeMap;

use otep_layout::api::Api;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    Carrier, Outcome, Places, Vocabularies, api, carriers,
    files::{RowCheck, SourceFile},
    layout::{Source, SourceReader, add_layout, given_fields},
    outcome::require_anchor,
};
use crate::{Error, Result, error::Faults};

#[derive(Serialize)]
pub(crate) struct Crosswalk {
    pub name: String,
    pub title: String,
    pub carrier: Option<String>,
    pub zone: Option<String>,
    pub coverage: String,
    /// The crosswalk whose rules are tried after these.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub falls_back_on: Option<String>,
    pub fields: BTreeMap<String, String>,
    /// The fields that hold wording, for the shared phrases to read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub phrases: Vec<String>,
    /// The carriers' sources that it declares. A standard's are listed in the SDK.
    #[serde(skip)]
    pub sources: Vec<Source>,
    /// How to call the source.
    #[serde(skip)]
    pub api: Option<Api>,
    pub rules: Vec<Rule>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rule {
    pub when: BTreeMap<String, Patterns>,
    #[serde(flatten)]
    pub outcome: Outcome,
}

#[derive(Deserialize, Serialize)]
#[serde(untagged, expecting = "a pattern must be a string or an array of strings")]
pub(crate) enum Patterns {
    One(String),
    Any(Vec<String>),
}

impl Patterns {
    pub fn as_slice(&self) -> &[String] {
        match self {
            Self::One(pattern) => std::slice::from_ref(pattern),
            Self::Any(patterns) => patterns,
        }
    }
}

/// What a crosswalk's names are checked against.
pub(super) struct Known<'a> {
    pub vocabularies: &'a Vocabularies,
    pub carriers: &'a [Carrier],
    pub places: &'a Places,
}

impl Crosswalk {
    pub(super) fn load(mut file: SourceFile, known: &Known<'_>) -> Result<Self> {
        let mut faults = Faults::default();
        let name: String = faults.or_default(file.take("name"));
        let title = faults.or_default(file.take("title"));
        let coverage = faults.or_default(file.take("coverage"));
        let falls_back_on = faults.or_default(file.take("falls_back_on"));

        let carrier: Option<String> = faults.or_default(file.take("carrier"));
        if let Some(Err(fault)) = carrier.as_ref().map(|c| carriers::require(known.carriers, c)) {
            faults.push(Error::new(&file.path, fault));
        }
        let zone: Option<String> = faults.or_default(file.take("zone"));
        if let Some(Err(fault)) = zone.as_ref().map(|zone| known.places.require_zone(zone)) {
            faults.push(Error::new(&file.path, fault));
        }

        let api: Option<Api> = faults.or_default(file.take("api"));
        if let Some(Err(fault)) = api.as_ref().map(|api| api::check(api, known.carriers)) {
            faults.push(Error::new(&file.path, format_args!("`api`: {fault}")));
        }

        // Rules are not checked against a list that has a fault of its own.
        let fields: Option<BTreeMap<String, String>> = faults.record(file.take("fields"));
        let phrases = file.rows("phrases", |field: &String| match &fields {
            Some(fields) => require_declared(field, fields),
            None => Ok(()),
        });
        let phrases = faults.or_default(phrases);
        let sources = faults.or_default(take_sources(&mut file, &name, known.places));
        let given = given_fields(&sources);
        let rules = faults.or_default(file.rows("rules", |rule: &Rule| {
            if let Some(fields) = &fields {
                rule.check_declared(fields)?;
            }
            if let Some(given) = &given {
                rule.check_given(given)?;
            }
            if rule.outcome.ends_parcel(known.vocabularies) {
                rule.check_ending(&phrases)?;
            }
            rule.outcome.check(known.vocabularies)
        }));
        faults.record(file.finish());

        let fields = fields.unwrap_or_default();
        faults.into_result(Self {
            name,
            title,
            carrier,
            zone,
            coverage,
            falls_back_on,
            fields,
            phrases,
            sources,
            api,
            rules,
        })
    }
}

/// A crosswalk falls back on one that exists, and that does not fall back in its turn.
pub(super) fn check_fallbacks(crosswalks: &[Crosswalk]) -> Result<()> {
    for crosswalk in crosswalks {
        if let Some(name) = &crosswalk.falls_back_on
            && !crosswalks.iter().any(|base| base.name == *name && base.falls_back_on.is_none())
        {
            let path = format!("codebook/crosswalks/{}.json", crosswalk.name);
            let fault = format!("cannot fall back on `{name}`; name a crosswalk that stands alone");
            return Err(Error::new(&path, fault));
        }
    }
    Ok(())
}

/// `layout` is one layout, or a list of them.
fn take_sources(file: &mut SourceFile, crosswalk: &str, places: &Places) -> Result<Vec<Source>> {
    let layouts = match file.take("layout")? {
        Value::Null => Vec::new(),
        Value::Array(layouts) => layouts,
        layout => vec![layout],
    };
    let mut sources = Vec::new();
    let mut faults = Faults::default();
    for (index, layout) in layouts.iter().enumerate() {
        if let Err(fault) = add_layout(layout, crosswalk, &mut sources) {
            faults.push(Error::in_row(&file.path, "layout", index, fault));
        }
    }
    for reader in sources.iter().flat_map(|source| &source.readers) {
        if let SourceReader::Layout(layout) = reader
            && let Some(Err(fault)) = layout.zone.as_ref().map(|zone| places.require_zone(zone))
        {
            faults.push(Error::new(&file.path, fault));
        }
    }
    faults.into_result(sources)
}

impl Rule {
    fn check_declared(&self, fields: &BTreeMap<String, String>) -> RowCheck {
        if self.when.is_empty() {
            return Err("`when` is empty, so the rule would claim every scan".to_owned());
        }
        self.when.keys().try_for_each(|field| require_declared(field, fields))
    }

    /// A rule that tests a field which no layout gives could never fit.
    fn check_given(&self, given: &[&str]) -> RowCheck {
        match self.when.keys().find(|field| !given.contains(&field.as_str())) {
            Some(field) => {
                Err(format!("no layout gives `{field}`; add it to its `codes` or `tests`"))
            }
            None => Ok(()),
        }
    }

    /// An ending hides later scans and makes a shop email its buyer, so no open wildcard gives one.
    fn check_ending(&self, wording: &[String]) -> RowCheck {
        for (field, patterns) in &self.when {
            for pattern in patterns.as_slice() {
                if field == "text" || wording.contains(field) {
                    require_anchor(pattern)?;
                } else if pattern.contains('*') {
                    return Err(format!("`{pattern}` would end a parcel; name exact codes"));
                }
            }
        }
        Ok(())
    }
}

fn require_declared(field: &str, fields: &BTreeMap<String, String>) -> RowCheck {
    if fields.contains_key(field) {
        return Ok(());
    }
    Err(format!("unknown field `{field}`; declare it under `fields`"))
}
