//! A crosswalk file: what one source's codes mean in OTEP.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Vocabularies, files::SourceFile};
use crate::Result;

#[derive(Serialize)]
pub(crate) struct Crosswalk {
    pub name: String,
    pub title: String,
    pub carrier: Option<String>,
    pub zone: Option<String>,
    pub coverage: String,
    pub fields: BTreeMap<String, String>,
    pub rules: Vec<Rule>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rule {
    pub when: BTreeMap<String, Patterns>,
    pub status: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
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

impl Crosswalk {
    pub(super) fn load(mut file: SourceFile, vocabularies: &Vocabularies) -> Result<Self> {
        let fields: BTreeMap<String, String> = file.take("fields")?;
        let crosswalk = Self {
            name: file.take("name")?,
            title: file.take("title")?,
            carrier: file.take("carrier")?,
            zone: file.take("zone")?,
            coverage: file.take("coverage")?,
            rules: file.rows("rules", |rule: &Rule| rule.check(&fields, vocabularies))?,
            fields,
        };
        file.finish().map(|()| crosswalk)
    }
}

impl Rule {
    fn check(
        &self,
        fields: &BTreeMap<String, String>,
        vocabularies: &Vocabularies,
    ) -> std::result::Result<(), String> {
        if self.when.is_empty() {
            return Err("`when` is empty, so the rule would claim every scan".to_owned());
        }
        if let Some(field) = self.when.keys().find(|field| !fields.contains_key(*field)) {
            return Err(format!("unknown field `{field}`; declare it under `fields`"));
        }
        for (noun, code, vocabulary) in [
            ("status", &self.status, &vocabularies.statuses),
            ("reason", &self.reason, &vocabularies.reasons),
            ("detail", &self.detail, &vocabularies.details),
        ] {
            code.as_deref().map_or(Ok(()), |code| vocabulary.require(noun, code))?;
        }
        Ok(())
    }
}
