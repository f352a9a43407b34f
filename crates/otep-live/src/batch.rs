//! Cuts the reply to a batch into a reply for each number, of the same shape.

use otep_layout::api::Results;
use serde_json::Value;

use crate::{Route, Source};

/// The reply as it would be for each route alone. Its lists are empty if they had nothing for it.
pub(crate) fn split(mut reply: Value, lists: &[Results], routes: &[Route]) -> Vec<Value> {
    let mut taken = Vec::new();
    for list in lists {
        match reply.pointer_mut(&list.list) {
            Some(Value::Array(items)) => taken.push((list, std::mem::take(items))),
            // A lone result can come bare. An object that names no number is about them all.
            Some(item) if list.number.iter().any(|path| item.pointer(path).is_some()) => {
                taken.push((list, vec![std::mem::replace(item, Value::Array(Vec::new()))]));
            }
            _ => {}
        }
    }

    let mut parts = Vec::new();
    for (position, route) in routes.iter().enumerate() {
        let mut part = reply.clone();
        for (list, items) in &taken {
            let mut own = items_naming(route.number(), items, list);
            if own.is_empty() {
                own = unnamed_items(route.source(), position, routes.len(), items, list);
            }
            if let Some(place) = part.pointer_mut(&list.list) {
                *place = Value::Array(own);
            }
        }
        parts.push(part);
    }
    parts
}

fn items_naming(number: &str, items: &[Value], list: &Results) -> Vec<Value> {
    let mut own = Vec::new();
    for item in items {
        let Some(path) = list.number.iter().find(|path| is_number(item.pointer(path), number))
        else {
            continue;
        };
        let mut item = item.clone();
        // Canada Post can send a number as a JSON number, which drops its leading zeros.
        if let Some(stated) = item.pointer_mut(path).filter(|stated| stated.is_number()) {
            *stated = number.into();
        }
        own.push(item);
    }
    own
}

/// The results that must be about a number, though they do not name it.
fn unnamed_items(
    source: &Source,
    position: usize,
    asked: usize,
    items: &[Value],
    list: &Results,
) -> Vec<Value> {
    // A carrier that is asked about one number can answer with another that the parcel goes by.
    // An aggregator's list could be of the account's other parcels.
    if asked == 1 && !source.is_aggregator() {
        return items.to_vec();
    }
    match items.get(position) {
        Some(item)
            if items.len() == asked
                && list.number.iter().all(|path| item.pointer(path).is_none()) =>
        {
            vec![item.clone()]
        }
        _ => Vec::new(),
    }
}

/// Whether the number is a value anywhere in the reply, as an echo, a reference or a piece's id.
pub(crate) fn mentions(reply: &Value, number: &str) -> bool {
    match reply {
        Value::Array(items) => items.iter().any(|item| mentions(item, number)),
        Value::Object(members) => members.values().any(|member| mentions(member, number)),
        value => is_number(Some(value), number),
    }
}

pub(crate) fn is_same_number(stated: &str, number: &str) -> bool {
    significant(stated).eq(significant(number))
}

fn is_number(stated: Option<&Value>, number: &str) -> bool {
    match stated {
        Some(Value::String(text)) => is_same_number(text, number),
        Some(Value::Number(digits)) => digits.to_string() == number.trim_start_matches('0'),
        _ => false,
    }
}

fn significant(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_uppercase())
}
