//! Shippo tracks, alone or in a webhook.
//!
//! Every time comes as UTC. Some are local times in truth, and the reply does not show which.

use crate::{
    SourceType,
    json::Json,
    read::{Address, Batch, Definition, Scan, Shipment, Syntax, crosswalk},
};

pub(crate) static SOURCE: Definition = Definition {
    title: "Shippo",
    syntax: Syntax::Json,
    kind: SourceType::CarrierLabel,
    crosswalk: Some(&crosswalk::SHIPPO),
    detect: |json| {
        let is_error: bool = json.members().len() == 1 && json.str("detail").is_some();
        is_error
            || ["tracking_history", "tracking_status"]
                .iter()
                .any(|name| track(json).member(name).is_some())
    },
    read,
};

fn track<'j, 'a>(json: &'j Json<'a>) -> &'j Json<'a> {
    json.member("data").unwrap_or(json)
}

fn read(json: Json<'_>, batch: &mut Batch<'_>) {
    if json.members().len() == 1 && json.has("detail") {
        return batch.carrier_error(None, None, json.str("detail"));
    }
    let track: &Json<'_> = track(&json);
    let scans = track.list("tracking_history").iter().map(|status| scan(status, batch));
    let shipment = Shipment::new(track.text("tracking_number"), scans)
        .summary(Some(scan(track.get("tracking_status"), batch)))
        .carrier(track.str("carrier"))
        .eta(batch.when([track.str("eta")]).ok());
    batch.add(shipment);
}

fn scan(status: &Json<'_>, batch: &Batch<'_>) -> Scan {
    batch
        .scan(status, batch.when([status.str("status_date")]))
        .code("substatus", status.text("substatus.code"))
        .code("status", status.text("status"))
        .text(status.text("status_details"))
        .recorded(batch.when([status.str("object_created")]))
        .place(Address {
            city: status.text("location.city"),
            region: status.text("location.state"),
            postal_code: status.text("location.zip"),
            country: status.text("location.country"),
            ..Address::default()
        })
}
