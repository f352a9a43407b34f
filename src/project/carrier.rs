//! Which carrier a document names, and how a platform spells it.

use super::Journey;
use crate::{
    FormatOptions,
    model::carrier::{Carrier, is_loosely_equal, leading_code},
};

impl<'a> Journey<'a> {
    /// The carrier that the options name, or else the first that an event names.
    pub fn carrier(&self, options: &'a FormatOptions) -> Option<&'a str> {
        if let Some(chosen) = &options.carrier {
            return Some(chosen);
        }
        leading_code(self.entries.iter().map(|entry| **entry))
    }

    /// The platform's value for the carrier: the caller's own, or else the codebook's `spelling`, or
    /// else the one in the caller's list that has the carrier's name.
    pub fn platform_carrier(
        &self,
        options: &'a FormatOptions,
        spelling: Option<&'static str>,
    ) -> Option<&'a str> {
        let known = options.platform_carrier.as_deref().or(spelling);
        known.or_else(|| find_in_list(self.carrier(options)?, options))
    }

    /// Tells the caller that the platform got its fallback. `outcome` says what that is.
    pub fn notice_carrier_fallback(&self, options: &'a FormatOptions, outcome: &str) {
        let message = match self.carrier(options) {
            None => format!("no event names a carrier, so {outcome}; if it has one, set `carrier`"),
            Some(code) => {
                // Any other name is free text, and a subcontractor can be one person.
                let name = Carrier::find(code).map_or("its carrier", |carrier| carrier.name);
                format!(
                    "the platform's value for {name} is not known, so {outcome}; \
                     if it has one, set `platform_carrier`"
                )
            }
        };
        self.notice("carrier-fallback", message);
    }
}

/// The value of the option `carrier_list` that names the carrier `code`.
pub(crate) fn find_in_list<'o>(code: &str, options: &'o FormatOptions) -> Option<&'o str> {
    let mut values = options.carrier_list.iter().map(String::as_str);
    if let Some(value) = values.clone().find(|value| is_loosely_equal(value, code)) {
        return Some(value);
    }
    let carrier = Carrier::find(code)?;
    values.find(|value| carrier.is_named(value))
}
