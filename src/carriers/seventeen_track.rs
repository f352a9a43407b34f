//! 17TRACK v2 replies and webhooks.
//!
//! A parcel has one list of events for each carrier that handled it. Failures stand beside results.

use crate::{
    Moment, SourceType,
    carrier::Carrier,
    json::Json,
    read::{Address, Batch, Definition, Scan, Shipment, Syntax, crosswalk, time::When},
};

pub(crate) static SOURCE: Definition = Definition {
    title: "17TRACK",
    syntax: Syntax::Json,
    kind: SourceType::CarrierLabel,
    crosswalk: Some(&crosswalk::_17TRACK),
    detect: |json| {
        let is_error: bool = json.holds("code") && json.has("data.errors");
        is_error
            || ["data.accepted", "data.rejected", "data.track_info"]
                .iter()
                .any(|mark| json.holds(mark))
    },
    read,
};

fn read(json: Json<'_>, batch: &mut Batch<'_>) {
    let data: &Json<'_> = json.get("data");
    batch.carrier_errors(None, data.list("errors"), &["code"], &["message"]);
    for rejected in data.list("rejected") {
        batch.carrier_error(
            rejected.text("number"),
            rejected.text("error.code"),
            rejected.str("error.message"),
        );
    }
    let pushed: Option<&Json<'_>> = data.has("track_info").then_some(data);
    for parcel in data.list("accepted").iter().chain(pushed) {
        let (number, info): (Option<String>, &Json<'_>) =
            (parcel.text("number"), parcel.get("track_info"));
        let providers = info.list("tracking.providers").iter().rev();
        let scans: Vec<Scan> = providers.flat_map(|provider| scans(provider, batch)).collect();
        if scans.is_empty() && info.str("latest_status.status") == Some("NotFound") {
            batch.carrier_error(number, info.text("latest_status.sub_status"), Some("NotFound"));
            continue;
        }
        let latest: &Json<'_> = info.get("latest_status");
        let summary: Scan = batch.scan(latest, when(info.get("latest_event"), batch));
        let window: &Json<'_> = info.at("time_metrics.estimated_delivery_date");
        let shipment = Shipment::new(number, scans)
            .summary(Some(summary.code("sub_status", latest.text("sub_status"))))
            .eta(batch.when([window.str("to").or(window.str("from"))]).ok());
        batch.add(shipment);
    }
}

fn scans(provider: &Json<'_>, batch: &Batch<'_>) -> Vec<Scan> {
    let carrier: Option<&str> = provider.str("provider.name").map(Carrier::code_for);
    let scan = |event: &Json<'_>| -> Scan {
        let place: &Json<'_> = event.get("address");
        let home: Option<&str> = place.str("country").or(provider.str("provider.country"));
        let line: Address = Address::from_line(event.text("location"), home);
        let mut scan: Scan = batch
            .scan(event, when(event, batch))
            .code("sub_status", event.text("sub_status"))
            .code("stage", event.text("stage"))
            .text(event.text("description"))
            .place(Address {
                city: place.text("city"),
                region: place.text("state").or(line.region),
                postal_code: place.text("postal_code"),
                country: place.text("country").or(line.country),
                ..line
            })
            .point(place.number("coordinates.latitude"), place.number("coordinates.longitude"));
        scan.event.source.carrier_code = carrier.map(str::to_owned);
        scan
    };
    provider.list("events").iter().rev().map(scan).collect()
}

fn when(event: &Json<'_>, batch: &Batch<'_>) -> When {
    let raw: When =
        batch.when(["time_raw.date", "time_raw.time", "time_raw.timezone"].map(|p| event.str(p)));
    match ["time_iso", "time_utc"].map(|name| batch.when([event.str(name)])) {
        [Ok(local @ Moment::Instant(_)), _] => Ok(local),
        [_, Ok(Moment::Instant(utc))] => Ok(utc.seen_as(raw.ok()).into()),
        [local, _] => local.or(raw),
    }
}
