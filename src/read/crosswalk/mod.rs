//! Gives a scan its status, by the user's rules and then by those under `codebook/crosswalks/`.
//!
//! A code beats wording. Wording is read only where no rule fits, or the rule is a coarse class.

mod index;
mod known;
mod own;
mod phrases;

use index::Index;
pub(crate) use known::has_rule_for;
pub use own::Crosswalk;
pub(super) use phrases::Wording;

use super::{Scan, Settings, pattern};
use crate::{Detail, IncidentReason, Phase, StatusCode, UnknownCode, json::is_same_name};

/// A crosswalk of the codebook.
pub(crate) struct BuiltIn {
    pub name: &'static str,
    carrier: Option<&'static str>,
    /// The carrier's only time zone.
    zone: Option<&'static str>,
    pub fields: &'static [&'static str],
    /// The fields that the shared phrases read.
    wording: &'static [&'static str],
    rules: &'static [(&'static [Test], Meaning)],
    index: Index,
    /// The crosswalk whose rules are tried after these.
    fallback: Option<&'static BuiltIn>,
}

impl BuiltIn {
    fn meaning(&self, scan: &Scan) -> Option<&'static Meaning> {
        let rules = self.rules;
        let number = self.index.first_fit(
            |field| value_of(scan, field),
            |number| rules.get(number).is_some_and(|(tests, _)| passes_all(scan, tests)),
        );
        match number {
            Some(number) => rules.get(number).map(|(_, meaning)| meaning),
            None => self.fallback?.meaning(scan),
        }
    }
}

/// A field, and the patterns of which it must match one.
type Test = (&'static str, &'static [&'static str]);

#[derive(Clone, Debug)]
struct Meaning {
    status: Option<StatusCode>,
    reason: Option<IncidentReason>,
    detail: Option<Detail>,
    /// Whether it is only a class, which wording can refine or veto.
    is_coarse: bool,
    /// Whether it shows that the recipient has the parcel, and not the shipper.
    shows_recipient: bool,
}

include!(concat!(env!("OUT_DIR"), "/crosswalks.rs"));

/// The crosswalks that apply to one document.
pub(crate) struct Rules<'a> {
    own: Vec<&'a Crosswalk>,
    built_in: Option<&'static BuiltIn>,
}

impl<'a> Rules<'a> {
    /// The rules for the source of this name.
    pub fn new(settings: &'a Settings, source: &str, built_in: Option<&'static BuiltIn>) -> Self {
        let own = settings.crosswalks.iter().filter(|own| own.extends(source, built_in));
        Self { own: own.collect(), built_in }
    }

    /// Puts first the crosswalk whose layout the document has.
    pub fn lead_with(&mut self, crosswalk: &'a Crosswalk) {
        self.own.insert(0, crosswalk);
    }

    pub fn carrier(&self) -> Option<&str> {
        self.own.iter().find_map(|own| own.carrier.as_deref()).or_else(|| self.built_in?.carrier)
    }

    pub fn zone(&self) -> Option<&str> {
        self.own.iter().find_map(|own| own.zone.as_deref()).or_else(|| self.built_in?.zone)
    }

    /// Whether one of the user's rules fits the scan, or a built-in one if those count.
    pub fn is_claimed(&self, scan: &Scan, with_built_in: bool) -> bool {
        self.own_meaning(scan).is_some() || with_built_in && self.built_in_meaning(scan).is_some()
    }

    /// Codes the scan by the first rule that fits. Returns its code if none does.
    pub fn apply(&self, scan: &mut Scan) -> Option<UnknownCode> {
        let fields = scan.fields.as_ref()?;
        let by_code = self.own_meaning(scan).or_else(|| self.built_in_meaning(scan));
        if let Some(meaning) = self.refine_by_wording(by_code, scan) {
            scan.is_vetoed = by_code.is_some_and(Meaning::is_delivery) && !meaning.is_delivery();
            meaning.give_to(scan);
            return None;
        }
        let name = self.own.first().map(|own| own.name()).or(self.built_in.map(|b| b.name))?;
        Some(UnknownCode {
            crosswalk: name.to_owned(),
            code: scan.event.source.external_event_code.clone().unwrap_or_default(),
            fields: fields.iter().map(|(name, value)| (name.to_string(), value.clone())).collect(),
            count: 1,
        })
    }

    fn refine_by_wording(&self, by_code: Option<&'a Meaning>, scan: &Scan) -> Option<&'a Meaning> {
        let mut meaning = by_code;
        if meaning.is_some_and(|meaning| !meaning.is_coarse) {
            return meaning;
        }
        let mut fields = self.wording_fields();
        if fields.is_empty() && meaning.is_some() {
            fields.push("text");
        }
        for field in fields {
            if let Some(text) = value_of(scan, field) {
                meaning = Wording::new(text).refine(meaning);
            }
        }
        meaning
    }

    /// The fields that hold wording. A source that the user describes has only those that it names.
    fn wording_fields(&self) -> Vec<&str> {
        match self.own.iter().find(|own| own.has_layout() || !own.wording.is_empty()) {
            Some(own) => own.wording.iter().map(String::as_str).collect(),
            None => self.built_in.map_or(Vec::new(), |built_in| built_in.wording.to_vec()),
        }
    }

    fn built_in_meaning(&self, scan: &Scan) -> Option<&'static Meaning> {
        self.built_in?.meaning(scan)
    }

    fn own_meaning(&self, scan: &Scan) -> Option<&'a Meaning> {
        let mut rules = self.own.iter().flat_map(|own| &own.rules);
        rules.find(|(tests, _)| passes_all(scan, tests)).map(|(_, meaning)| meaning)
    }
}

impl Meaning {
    fn is_delivery(&self) -> bool {
        self.status == Some(StatusCode::Delivered)
    }

    /// A detail or a reason that the source gave is kept.
    fn give_to(&self, scan: &mut Scan) {
        scan.shows_recipient = self.shows_recipient;
        let event = &mut scan.event;
        event.status_code = self.status.clone();
        if event.detail.is_none() {
            event.detail = self.detail.clone();
        }
        if event.incident_reason.is_none() {
            event.incident_reason = self.reason.clone();
        }
        if self.status.as_ref().and_then(StatusCode::phase) == Some(Phase::Exception) {
            event.incident_reason.get_or_insert(IncidentReason::Unknown);
        }
    }
}

/// Whether each field matches one of its patterns. The texts are static, or a user's `String`s.
fn passes_all<Text: AsRef<str>>(scan: &Scan, tests: &[(Text, impl AsRef<[Text]>)]) -> bool {
    tests.iter().all(|(field, patterns)| {
        let value = value_of(scan, field.as_ref());
        value.is_some_and(|value| pattern::matches_any(patterns.as_ref(), value))
    })
}

fn value_of<'s>(scan: &'s Scan, field: &str) -> Option<&'s str> {
    if field == "text" {
        return scan.event.description.as_deref();
    }
    let (_, value) = scan.fields.as_ref()?.iter().find(|(name, _)| is_same_name(name, field))?;
    Some(value)
}
