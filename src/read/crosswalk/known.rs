//! Tells whether a rule knows an event that was read earlier, and has no status.
//!
//! An event keeps its codes and its wording. It does not keep its source, the name of the field that
//! held its native code, or fields that are no codes. So every crosswalk that could have read it is
//! tried, with the native code in the place of each field that the event lacks.

use super::{BuiltIn, Crosswalk, Meaning, Wording};
use crate::{Carrier, Event, json::is_same_name, read::pattern};

/// Whether a phrase, one of the user's rules or a built-in one explains an event with no meaning.
pub(crate) fn has_rule_for(event: &Event, own: &[Crosswalk], built_in: &[&BuiltIn]) -> bool {
    let wording = Wording::new(event.description.as_deref().unwrap_or_default());
    wording.refine(None).is_some_and(Meaning::is_empty)
        || own.iter().any(|crosswalk| crosswalk.has_rule_for(event, built_in))
        || built_in.iter().any(|crosswalk| crosswalk.explains(event, &wording))
}

impl Crosswalk {
    fn has_rule_for(&self, event: &Event, built_in: &[&BuiltIn]) -> bool {
        let extended = built_in.iter().find(|other| self.extends(other.name, Some(other)));
        let carrier = self.carrier.as_deref().or_else(|| extended?.carrier);
        may_be_from(event, carrier) && self.rules.iter().any(|(tests, _)| fits(event, tests, false))
    }
}

impl BuiltIn {
    fn explains(&self, event: &Event, wording: &Wording) -> bool {
        let mut kept_fields = event.source.codes.iter().flat_map(|codes| codes.keys());
        if !may_be_from(event, self.carrier)
            || !kept_fields.all(|kept| self.fields.iter().any(|own| is_same_name(own, kept)))
        {
            return false;
        }
        let is_carriers_own = self.carrier.is_some();
        let is_likely_source = is_carriers_own || event.source.codes.is_some();
        for (tests, by_code) in self.rules {
            let refined = if by_code.is_coarse { wording.refine(Some(by_code)) } else { None };
            let is_explained = if refined.unwrap_or(by_code).is_empty() {
                fits(event, tests, is_carriers_own)
            } else {
                // A reader takes a status away again where it is out of place, as that of a label
                // is after the pickup.
                is_likely_source && fits(event, tests, false)
            };
            if is_explained {
                return true;
            }
        }
        self.fallback.is_some_and(|fallback| fallback.explains(event, wording))
    }
}

impl Meaning {
    fn is_empty(&self) -> bool {
        self.status.is_none() && self.reason.is_none() && self.detail.is_none()
    }
}

/// A crosswalk with no carrier is that of a platform or a standard, which tells of any carrier.
fn may_be_from(event: &Event, carrier: Option<&str>) -> bool {
    let Some(carrier) = carrier else { return true };
    let Some(named) = event.source.carrier_code.as_deref() else { return false };
    let (named, own) = (Carrier::network_for(named), Carrier::network_for(carrier));
    // The crosswalk of `dhl` also reads `dhl-parcel`.
    named.strip_prefix(own).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
}

/// Whether a rule fits what the event has kept. Of the fields that it lacks, the native code must
/// match all, or only one if the crosswalk `is_carriers_own`, and so likely to be the right one.
fn fits<Text: AsRef<str>>(
    event: &Event,
    tests: &[(Text, impl AsRef<[Text]>)],
    is_carriers_own: bool,
) -> bool {
    let native = event.source.external_event_code.as_deref().unwrap_or_default();
    let (mut lacking, mut matched_by_native) = (0, 0);
    for (field, patterns) in tests {
        let patterns = patterns.as_ref();
        match kept_value(event, field.as_ref()) {
            Some(value) if pattern::matches_any(patterns, value) => {}
            Some(_) => return false,
            None => {
                lacking += 1;
                // A lone `*` asks only that the field be there, which nothing shows.
                let takes_anything = pattern::matches_any(patterns, "");
                if !takes_anything && pattern::matches_any(patterns, native) {
                    matched_by_native += 1;
                }
            }
        }
    }
    matched_by_native == lacking || is_carriers_own && matched_by_native > 0
}

fn kept_value<'e>(event: &'e Event, field: &str) -> Option<&'e str> {
    if field == "text" {
        return Some(event.description.as_deref().unwrap_or_default());
    }
    let (_, value) =
        event.source.codes.as_ref()?.iter().find(|(name, _)| is_same_name(name, field))?;
    value.as_str()
}
