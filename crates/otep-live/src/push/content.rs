//! What each sender's authentic push is about. `None` means that it is unreadable.

use std::collections::{BTreeMap, BTreeSet};

use otep::SourceFormat;
use serde::{Deserialize, de::IgnoredAny};
use serde_json::Value;

use super::{Push, Request, signatures::UspsSigned};

/// A longer text is no tracking number.
const LONGEST_NUMBER: usize = 200;

/// The most numbers that one push can cue.
const MOST_CUES: usize = 100;

/// The members that give the type of an event. The rest of the body is skipped, and takes no memory.
#[derive(Deserialize)]
struct Envelope {
    event: Option<String>,
    description: Option<String>,
}

pub(super) fn aftership(request: &Request) -> Option<Push> {
    scans_if(has_member(request, "msg")?, SourceFormat::AfterShip, request)
}

pub(super) fn easypost(request: &Request) -> Option<Push> {
    let Envelope { description, .. } = request.json()?;
    let is_tracker = description.is_none_or(|event| event.starts_with("tracker."));
    scans_if(is_tracker, SourceFormat::EasyPost, request)
}

pub(super) fn seventeen_track(request: &Request) -> Option<Push> {
    scans_if(is_event(request, "TRACKING_UPDATED")?, SourceFormat::SeventeenTrack, request)
}

pub(super) fn shippo(request: &Request) -> Option<Push> {
    scans_if(is_event(request, "track_updated")?, SourceFormat::Shippo, request)
}

pub(super) fn ups(request: &Request) -> Option<Push> {
    scans_if(has_member(request, "trackingNumber")?, SourceFormat::Ups, request)
}

/// Anyone could have added other members to the body, so only the signed payload is read.
pub(super) fn usps(request: &Request) -> Option<Push> {
    let UspsSigned { payload, .. } = request.json()?;
    Some(Push::Scans { source: SourceFormat::Usps, document: payload })
}

/// The body is the bare resource, and a deleted event looks like a new one. So the topic decides, and
/// the shape only where there is none.
pub(super) fn shopify(request: &Request) -> Option<Push> {
    match request.header("x-shopify-topic").or(request.header("shopify-topic")) {
        Some("fulfillments/create" | "fulfillments/update") => fulfillment(request),
        None if has_member(request, "tracking_number")? => fulfillment(request),
        Some("fulfillment_events/create") | None => {
            scans_if(has_member(request, "fulfillment_id")?, SourceFormat::Shopify, request)
        }
        Some(_) => Some(Push::OtherEvent),
    }
}

fn fulfillment(request: &Request) -> Option<Push> {
    #[derive(Deserialize)]
    struct Fulfillment {
        id: i64,
        tracking_number: Option<String>,
        tracking_numbers: Option<Vec<String>>,
        updated_at: Option<String>,
    }
    let Fulfillment { id, tracking_number, tracking_numbers, updated_at } = request.json()?;
    let all = tracking_number.iter().chain(tracking_numbers.iter().flatten());
    let numbers = distinct_numbers(all.map(String::as_str));
    Some(Push::Fulfillment { id, numbers, updated_at: updated_at.and_then(|at| at.parse().ok()) })
}

pub(super) fn dhl(request: &Request) -> Option<Push> {
    let body: Value = request.json()?;
    let shipments = body.get("shipments").and_then(Value::as_array).into_iter().flatten();
    Some(cue(shipments.filter_map(|shipment| shipment.get("id")?.as_str())))
}

/// Reports of the body's shape disagree, but all of them call the number `trackingNumber`.
pub(super) fn fedex(request: &Request) -> Option<Push> {
    let body: Value = request.json()?;
    let mut numbers = Vec::new();
    let mut unvisited = vec![&body];
    while let Some(value) = unvisited.pop() {
        numbers.extend(value.get("trackingNumber").and_then(Value::as_str));
        match value {
            Value::Array(items) => unvisited.extend(items),
            Value::Object(members) => unvisited.extend(members.values()),
            _ => {}
        }
    }
    Some(cue(numbers.into_iter()))
}

fn cue<'n>(numbers: impl Iterator<Item = &'n str>) -> Push {
    let mut numbers = distinct_numbers(numbers);
    numbers.truncate(MOST_CUES);
    if numbers.is_empty() { Push::OtherEvent } else { Push::Cue(numbers) }
}

fn distinct_numbers<'n>(texts: impl Iterator<Item = &'n str>) -> Vec<String> {
    let numbers: BTreeSet<_> = texts.map(str::trim).filter(|text| could_be_number(text)).collect();
    numbers.into_iter().map(str::to_owned).collect()
}

fn could_be_number(text: &str) -> bool {
    (1..=LONGEST_NUMBER).contains(&text.len()) && !text.contains(char::is_control)
}

/// A body that names no event is left for the reader to judge.
fn is_event(request: &Request, wanted: &str) -> Option<bool> {
    let Envelope { event, .. } = request.json()?;
    Some(event.is_none_or(|event| event == wanted))
}

fn has_member(request: &Request, name: &str) -> Option<bool> {
    Some(request.json::<BTreeMap<String, IgnoredAny>>()?.contains_key(name))
}

fn scans_if(has_scans: bool, source: SourceFormat, request: &Request) -> Option<Push> {
    if !has_scans {
        return Some(Push::OtherEvent);
    }
    Some(Push::Scans { source, document: request.text()?.to_owned() })
}
