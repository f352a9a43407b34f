//! Choosing whom to ask.

use std::time::Duration;

use otep_live::{Credentials, ErrorKind, Outcome, Query, Source, Tracker};
use serde_json::json;

use crate::mock::{Mock, UPS_NUMBER, answer, brief, query, sample};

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

#[tokio::test]
async fn a_warning_names_the_issuer_and_a_carrier_that_is_left_out() {
    let tracker = Mock::start([]).await.builder("17track").build().unwrap();
    for (query, words) in [
        (Query::new("00340000000000000011"), "wrong for DHL, so"),
        (Query::new("RR123456784CN"), "wrong for International post, so"),
        (Query::new("A1").with_carrier("correios"), "it is not told `correios`"),
    ] {
        let route = tracker.route(&query.with_via("17track")).unwrap();
        assert!(route.warning().unwrap().contains(words), "{route:?}");
    }
    let numbered = query("17track", "A1").with_carrier("3011");
    assert_eq!(tracker.route(&numbered).unwrap().warning(), None);
}

#[tokio::test]
async fn an_unset_account_number_is_named_as_perhaps_needed() {
    let error = Tracker::builder().build().unwrap().route(&query("auspost", "A1")).unwrap_err();
    let words = "OTEP_AUSPOST_CLIENT_SECRET; it may also need OTEP_AUSPOST_ACCOUNT_NUMBER";
    assert!(error.to_string().contains(words), "{error}");

    for (status, account) in [(400, ""), (401, ""), (403, ""), (400, "1")] {
        let mock = Mock::start([answer(status, "{}")]).await;
        let credentials =
            mock.credentials(&["auspost"]).with("OTEP_AUSPOST_ACCOUNT_NUMBER", account);
        let tracker = Tracker::builder().with_credentials(credentials).build().unwrap();
        let line = brief(tracker.track(&[query("auspost", "A1")]).await).remove(0);
        assert_eq!(line.contains("ACCOUNT_NUMBER is not set"), account.is_empty(), "{line}");
    }
}

#[tokio::test]
async fn a_reply_that_never_names_the_number_gets_a_notice() {
    let mut echoing: serde_json::Value = serde_json::from_str(&sample("ups")).unwrap();
    echoing["trackResponse"]["shipment"][0]["inquiryNumber"] = "a-1".into();
    for (number, body, expected) in [
        ("A1", sample("ups"), true),
        (UPS_NUMBER, sample("ups"), false),
        ("A1", echoing.to_string(), false),
    ] {
        let tracker = Mock::start([answer(200, body)]).await.builder("ups").build().unwrap();
        let outcome = tracker.track(&[query("ups", number)]).await.remove(0);
        let Ok(Outcome::Found(reading)) = outcome else { panic!("{outcome:?}") };
        let notices = reading.accounts.notices;
        assert_eq!(notices.iter().any(|own| own.kind == Outcome::OTHER_NUMBER), expected);
    }
}
