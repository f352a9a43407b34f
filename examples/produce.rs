//! Emits a timeline from your own events: `cargo run --example produce`.

use otep::{IncidentReason, Pod, Producer, SourceType, StatusCode};

fn main() -> otep::Result<()> {
    let mut parcel = Producer::new("SR123", SourceType::SelfDelivery);
    parcel.record(StatusCode::PickedUp, "2026-06-09T17:10:00-04:00".parse()?)?;
    parcel.push(
        parcel
            .event(StatusCode::DeliveryFailed, "2026-06-10T11:30:00-04:00".parse()?)
            .with_incident_reason(IncidentReason::ConsigneeNotHome),
    )?;
    parcel.push(
        parcel
            .event(StatusCode::Delivered, "2026-06-11T09:05:00-04:00".parse()?)
            .with_pod(Pod::new().with_recipient("Reception")),
    )?;
    println!("{}", parcel.finish().to_json());
    Ok(())
}
