//! Projects a timeline to an OGC SensorThings 1.1 Thing that one deep insert can post.
//!
//! Each observation has its own feature of interest. Without one it would take the Thing's
//! location, and an old scan would land at the newest position.

use super::terms;
use crate::{
    FormatOptions, Location, Moment, Result, Subject,
    json::{Json, object},
    project::{Entry, Journey, Target},
};

pub(crate) static TARGET: Target = Target {
    title: "OGC SensorThings 1.1",
    media_type: "application/json",
    required: &[],
    optional: &[],
    write,
};

const CATEGORY: &str =
    "http://www.opengis.net/def/observationType/OGC-OM/2.0/OM_CategoryObservation";
const GEO_JSON: &str = "application/geo+json";

fn write(journey: &Journey<'_>, _: &FormatOptions) -> Result<String> {
    let subject: &Subject = &journey.timeline.subject;
    let places = journey.history().rev().filter_map(|entry| entry.location.as_ref());
    let latest: Option<Json<'_>> = places
        .filter(|place| place.point().is_some())
        .map(|place| {
            object! {
                "name": name(Some(place)),
                "description": "The last known position",
                "encodingType": GEO_JSON,
                "location": geometry(Some(place)),
            }
        })
        .next();
    let no_unit = ["name", "symbol", "definition"].map(|name| (name.into(), Json::Null));
    let thing: Json<'_> = object! {
        "name": subject.to_string(),
        "description": format!("A tracked {}", journey.timeline.profile),
        "properties": object! {
            "subject": journey.subject_iri(None)?,
            "tracking_number": subject.tracking_number.as_ref(),
            "external_tracking_number": subject.external_tracking_number.as_ref(),
            "order_id": subject.order_id,
            "package_id": subject.package_id,
            "gs1_sscc": subject.gs1_sscc.as_ref(),
            "piece_id": subject.piece_id.as_ref(),
        },
        "Locations": latest.map(Json::in_array),
        "Datastreams": vec![object! {
            "name": format!("Status of {subject}"),
            "description": "Each tracking event, with its OTEP status as the result",
            "observationType": CATEGORY,
            "unitOfMeasurement": Json::Object(no_unit.into()),
            "Sensor": object! {
                "name": "OTEP producer",
                "description": "The systems that reported the events",
                "encodingType": "text/plain",
                "metadata": format!("Open Tracking Event Protocol {}", journey.timeline.otep_version),
            },
            "ObservedProperty": object! {
                "name": "Tracking status",
                "description": "What happened to the subject",
                "definition": format!("{}statusCode", terms::NAMESPACE),
            },
            "Observations": journey.carry(observation),
        }],
    };
    Ok(thing.into_json())
}

fn observation<'a>(entry: &'a Entry<'_>) -> Result<Json<'a>, &'static str> {
    entry.require_actual()?;
    let result: String =
        entry.status_iri().ok_or("it has no status to be the observation's result")?;
    let place: Option<&Location> = entry.location.as_ref();
    let own = terms::codes(entry).into_iter().filter(|(term, _)| *term != "phase").chain([
        ("phase", entry.phase.map(|phase| phase.as_str())),
        ("description", entry.description.as_deref()),
    ]);
    let snake = |term: &'static str| terms::separated("", term, '_');
    let gln = ("gln", place.and_then(Location::valid_gln));
    let about_place = terms::members(terms::place(place).into_iter().chain([gln]), snake);
    Ok(object! {
        "phenomenonTime": entry.occurred_at,
        "resultTime": entry.recorded_at.and_then(Moment::timestamp),
        "result": result,
        "parameters": Json::object(terms::members(own, snake)),
        "FeatureOfInterest": object! {
            "name": name(place),
            "description": "Where it happened",
            "properties": Json::object(about_place).unless_empty(),
            "encodingType": GEO_JSON,
            "feature": geometry(place),
        },
    })
}

fn name(place: Option<&Location>) -> &str {
    let names = place.into_iter().flat_map(|place| [&place.name, &place.code, &place.gln]);
    names.flatten().next().map_or("Unnamed place", String::as_str)
}

/// A point, longitude first, or else a feature with no geometry.
fn geometry(place: Option<&Location>) -> Json<'static> {
    if let Some((lat, lng)) = place.and_then(Location::point) {
        return object! {"type": "Point", "coordinates": vec![lng.into(), lat.into()]};
    }
    let mut feature: Json<'static> = object! {"type": "Feature"};
    feature.set("geometry", Json::Null);
    feature.set("properties", Json::Null);
    feature
}
