//! Puts values into the protocol's form. One that cannot be is moved to `x-invalid`, not dropped.

use std::collections::BTreeMap;

use serde_json::{Map, Value};

use super::Notes;
use crate::{Location, Subject, model::gs1, model::places::Country};

pub(super) fn subject(subject: &mut Subject, notes: &mut Notes) {
    if let Some(written) = subject.gs1_sscc.take_if(|sscc| !gs1::is_key(sscc, gs1::SSCC_LENGTH)) {
        subject.gs1_sscc = bare_key(&written, "00", gs1::SSCC_LENGTH);
        match &subject.gs1_sscc {
            Some(_) => notes.repaired("gs1_sscc", "kept its 18 digits alone"),
            None => move_to_invalid(&mut subject.extra, "gs1_sscc", written.into(), notes),
        }
    }
}

/// `is_otep` tells a mistake, which is worth a notice, from a source's own way of writing.
pub(super) fn location(place: &mut Location, is_otep: bool, notes: &mut Notes) {
    if let Some(written) = place.country.take_if(|code| Country::by_code(code).is_none()) {
        place.country = Country::find(&written).map(|country| country.code.to_owned());
        match &place.country {
            Some(_) if is_otep => {
                notes.repaired("country", "wrote the alpha-2 code");
            }
            Some(_) => {}
            None => move_to_invalid(&mut place.extra, "country", written.into(), notes),
        }
    }
    if let Some(written) = place.gln.take_if(|gln| !gs1::is_key(gln, gs1::GLN_LENGTH)) {
        place.gln = bare_key(&written, "414", gs1::GLN_LENGTH);
        match &place.gln {
            Some(_) => notes.repaired("gln", "kept its 13 digits alone"),
            None => move_to_invalid(&mut place.extra, "gln", written.into(), notes),
        }
    }
    for (name, degrees, limit) in [("lat", &mut place.lat, 90.0), ("lng", &mut place.lng, 180.0)] {
        if let Some(wrong) = degrees.take_if(|degrees| degrees.abs() > limit) {
            move_to_invalid(&mut place.extra, name, wrong.into(), notes);
        }
    }
}

/// The digits of a GS1 key, without spaces or its application identifier.
fn bare_key(written: &str, identifier: &str, length: usize) -> Option<String> {
    let digits = written.replace([' ', '(', ')', '-'], "");
    if gs1::is_key(&digits, length) {
        return Some(digits);
    }
    let key = digits.strip_prefix(identifier)?;
    if gs1::is_key(key, length) { Some(key.to_owned()) } else { None }
}

fn move_to_invalid(
    extra: &mut BTreeMap<String, Value>,
    name: &str,
    value: Value,
    notes: &mut Notes,
) {
    let slot = extra.entry("x-invalid".to_owned()).or_insert_with(|| Map::new().into());
    if let Value::Object(invalid) = slot {
        invalid.insert(name.to_owned(), value);
    }
    notes.moved_to_invalid(name);
}
