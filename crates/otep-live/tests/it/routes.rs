//! Choosing whom to ask.

use std::time::Duration;

use otep_live::{Credentials, ErrorKind, Query, Source, Tracker};
use serde_json::json;

use crate::mock::{Mock, answer, brief, sample};

#[test]
fn without_credentials_the_variables_and_the_public_page_are_named() {
    let error =
        Tracker::builder().build().unwrap().route(&Query::new("1z 999aa1 0123456784")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NoCredentials);
    let message = error.to_string();
    let start = "to ask UPS, set OTEP_UPS_CLIENT_ID and OTEP_UPS_CLIENT_SECRET; its public page is https://";
    assert!(message.starts_with(start) && message.ends_with("1Z999AA10123456784"), "{message}");
}

#[tokio::test]
async fn a_failed_check_only_warns() {
    let tracker = Mock::start([]).await.builder("ups").build().unwrap();
    let route = tracker.route(&Query::new("1Z999AA10123456785")).unwrap();
    assert_eq!(route.warning(), Some("its check digit is wrong for UPS, so it may be mistyped"));
    assert_eq!(tracker.route(&Query::new("1Z999AA10123456784")).unwrap().warning(), None);
}

#[tokio::test]
async fn the_credentials_narrow_detection_and_not_found_moves_on() {
    // DHL's check digit fits, and GLS's numbers of this length have none.
    let query = Query::new("10000000006");
    let not_found = answer(404, json!({"status": 404, "title": "No result found"}));
    let found = answer(200, sample("gls").replace("10000000011", "10000000006"));
    let mock = Mock::start([not_found, found]).await;
    assert_eq!(mock.builder("gls").build().unwrap().route(&query).unwrap().source().name(), "gls");

    let tracker =
        Tracker::builder().with_credentials(mock.credentials(&["gls", "dhl"])).build().unwrap();
    assert_eq!(brief(tracker.track(&[query]).await), ["10000000006 in_transit"]);
    assert_eq!(mock.lines()[0], "GET /track/shipments?trackingNumber=10000000006");
}

#[tokio::test]
async fn what_cannot_be_asked_is_refused() {
    let tracker = Mock::start([]).await.builder("shippo").build().unwrap();
    for (query, kind) in [
        (Query::new("A,B").with_carrier("ups"), ErrorKind::Invalid),
        (Query::new("..").with_carrier("ups"), ErrorKind::Invalid),
        (Query::new("A1").with_via("shippo").with_carrier(".."), ErrorKind::Invalid),
        (Query::new("A1"), ErrorKind::UnknownCarrier),
        (Query::new("A1").with_carrier("dpd"), ErrorKind::UnknownCarrier),
        (Query::new("A1").with_via("ups"), ErrorKind::UnknownCarrier),
        (Query::new("A1").with_via("shippo"), ErrorKind::UnknownCarrier),
        (Query::new("A1").with_carrier("Chronopost"), ErrorKind::NoCredentials),
    ] {
        assert_eq!(tracker.route(&query).unwrap_err().kind(), kind, "{query:?}");
    }
}

#[test]
fn settings_replace_quotas_and_pauses() {
    let dhl = Source::find("dhl").unwrap();
    assert_eq!((dhl.daily_quota(), dhl.pause()), (Some(250), Duration::from_secs(5)));
    let settings =
        Credentials::new().with("OTEP_DHL_DAILY_QUOTA", "9").with("OTEP_DHL_PAUSE_MS", "7");
    let tracker = Tracker::builder().with_credentials(settings.clone()).build().unwrap();
    assert_eq!((tracker.daily_quota(dhl), tracker.pause(dhl)), (Some(9), Duration::from_millis(7)));
    let error =
        Tracker::builder().with_credentials(settings.with("OTEP_DHL_PAUSE_MS", "x")).build();
    assert_eq!(error.unwrap_err().to_string(), "OTEP_DHL_PAUSE_MS must be a whole number");
}
