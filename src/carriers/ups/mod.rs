//! The UPS Track API.
//!
//! Older replies have no offsets. `status.code` means different things under different types.

mod xml;

pub(crate) use xml::XML;

use super::unpadded;
use crate::{
    Moment, SourceType,
    json::Json,
    read::{Address, Batch, Definition, Scan, Shipment, Syntax, crosswalk, time::When},
};

pub(crate) static SOURCE: Definition = Definition {
    title: "UPS (Track API)",
    syntax: Syntax::Json,
    kind: SourceType::CarrierLabel,
    crosswalk: Some(&crosswalk::UPS),
    detect: |json| json.get("trackResponse").has("shipment") || json.get("response").has("errors"),
    read,
};

fn read(json: Json<'_>, batch: &mut Batch<'_>) {
    batch.carrier_errors(None, json.list("response.errors"), &["code"], &["message"]);
    for shipment in json.list("trackResponse.shipment") {
        let asked = || shipment.text("inquiryNumber");
        if shipment.list("package").is_empty() {
            let warning: &Json<'_> = shipment.get("warnings");
            batch.carrier_error(asked(), warning.text("code"), warning.str("message"));
        }
        for package in shipment.list("package") {
            let scans = package.list("activity").iter().rev();
            let scans = scans.map(|activity| scan(activity, activity.get("status"), batch));
            let current: Option<&Json<'_>> = package.member("currentStatus");
            let shipment = Shipment::new(package.text("trackingNumber").or_else(asked), scans)
                .summary(current.map(|status| scan(status, status, batch)))
                .signer(package.text("deliveryInformation.receivedBy"))
                .eta(eta(package, batch));
            batch.add(shipment);
        }
    }
}

fn scan(activity: &Json<'_>, status: &Json<'_>, batch: &Batch<'_>) -> Scan {
    let address: &Json<'_> = activity.at("location.address");
    batch
        .scan(activity, timed(activity, ["date", "time", "gmtOffset", "gmtDate", "gmtTime"], batch))
        .native(status.text("code").or_else(|| status.text("statusCode")))
        .code("code", status.text("code"))
        .code("status_code", unpadded(status.text("statusCode")))
        .code("type", status.text("type"))
        .text(status.text("description"))
        .place(Address {
            code: activity.text("location.slic"),
            city: address.text("city"),
            region: address.text("stateProvince"),
            postal_code: address.text("postalCode"),
            country: address.text("countryCode").or_else(|| address.text("country")),
            ..Address::default()
        })
}

/// The local time with its offset, or else the time in UTC, or else the local time alone.
fn timed(
    activity: &Json<'_>,
    [date, time, offset, gmt_date, gmt_time]: [&str; 5],
    batch: &Batch<'_>,
) -> When {
    // UPS drops the zeros at the start of a time.
    let clock = |path: &str| {
        activity.text(path).map(|time| if time.len() < 6 { format!("{time:0>6}") } else { time })
    };
    let (date, time, offset) = (activity.text(date), clock(time), activity.str(offset));
    // A short cut for the usual scan, which gives the same as the slower reading below.
    if let (Some(date), Some(time), Some(offset)) = (&date, &time, offset)
        && time.bytes().all(|byte| byte.is_ascii_digit())
        && let Some(at @ Moment::Instant(_)) = Moment::parse(&[date, "T", time, offset].concat())
    {
        return Ok(at);
    }
    let local: When = batch.when([date.as_deref(), time.as_deref(), offset]);
    let utc: When = batch.when([activity.str(gmt_date), clock(gmt_time).as_deref(), Some("Z")]);
    match (local, utc) {
        (Ok(local @ Moment::Instant(_)), _) => Ok(local),
        (local, Ok(Moment::Instant(utc))) => Ok(utc.seen_as(local.ok()).into()),
        (local, _) => local,
    }
}

/// A rescheduled date goes before the scheduled one. `DEL` is the actual day, and no estimate.
fn eta(package: &Json<'_>, batch: &Batch<'_>) -> Option<Moment> {
    let of_type =
        |kind: &str| package.list("deliveryDate").iter().find(|d| d.str("type") == Some(kind));
    let date: Option<&str> = of_type("RDD").or_else(|| of_type("SDD"))?.str("date");
    batch.when([date, package.str("deliveryTime.endTime")]).or_else(|_| batch.when([date])).ok()
}
