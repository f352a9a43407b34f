//! Gives a scan its status, from the rules under `codebook/crosswalks/`.

use super::Scan;
use crate::{Detail, IncidentReason, Phase, StatusCode, UnknownCode};

/// A crosswalk of the codebook.
pub(crate) struct BuiltIn {
    pub name: &'static str,
    pub carrier: Option<&'static str>,
    /// The carrier's only time zone.
    pub zone: Option<&'static str>,
    pub fields: &'static [&'static str],
    rules: &'static [(&'static [Test], Meaning)],
}

/// A field, and the patterns of which it must match one.
type Test = (&'static str, &'static [&'static str]);

#[derive(Clone, Debug)]
pub(crate) struct Meaning {
    status: Option<StatusCode>,
    reason: Option<IncidentReason>,
    detail: Option<Detail>,
}

include!(concat!(env!("OUT_DIR"), "/crosswalks.rs"));

impl BuiltIn {
    /// Codes the scan by the first rule that fits. Returns its code if none does.
    pub fn apply(&self, scan: &mut Scan) -> Option<UnknownCode> {
        let fields = scan.fields.as_ref()?;
        let rule = self
            .rules
            .iter()
            .find(|(tests, _)| tests.iter().all(|(field, patterns)| passes(scan, field, patterns)));
        if let Some((_, meaning)) = rule {
            meaning.give_to(scan);
            return None;
        }
        Some(UnknownCode {
            crosswalk: self.name.to_owned(),
            code: scan.event.source.external_event_code.clone().unwrap_or_default(),
            fields: fields.iter().map(|(name, value)| (name.to_string(), value.clone())).collect(),
            count: 1,
        })
    }
}

impl Meaning {
    fn give_to(&self, Scan { event, .. }: &mut Scan) {
        let phase: Option<Phase> = self.status.as_ref().and_then(StatusCode::phase);
        let unexplained = (phase == Some(Phase::Exception)).then_some(IncidentReason::Unknown);
        event.status_code = self.status.clone();
        event.detail = event.detail.take().or_else(|| self.detail.clone());
        event.incident_reason =
            event.incident_reason.take().or_else(|| self.reason.clone()).or(unexplained);
    }
}

fn passes(scan: &Scan, field: &str, patterns: &[impl AsRef<str>]) -> bool {
    let value: Option<&String> = match field {
        "text" => scan.event.description.as_ref(),
        _ => scan.fields.iter().flatten().find(|(name, _)| name == field).map(|(_, value)| value),
    };
    value.is_some_and(|value| patterns.iter().any(|pattern| matches(pattern.as_ref(), value)))
}

/// Whether `pattern` covers all of `text` in any letter case. `*` stands for any text.
fn matches(pattern: &str, text: &str) -> bool {
    if pattern.is_ascii() && !pattern.contains('*') {
        return pattern.eq_ignore_ascii_case(text);
    }
    let (pattern, text): (String, String) = (pattern.to_lowercase(), text.to_lowercase());
    let mut pieces = pattern.split('*');
    let Some(rest) = text.strip_prefix(pieces.next().unwrap_or_default()) else { return false };
    let Some(last) = pieces.next_back() else { return rest.is_empty() };
    let after = pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1));
    after.is_some_and(|rest| rest.ends_with(last))
}
