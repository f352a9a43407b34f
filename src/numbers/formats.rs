//! The formats of `codebook/numbers.json`, and whether a number fits one.

use super::{Check, check_digits::Rule};
use crate::model::places::Country;

/// A carrier, or a kind of number that many carriers use.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Issuer {
    pub code: &'static str,
    pub name: &'static str,
    pub source: Option<&'static str>,
    /// Its tracking page, where `codebook/carriers.json` has none.
    pub url: Option<&'static str>,
    pub formats: &'static [NumberFormat],
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct NumberFormat {
    pub name: &'static str,
    /// A number must fit one of these.
    shapes: &'static [&'static [Run]],
    /// Of two formats whose checks agree, the lower rank is the likelier.
    pub rank: u8,
    check: Option<CheckDigit>,
    /// The part to ask the carrier for. In a barcode it is not the whole.
    number: Span,
    number_prefix: &'static str,
    /// That part must fit another of the issuer's formats, which has the check.
    pub holds_number: bool,
    needs_letter: bool,
    pub ends_in_country: bool,
}

/// From `min` to `max` characters of a set, which has a bit for each of `ALPHABET`.
#[derive(Debug, PartialEq, Eq)]
struct Run {
    set: u64,
    min: u8,
    max: u8,
}

#[derive(Debug, PartialEq, Eq)]
struct CheckDigit {
    rule: Rule,
    /// What the rule covers, and then the check digit.
    span: Span,
    /// The check must hold with one of these put before.
    prefixes: &'static [&'static str],
}

#[derive(Debug, PartialEq, Eq)]
struct Span {
    start: usize,
    end: Option<usize>,
}

include!(concat!(env!("OUT_DIR"), "/numbers.rs"));

impl NumberFormat {
    pub fn fits(&self, text: &str) -> bool {
        self.shapes.iter().any(|runs| fits_runs(runs, text.as_bytes()))
            && (!self.needs_letter || text.bytes().any(|byte| byte.is_ascii_uppercase()))
            && (!self.ends_in_country || Country::by_code(last_two(text)).is_some())
    }

    /// What to ask the carrier for, out of a text that fits.
    pub fn number_in(&self, text: &str) -> String {
        [self.number_prefix, self.number.of(text)].concat()
    }

    pub fn check(&self, text: &str) -> Check {
        let Some(CheckDigit { rule, span, prefixes }) = &self.check else { return Check::None };
        let mut covered = span.of(text).replace('-', "");
        let digit = covered.pop();
        for prefix in *prefixes {
            if rule.check_digit(&[prefix, covered.as_str()].concat()) == digit {
                return Check::Ok;
            }
        }
        Check::Failed
    }
}

/// Where an S10 number has its country.
pub(super) fn last_two(text: &str) -> &str {
    text.get(text.len().saturating_sub(2)..).unwrap_or_default()
}

fn fits_runs(runs: &[Run], text: &[u8]) -> bool {
    let Some((run, later_runs)) = runs.split_first() else { return text.is_empty() };
    let most = text.iter().take(run.max.into()).take_while(|byte| run.has(**byte)).count();
    (usize::from(run.min)..=most)
        .any(|length| text.get(length..).is_some_and(|rest| fits_runs(later_runs, rest)))
}

impl Run {
    const fn new(set: u64, min: u8, max: u8) -> Self {
        Self { set, min, max }
    }

    fn has(&self, byte: u8) -> bool {
        ALPHABET.bytes().position(|own| own == byte).is_some_and(|bit| self.set & (1 << bit) != 0)
    }
}

impl Span {
    fn of<'t>(&self, text: &'t str) -> &'t str {
        text.get(self.start..self.end.unwrap_or(text.len())).unwrap_or_default()
    }
}
