//! The query of a list of events, in the spellings of 2023 and of today.

use std::cmp::Ordering::{self, Greater, Less};

use otep::{
    Timestamp,
    jsonld::onerecord::{EventCode, STATUS_CODES, current_code_iri},
};
use serde_json::Value;

use super::{graph::text, protocol::invalid_query};
use crate::http::Problem;

const OCCURRED: &str = "cargo:eventDate";
const CREATED: &str = "cargo:creationDate";

pub(super) const PARAMETERS: [(&str, &str); 9] = [
    ("event-code", "Codes with commas between them, each a part of the code or of its IRI"),
    ("eventType", "The same, as it was called in 2023"),
    ("created-after", "A time with an offset. Each of the four bounds also takes an underscore"),
    ("created-before", "A time with an offset"),
    ("occurred-after", "A time with an offset"),
    ("occurred-before", "A time with an offset"),
    (
        "sort",
        "`ASC-eventDate`, which is the default, `DESC-eventDate`, `ASC-creationDate` or `DESC-creationDate`",
    ),
    ("limit", "The most events to give"),
    ("skip", "How many to pass over"),
];

pub(super) struct Filter {
    codes: Vec<String>,
    /// A date, and the side of the bound that it must be on.
    bounds: Vec<(&'static str, Ordering, Timestamp)>,
    sort: &'static str,
    is_descending: bool,
    pub skip: usize,
    pub limit: usize,
}

impl Filter {
    pub fn new(parameters: &[(String, String)]) -> Result<Self, Problem> {
        let mut filter = Self {
            codes: Vec::new(),
            bounds: Vec::new(),
            sort: OCCURRED,
            is_descending: false,
            skip: 0,
            limit: usize::MAX,
        };
        for (key, value) in parameters {
            filter.set(key, value).map_err(|fault| invalid_query(format!("`{key}` {fault}")))?;
        }
        Ok(filter)
    }

    /// The error is what to say of the parameter, after its name.
    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        match key.replace('_', "-").as_str() {
            "event-code" | "eventType" => {
                let codes = value.split(',').map(str::trim).filter(|code| !code.is_empty());
                self.codes.extend(codes.map(current_code_iri));
            }
            "created-after" => self.bounds.push((CREATED, Greater, parse_time(value)?)),
            "created-before" => self.bounds.push((CREATED, Less, parse_time(value)?)),
            "occurred-after" => self.bounds.push((OCCURRED, Greater, parse_time(value)?)),
            "occurred-before" => self.bounds.push((OCCURRED, Less, parse_time(value)?)),
            "limit" => self.limit = parse_count(value)?,
            "skip" => self.skip = parse_count(value)?,
            "sort" => (self.sort, self.is_descending) = parse_sort(value)?,
            _ => {
                return Err(format!(
                    "is unknown; use {}",
                    PARAMETERS.map(|(key, _)| key).join(", ")
                ));
            }
        }
        Ok(())
    }

    /// The events that match, in order, before `skip` and `limit`.
    pub fn apply(&self, mut events: Vec<Value>) -> Vec<Value> {
        events.retain(|event| self.matches(event));
        events.sort_by_cached_key(|event| {
            (date(event, self.sort), date(event, OCCURRED), event["@id"].to_string())
        });
        if self.is_descending {
            events.reverse();
        }
        events
    }

    fn matches(&self, event: &Value) -> bool {
        for (name, side, bound) in &self.bounds {
            if date(event, name).is_none_or(|at| at.cmp(bound) != *side) {
                return false;
            }
        }
        let code = &event["cargo:eventCode"];
        self.codes.is_empty() || self.codes.iter().any(|wanted| code_contains(code, wanted))
    }
}

fn code_contains(code: &Value, wanted: &str) -> bool {
    let iri = text(code).unwrap_or_default();
    let inline = text(&code["cargo:code"]).unwrap_or_default();
    // The id that an inline code was given is random, and so could hold anything.
    if inline.contains(wanted) || (iri.contains(wanted) && !iri.starts_with("internal:")) {
        return true;
    }
    wanted.contains(':') && implied_iris(code).iter().any(|iri| iri.contains(wanted))
}

/// The IRIs that an inline code stands for: in IATA's list, or else in the list that it refers to.
fn implied_iris(code: &Value) -> Vec<String> {
    let mut element = EventCode::default();
    element.id = text(code);
    element.code = text(&code["cargo:code"]);
    element.list_name = text(&code["cargo:codeListName"]);
    element.list_reference = text(&code["cargo:codeListReference"]);
    if let Some(member) = element.status_code() {
        return vec![format!("{STATUS_CODES}{member}")];
    }
    let (Some(list), Some(member)) = (element.list_reference, element.code) else {
        return Vec::new();
    };
    let list = list.trim_end_matches(['#', '/']);
    vec![format!("{list}#{member}"), format!("{list}/{member}")]
}

fn parse_count(value: &str) -> Result<usize, &'static str> {
    value.parse().map_err(|_| "must be a whole number, 0 or more")
}

pub(super) fn parse_time(value: &str) -> Result<Timestamp, &'static str> {
    // In a query, a plus sign that was not escaped arrives as a space.
    let with_plus = value.replace(' ', "+");
    with_plus.parse().map_err(|_| "must be as in 20260610T093000Z or 2026-06-10T09:30:00Z")
}

/// The date to sort by, and whether the latest comes first.
fn parse_sort(value: &str) -> Result<(&'static str, bool), &'static str> {
    match value {
        "ASC-eventDate" => Ok((OCCURRED, false)),
        "DESC-eventDate" => Ok((OCCURRED, true)),
        "ASC-creationDate" => Ok((CREATED, false)),
        "DESC-creationDate" => Ok((CREATED, true)),
        _ => Err("must be `ASC-` or `DESC-`, and then `eventDate` or `creationDate`"),
    }
}

/// An event from a scan that has no time of recording counts as created when it happened.
fn date(event: &Value, name: &str) -> Option<Timestamp> {
    text(&event[name]).or(text(&event[OCCURRED]))?.parse().ok()
}
