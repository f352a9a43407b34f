//! Projects a timeline to one OpenTelemetry trace, as the JSON of an `ExportTraceServiceRequest`.
//!
//! Each event is a span that lasts until the next, so a trace viewer shows where the time went.
//! Telemetry is widely shared, so it gets no free text, no actor and no proof.

use super::{mappings::otlp::MAPPING, terms};
use crate::{
    FormatOptions, Location, Result, Subject, Timestamp,
    json::{Json, object},
    project::{Entry, Journey, Target, digest, hex},
};

pub(crate) static TARGET: Target = Target {
    title: "OpenTelemetry traces",
    media_type: "application/json",
    required: &[],
    optional: &["service_name"],
    write,
};

/// `SPAN_KIND_INTERNAL`.
const KIND: u32 = 1;

fn write(journey: &Journey<'_>, options: &FormatOptions) -> Result<String> {
    let (subject, profile): (String, &str) =
        (journey.subject_iri(None)?, &journey.timeline.profile);
    let id = |part: &str, bytes: usize| hex(digest(&[&subject, profile, part]).split_at(bytes).0);
    let (trace_id, root_id): (String, String) = (id("trace", 16), id("root", 8));
    let timed: Vec<(&Entry<'_>, u64)> = journey.carry(|entry| {
        entry.require_actual()?;
        Ok((
            entry,
            nanos(entry.occurred_at)
                .ok_or("a trace cannot hold a time before 1970 or after 2554")?,
        ))
    });
    let (Some((_, start)), Some((_, end))) = (timed.first(), timed.last()) else {
        return Ok(object! {"resourceSpans": Vec::new()}.to_string());
    };

    let current: Option<&Entry<'_>> = journey.current();
    let root: Json<'_> = object! {
        "traceId": &trace_id,
        "spanId": &root_id,
        "name": format!("otep.{profile}"),
        "kind": KIND,
        "startTimeUnixNano": start.to_string(),
        "endTimeUnixNano": end.to_string(),
        "attributes": subject_attributes(&journey.timeline.subject, current),
        "status": current.and_then(|entry| status(MAPPING.status(entry)?.trace, entry)),
    };
    let ends = timed.iter().skip(1).map(|(_, start)| start).chain([end]);
    let children = timed.iter().zip(ends).map(|((entry, start), end)| {
        object! {
            "traceId": &trace_id,
            "spanId": id(&entry.key(), 8),
            "parentSpanId": &root_id,
            "name": entry.code.unwrap_or("otep.uncoded"),
            "kind": KIND,
            "startTimeUnixNano": start.to_string(),
            "endTimeUnixNano": end.to_string(),
            "attributes": event_attributes(entry),
            "status": MAPPING.status(entry).and_then(|row| status(row.span, entry)),
        }
    });
    let service: &str = options.service_name.as_deref().unwrap_or("otep");
    let document: Json<'_> = object! {
        "resourceSpans": vec![object! {
            "resource": object! {"attributes": attributes([("service.name", service.into())])},
            "scopeSpans": vec![object! {
                "scope": object! {"name": "otep"},
                "spans": std::iter::once(root).chain(children).collect::<Json<'_>>(),
            }],
        }],
    };
    Ok(document.into_json())
}

fn subject_attributes<'a>(subject: &'a Subject, current: Option<&Entry<'a>>) -> Json<'a> {
    attributes([
        ("otep.tracking_number", subject.tracking_number.as_ref().into()),
        ("otep.external_tracking_number", subject.external_tracking_number.as_ref().into()),
        ("otep.order_id", subject.order_id.into()),
        ("otep.package_id", subject.package_id.into()),
        ("otep.gs1_sscc", subject.gs1_sscc.as_ref().into()),
        ("otep.piece_id", subject.piece_id.as_ref().into()),
        ("otep.current_status", current.and_then(|entry| entry.code).into()),
    ])
}

fn event_attributes<'a>(entry: &'a Entry<'_>) -> Json<'a> {
    let place: Option<&Location> = entry.location.as_ref();
    // A scan with no code of its own has its description as one.
    let is_free_text = |term: &str, value: Option<&str>| {
        term == "reopen" || term == "externalEventCode" && value == entry.description.as_deref()
    };
    let own = terms::codes(entry).into_iter().chain(terms::place(place));
    let own = own.filter(|(term, value)| *term != "phase" && !is_free_text(term, *value));
    let own = terms::members(own, |term| terms::separated("otep.", term, '_'));
    let more = [
        ("otep.phase".into(), entry.phase.map(|phase| phase.as_str()).into()),
        ("otep.occurred_at".into(), entry.occurred_at.into()),
    ];
    attributes(own.chain(more))
}

fn attributes<'a>(all: impl IntoIterator<Item = (impl Into<Json<'a>>, Json<'a>)>) -> Json<'a> {
    let attribute = |(key, value): (Json<'a>, Json<'a>)| -> Option<Json<'a>> {
        let value: Json<'a> = match value {
            Json::Null => return None,
            Json::Number(number) => object! {"intValue": number.to_string()},
            text => object! {"stringValue": text},
        };
        Some(object! {"key": key, "value": value})
    };
    all.into_iter().map(|(key, value)| attribute((key.into(), value))).collect()
}

/// Only an error has a message.
fn status<'a>(code: Option<&str>, entry: &Entry<'a>) -> Option<Json<'a>> {
    let code: u32 = code?.parse().ok()?;
    Some(object! {"code": code, "message": entry.code.filter(|_| code == 2)})
}

fn nanos(at: Timestamp) -> Option<u64> {
    let at = at.to_datetime();
    // A leap second must not end after the second that follows it has started.
    let fraction: u64 = at.timestamp_subsec_nanos().min(999_999_999).into();
    u64::try_from(at.timestamp()).ok()?.checked_mul(1_000_000_000)?.checked_add(fraction)
}
