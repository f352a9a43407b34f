//! Purolator's tracking service. A scan has no offset, and its depot's name ends in the province.

use crate::{
    SourceType,
    json::Json,
    read::{Address, Batch, Definition, Scan, Shipment, Syntax, crosswalk},
};

pub(crate) static SOURCE: Definition = Definition {
    title: "Purolator",
    syntax: Syntax::Xml,
    kind: SourceType::CarrierLabel,
    crosswalk: Some(&crosswalk::PUROLATOR),
    detect: |json| reply(json).is_some(),
    read,
};

fn reply<'j, 'a>(json: &'j Json<'a>) -> Option<&'j Json<'a>> {
    json.member("TrackPackagesByPinResponse").or(json.member("TrackPackagesByReferenceResponse"))
}

fn read(json: Json<'_>, batch: &mut Batch<'_>) {
    let Some(reply) = reply(&json) else { return };
    let errors: &[Json<'_>] = reply.list("ResponseInformation.Errors.Error");
    let parcels: &[Json<'_>] = reply.list("TrackingInformationList.TrackingInformation");
    batch.carrier_errors(None, errors, &["Code"], &["Description"]);
    if errors.is_empty() && parcels.is_empty() {
        batch.carrier_error(None, None, Some("no result"));
    }
    for parcel in parcels {
        let number: Option<String> = parcel.text("PIN.Value");
        let errors: &[Json<'_>] = parcel.list("ResponseInformation.Errors.Error");
        batch.carrier_errors(number.as_deref(), errors, &["Code"], &["Description"]);
        if errors.is_empty() || parcel.has("Scans.Scan") {
            let scans = parcel.list("Scans.Scan").iter().rev().map(|event| scan(event, batch));
            batch.add(Shipment::new(number, scans));
        }
    }
}

fn scan(event: &Json<'_>, batch: &Batch<'_>) -> Scan {
    let time: Option<String> = event.str("ScanTime").map(|time| format!("{time:0>6}"));
    batch
        .scan(event, batch.when([event.str("ScanDate"), time.as_deref()]))
        .code("type", event.text("ScanType"))
        .text(event.text("Description"))
        .signer(event.text("ScanDetails.DeliverySignature"))
        .place(Address::from_line(event.text("Depot.Name"), Some("CA")))
}
