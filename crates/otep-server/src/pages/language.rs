//! Which language a buyer reads.

use axum::http::{HeaderMap, header};
use otep::Wording;

use super::labels::Labels;

#[derive(Clone, Copy)]
pub(super) struct Language {
    pub wording: &'static Wording,
    pub labels: &'static Labels,
}

impl Language {
    pub fn new(wording: &'static Wording) -> Self {
        Self { wording, labels: Labels::of(wording.language()) }
    }

    pub fn english() -> Self {
        Self::new(Wording::english())
    }

    /// The language that `?lang=` names, if we have it.
    pub fn from_query(query: &str) -> Option<Self> {
        let tag = query.split('&').find_map(|pair| pair.strip_prefix("lang="))?;
        Wording::find(tag).map(Self::new)
    }

    /// Ours with the highest `q` in `Accept-Language`, the first of equals, or else English.
    pub fn from_headers(headers: &HeaderMap) -> Self {
        let mut ranges = Vec::new();
        for line in headers.get_all(header::ACCEPT_LANGUAGE) {
            ranges.extend(line.to_str().unwrap_or_default().split(',').filter_map(parse_range));
        }
        let mut best = (Wording::english(), 0.0);
        for &(tag, quality) in &ranges {
            if quality > best.1
                && let Some(wording) =
                    if tag == "*" { unnamed(&ranges) } else { Wording::find(tag) }
            {
                best = (wording, quality);
            }
        }
        Self::new(best.0)
    }

    pub fn code(self) -> &'static str {
        self.wording.language()
    }
}

/// The tag and the quality of an entry such as `de-CH;q=0.8`. A malformed quality voids the entry.
fn parse_range(range: &str) -> Option<(&str, f32)> {
    let Some((tag, parameter)) = range.split_once(';') else { return Some((range.trim(), 1.0)) };
    let (name, value) = parameter.split_once('=')?;
    let quality = value.trim().parse().ok()?;
    let is_valid = name.trim().eq_ignore_ascii_case("q") && (0.0..=1.0).contains(&quality);
    is_valid.then_some((tag.trim(), quality))
}

/// What `*` stands for: a language that no other entry names, and English before the rest.
fn unnamed(ranges: &[(&str, f32)]) -> Option<&'static Wording> {
    let named: Vec<_> =
        ranges.iter().filter_map(|(tag, _)| Wording::find(tag)).map(Wording::language).collect();
    let mut candidates = std::iter::once(Wording::english()).chain(Wording::all());
    candidates.find(|wording| !named.contains(&wording.language()))
}
