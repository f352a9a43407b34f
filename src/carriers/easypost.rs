//! EasyPost trackers: alone, in a list or in a webhook.
//!
//! EasyPost labels a time UTC when it cannot place the scan. `datetime_local` is used where given.

use crate::{
    Moment, SourceType,
    json::Json,
    read::{Address, Batch, Definition, Scan, Shipment, Syntax, crosswalk},
};

pub(crate) static SOURCE: Definition = Definition {
    title: "EasyPost",
    syntax: Syntax::Json,
    kind: SourceType::CarrierLabel,
    crosswalk: Some(&crosswalk::EASYPOST),
    detect: |json| {
        let is_error: bool =
            json.holds("error.code") && json.get("error").member("errors").is_some();
        json.is_object()
            && (is_error || json.has("trackers") || trackers(json).has("tracking_code"))
    },
    read,
};

fn trackers<'j, 'a>(json: &'j Json<'a>) -> &'j Json<'a> {
    ["trackers", "result", "tracker"].iter().find_map(|name| json.member(name)).unwrap_or(json)
}

fn read(json: Json<'_>, batch: &mut Batch<'_>) {
    if json.has("error") {
        return batch.carrier_errors(None, json.list("error"), &["code"], &["message"]);
    }
    for tracker in trackers(&json).items() {
        let (number, details) = (tracker.text("tracking_code"), tracker.list("tracking_details"));
        if tracker.str("status") == Some("error") {
            batch.carrier_error(
                number.clone(),
                None,
                details.last().and_then(|last| last.str("message")),
            );
            if details.is_empty() {
                continue;
            }
        }
        let eta = tracker
            .str("carrier_detail.est_delivery_date_local")
            .or(tracker.str("est_delivery_date"));
        let summary: Scan = batch.scan(&Json::Null, batch.when([tracker.str("updated_at")]));
        let shipment = Shipment::new(number, details.iter().map(|detail| scan(detail, batch)))
            .summary(Some(coded(summary, tracker)))
            .signer(tracker.text("signed_by"))
            .carrier(tracker.str("carrier"))
            .eta(batch.when([eta]).ok());
        batch.add(shipment);
    }
}

fn scan(detail: &Json<'_>, batch: &Batch<'_>) -> Scan {
    let local = batch
        .when([detail.str("datetime_local")])
        .ok()
        .filter(|at| matches!(at, Moment::Instant(_)));
    let when = local.map_or_else(|| batch.when([detail.str("datetime")]), Ok);
    let place: &Json<'_> = detail.get("tracking_location");
    coded(batch.scan(detail, when), detail)
        .code("carrier_code", detail.text("carrier_code"))
        .text(detail.text("message").or_else(|| detail.text("description")))
        .place(Address {
            city: place.text("city"),
            region: place.text("state"),
            postal_code: place.text("zip"),
            country: place.text("country"),
            ..Address::default()
        })
}

fn coded(scan: Scan, json: &Json<'_>) -> Scan {
    scan.code("status", json.text("status")).code("status_detail", json.text("status_detail"))
}
