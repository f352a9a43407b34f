//! Projects a timeline to a status report with Recommendation 24 codes.
//!
//! What happened is a reported status. A forecast is a transport event, so that nobody takes it for
//! one. A reason that has no fitting code is written as text.

use super::member;
use crate::{
    FormatOptions, Location, Result, Subject, TimeType,
    formats::{mappings::uncefact::MAPPING, terms},
    json::{Json, object},
    project::{Entry, Journey, Target},
};

pub(crate) static TARGET: Target = Target {
    title: "UN/CEFACT Consignment Status Report",
    media_type: "application/json",
    required: &[],
    optional: &[],
    write,
};

fn write(journey: &Journey<'_>, _: &FormatOptions) -> Result<String> {
    let subject: &Subject = &journey.timeline.subject;
    let iri: String = journey.subject_iri(None)?;
    let items: Vec<(bool, Json<'_>)> = journey.carry(|entry| Ok((entry.is_actual(), item(entry)?)));
    let (statuses, forecasts): (Vec<_>, Vec<_>) =
        items.into_iter().partition(|(is_actual, _)| *is_actual);
    let [statuses, forecasts] = [statuses, forecasts]
        .map(|items| items.into_iter().map(|(_, item)| item).collect::<Json<'_>>().unless_empty());

    let label = |sscc| object! {"barcodeLogisticsLabel": vec![object! {"id": gs1_id(sscc)}]};
    let issued = journey.as_of().whole_seconds();
    let document: Json<'_> = object! {
        "exchangedDocument": object! {
            "id": content(format!("{subject}-{}", issued.to_string().replace(['-', ':'], ""))),
            "typeCode": content("44"),
            "issueDateTime": issued,
        },
        "specifiedConsignment": vec![object! {
            "carrierAssignedId": subject.tracking_number.as_ref().map(content),
            "consignorAssignedId": subject.order_id.map(|id| content(id.to_string())),
            "physicalLogisticsShippingMarks": subject.sscc().map(|sscc| label(sscc).in_array()),
            "x-otep-subject": iri,
            "reportedLogisticsStatus": statuses,
            "transportEvent": forecasts,
        }],
    };
    Ok(document.into_json())
}

fn item<'a>(entry: &'a Entry<'_>) -> Result<Json<'a>, &'static str> {
    let code: Option<&str> = MAPPING.row_without_reason(entry)?.code;
    let reason: Option<&str> = MAPPING.reason(entry).and_then(|row| row.code);
    let words = entry.incident_reason.as_ref().filter(|_| reason.is_none());
    let place: Json<'a> = entry.location.as_ref().map(location).into();
    let is_scheduled: bool = entry.time_type == Some(TimeType::Scheduled);
    let item: Json<'a> = if entry.is_actual() {
        object! {
            "conditionCode": object! {"content": code, "listAgencyId": "6"},
            "referenceDateTime": entry.occurred_at,
            "description": entry.description.as_ref().map(content),
            "reasonCode": reason.map(|code| content(code).in_array()),
            "reason": words.map(|why| content(why.meaning().unwrap_or(why.as_str())).in_array()),
            "specifiedLogisticsLocation": place.in_array(),
        }
    } else {
        object! {
            "typeCode": content(code),
            "estimatedOccurrenceDateTime": (!is_scheduled).then_some(entry.occurred_at),
            "scheduledOccurrenceDateTime": is_scheduled.then_some(entry.occurred_at),
            "occurrenceLogisticsLocation": place,
        }
    };
    let place: Option<&Location> = entry.location.as_ref();
    let of_place = [
        ("locationCode", place.and_then(|p| p.valid_gln().and(p.code.as_deref()))),
        ("country", place.and_then(|place| place.country.as_deref())),
    ];
    Ok(item.with_all(terms::members(terms::codes(entry).into_iter().chain(of_place), member)))
}

fn location(place: &Location) -> Json<'_> {
    let degrees = |value: f64| object! {"content": value.to_string(), "unitCode": "DD"};
    // The schema takes one id.
    let id: Option<Json<'_>> = place.valid_gln().map(gs1_id).or(place.code.as_ref().map(content));
    let location: Json<'_> = object! {
        "id": id.map(Json::in_array),
        "name": place.name.as_ref().map(|name| content(name).in_array()),
        "physicalGeographicalCoordinate": place.point().map(|(lat, lng)| {
            object! {"latitude": degrees(lat), "longitude": degrees(lng)}
        }),
    };
    location.unless_empty()
}

/// An identifier of agency 9, which is GS1.
fn gs1_id(key: &str) -> Json<'_> {
    object! {"content": key, "schemeAgencyId": "9"}
}

fn content<'a>(text: impl Into<Json<'a>>) -> Json<'a> {
    object! {"content": text.into()}
}
