use otep::{ErrorKind, Format, Producer, Profile, Reader, SourceType, Validator};
use serde_json::json;

use crate::support::{event, projected};

fn storage(phase: &str) -> otep::Result<Profile> {
    let statuses = json!([
        {"code": "shelved", "phase": "in_custody", "rank": 1},
        {"code": "released", "phase": phase, "terminal": true, "rank": 2}
    ]);
    Profile::from_json(&json!({"name": "storage", "statuses": statuses}).to_string())
}

#[test]
fn a_loaded_profile_drives_producing_validating_reading_and_projecting() {
    let profile = storage("delivered").unwrap();
    let mut producer =
        Producer::new("BOX1", SourceType::SelfDelivery).with_profile(profile.clone());
    producer.push(event(8, "otep:storage:shelved")).unwrap().push(event(9, "released")).unwrap();
    assert_eq!(producer.push(event(10, "shelved")).unwrap_err().kind(), ErrorKind::Closed);
    let timeline = producer.finish();

    let text = timeline.to_json();
    assert_eq!(Validator::new().validate(&text).errors()[0].rule, "profile-unknown");
    assert_eq!(Validator::new().with_profile(profile.clone()).validate(&text).errors(), []);
    assert_eq!(
        Reader::new().with_profile(profile).read(&text).unwrap().timelines,
        std::slice::from_ref(&timeline)
    );
    assert_eq!(
        projected(&timeline, Format::Epcis)["epcisBody"]["eventList"][0]["bizStep"],
        "storing"
    );
}

#[test]
fn a_broken_profile_names_its_row() {
    let message = storage("gone").unwrap_err().to_string();
    assert!(
        message.starts_with("row 2 of `statuses`: unknown phase `gone`; use `pre_shipment`"),
        "{message}"
    );
}
