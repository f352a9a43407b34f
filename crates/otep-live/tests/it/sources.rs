//! Each source's requests, and its ways to say "not found".

use base64::{Engine, prelude::BASE64_STANDARD};
use otep::{Crosswalk, Reader};
use otep_live::{Source, Tracker};
use serde_json::{Value, json};

use crate::mock::{Mock, SECRET, UPS_NUMBER, answer, brief, query, sample, with_header};

/// A source, its sample's number, our request, and the header that authenticates it.
const CASES: [[&str; 4]; 14] = [
    ["17track", "RR000000011CN", r#"POST /gettrackinfo [{"number":"N"}]"#, "17token: SECRET"],
    ["aftership", "AF-11", "GET /trackings?tracking_numbers=N", "as-api-key: SECRET"],
    ["auspost", "CON0000011", "GET /shipping/v1/track?tracking_ids=N", "authorization: BASIC"],
    ["canadapost", "9007199254740993", "GET /tracking/v1/pins/N/details", RENEWED],
    ["dhl", "00340000000000000011", "GET /track/shipments?trackingNumber=N", "dhl-api-key: SECRET"],
    ["easypost", "EZ7000000011", "GET /trackers?tracking_code=N", "authorization: Bearer SECRET"],
    ["fedex", "700000000011", FEDEX_REQUEST, RENEWED],
    ["gls", "10000000011", "GET /track-and-trace-v1/tracking/simple/trackids/N", RENEWED],
    ["laposte", "6A00000000011", "GET /idships/N?lang=fr_FR", "x-okapi-key: SECRET"],
    [
        "postnl",
        "3SSAMP000000011",
        "GET /shipment/v2/status/barcode/N?detail=true",
        "apikey: SECRET",
    ],
    ["royalmail", "AB000000011GB", "GET /mailpieces/v2/N/events", "x-ibm-client-secret: SECRET"],
    ["shippo", "9400100000000000000035", "GET /tracks/usps/N", "authorization: ShippoToken SECRET"],
    ["ups", UPS_NUMBER, "GET /api/track/v1/details/N?locale=en_US", RENEWED],
    [
        "usps",
        "9400100000000000000017",
        r#"POST /tracking/v3r2/tracking [{"trackingNumber":"N"}]"#,
        RENEWED,
    ],
];
const RENEWED: &str = "authorization: Bearer mock-token-2";
const FEDEX_REQUEST: &str = r#"POST /track/v1/trackingnumbers {"includeDetailedScans":true,"trackingInfo":[{"trackingNumberInfo":{"trackingNumber":"N"}}]}"#;

fn reply_of(source: &str) -> Value {
    let file = match source {
        "usps" => "usps.v3r2",
        "canadapost" => "canadapost.details",
        other => other,
    };
    let json: Value = serde_json::from_str(&sample(file)).unwrap();
    match source {
        "easypost" => json!({"trackers": [json["result"]]}),
        "shippo" => json["data"].clone(),
        "aftership" => json!({"meta": {"code": 200}, "data": {"trackings": [json["data"]]}}),
        _ => json,
    }
}

fn basic() -> String {
    format!("Basic {}", BASE64_STANDARD.encode(format!("me:{SECRET}")))
}

#[tokio::test]
async fn every_source_gives_a_timeline_through_a_429_and_an_expired_token() {
    let names: Vec<_> = Source::all().iter().map(Source::name).collect();
    assert_eq!(names, CASES.map(|case| case[0]));
    for [source, number, line, header] in CASES {
        let mut answers = vec![with_header(answer(429, ""), "retry-after", "0")];
        if header == RENEWED {
            answers.push(answer(401, "{}"));
        }
        answers.push(answer(200, reply_of(source)));
        let calls = answers.len();
        let mock = Mock::start(answers).await;
        let results = mock.builder(source).build().unwrap().track(&[query(source, number)]).await;

        let expected = Reader::new().read(&reply_of(source).to_string()).unwrap();
        let Ok(otep_live::Outcome::Found(reading)) = &results[0] else {
            panic!("{source}: {results:?}")
        };
        assert_eq!(reading.timelines[0], expected.timelines[0], "{source}");
        assert!(reading.timelines[0].events.len() > 1 && reading.errors.is_empty(), "{source}");

        let line = line.replace("/N", &format!("/{number}")).replace("=N", &format!("={number}"));
        assert_eq!(mock.lines(), vec![line.replace("\"N\"", &format!("\"{number}\"")); calls]);
        let (name, value) = header.split_once(": ").unwrap();
        let value = value.replace("SECRET", SECRET).replace("BASIC", &basic());
        assert_eq!(mock.requests()[calls - 1].headers[name], value, "{source}");
    }
}

#[tokio::test]
async fn each_source_asks_for_its_token_in_its_own_way() {
    let grant = "grant_type=client_credentials";
    let in_json =
        json!({"client_id": "me", "client_secret": SECRET, "grant_type": "client_credentials"});
    let cases = [
        ("ups", format!("/security/v1/oauth/token {grant}"), "authorization", basic()),
        ("gls", format!("/oauth2/v2/token {grant}"), "authorization", basic()),
        ("usps", format!("/oauth2/v3/token {in_json}"), "content-type", "application/json".into()),
        (
            "fedex",
            format!("/oauth/token {grant}&client_id=me&client_secret=hush%2Fhush%2B1"),
            "content-type",
            "application/x-www-form-urlencoded".into(),
        ),
        (
            "canadapost",
            format!("/cpc-api-native-oauth-provider/oauth2/token {grant}&scope=merchant"),
            "x-ibm-client-secret",
            SECRET.into(),
        ),
    ];
    for (source, line, name, value) in cases {
        let mock = Mock::start([]).await;
        mock.track(source, &["A1"]).await;
        let request = &mock.token_requests()[0];
        assert_eq!(request.line, format!("POST {line}"));
        assert_eq!(request.headers[name], value);
    }
}

#[tokio::test]
async fn not_found_is_told_from_a_wrong_url() {
    let fedex = json!({"trackingNumber": "A1", "trackResults": [{"error": {"code": "TRACKING.TRACKINGNUMBER.NOTFOUND"}}]});
    let cases = [
        ("ups", 200, json!({"trackResponse": {"shipment": [{"warnings": [{"code": "TW0001"}]}]}})),
        ("fedex", 200, json!({"output": {"completeTrackResults": [fedex]}})),
        ("usps", 400, json!({"error": {"errors": [{"code": "150002"}]}})),
        ("dhl", 404, json!({"status": 404, "detail": "No such shipment"})),
        ("canadapost", 404, json!({"errors": [{"errorCode": "004"}]})),
        (
            "auspost",
            200,
            json!({"tracking_results": [{"tracking_id": "A1", "errors": [{"code": "ESB-10001"}]}]}),
        ),
        ("royalmail", 404, json!({"httpCode": "404", "errors": [{"errorCode": "E1142"}]})),
        ("postnl", 200, json!({"Warnings": [{"Code": "2"}]})),
        ("laposte", 404, json!({"returnCode": 404, "idShip": "A1"})),
        ("gls", 200, json!({"parcels": [{"requested": "A1", "errorCode": "E_404_01"}]})),
        (
            "shippo",
            200,
            json!({"tracking_number": "A1", "tracking_status": null, "tracking_history": []}),
        ),
    ];
    for (source, status, body) in cases {
        let wrong_url = json!({"status": 404, "httpCode": "404", "title": "No such path"});
        let mock = Mock::start([answer(status, body), answer(404, wrong_url)]).await;
        assert_eq!(mock.track(source, &["A1"]).await, ["NotFound"], "{source}");
        let refusal = mock.track(source, &["A1"]).await.remove(0);
        assert!(refusal.starts_with("Refused") && refusal.ends_with("_URL"), "{refusal}");
    }
}

#[tokio::test]
async fn a_batch_is_matched_by_number_and_not_by_order() {
    let denied = json!({"statusCode": "403", "trackingNumber": "A1", "error": {"code": "403", "message": "Not yours"}});
    let mock = Mock::start([answer(207, json!([reply_of("usps")[0], denied]))]).await;
    let number = "9400100000000000000017";
    let lines = mock.track("usps", &["A1", "B2", number, "A1"]).await;
    assert!(lines[0].starts_with("Failed: USPS answered: Not yours; USPS tells only of your own"));
    assert_eq!(lines[1], "Failed: USPS left it out of its answer");
    assert_eq!(lines[2], format!("{number} delivered"));
    assert_eq!(lines[3], lines[0]);
    assert_eq!(mock.lines()[0].matches("trackingNumber").count(), 3);
}

#[tokio::test]
async fn a_long_list_goes_in_batches() {
    let not_found = json!({"returnCode": 404});
    let mock = Mock::start([answer(404, &not_found), answer(404, &not_found)]).await;
    let numbers = ["A", "B", "C", "D", "E", "F", "G", "H", "I", "J", "K/?"];
    assert_eq!(mock.track("laposte", &numbers).await, ["NotFound"; 11]);
    let paths = ["GET /idships/A,B,C,D,E,F,G,H,I,J?lang=fr_FR", "GET /idships/K%2F%3F?lang=fr_FR"];
    assert_eq!(mock.lines(), paths);
}

#[tokio::test]
async fn one_bad_number_does_not_spoil_its_batch() {
    let bad = json!({"returnCode": 400, "returnMessage": "Bad number"});
    let mock =
        Mock::start([answer(400, &bad), answer(400, &bad), answer(200, sample("laposte"))]).await;
    let lines = mock.track("laposte", &["X", "6A00000000011"]).await;
    assert_eq!(lines, ["Failed: La Poste answered 400: Bad number", "6A00000000011 delivered"]);
}

#[tokio::test]
async fn canada_post_keeps_leading_zeros_and_knows_notice_cards() {
    let mut reply = reply_of("canadapost");
    reply["pin"] = json!(7199254740993_u64);
    let mock = Mock::start([answer(200, reply)]).await;
    assert_eq!(
        mock.track("canadapost", &["0007199254740993"]).await,
        ["0007199254740993 delivered"]
    );
    mock.track("canadapost", &["123456789012345"]).await;
    assert_eq!(mock.lines()[1], "GET /tracking/v1/dncs/123456789012345/details");
}

#[tokio::test]
async fn australia_post_gets_the_account_number() {
    let mock = Mock::start([]).await;
    mock.track("auspost", &["A1"]).await;
    assert_eq!(mock.requests()[0].headers["account-number"], "0000123456");
}

#[tokio::test]
async fn an_older_version_can_be_chosen() {
    let mock = Mock::start([answer(400, json!({"error": {"errors": [{"code": "150001"}]}}))]).await;
    let credentials = mock.credentials(&["usps"]).with("OTEP_USPS_API_VERSION", "v3");
    let tracker = Tracker::builder().with_credentials(credentials).build().unwrap();
    assert_eq!(tracker.batch_size(Source::find("usps").unwrap()), 1);
    assert_eq!(brief(tracker.track(&[query("usps", "A1")]).await), ["NotFound"]);
    assert_eq!(mock.lines(), ["GET /tracking/v3/tracking/A1?expand=DETAIL"]);
}

#[test]
fn a_file_with_calls_is_still_a_crosswalk() {
    for source in Source::all() {
        let path = format!(
            "{}/../../codebook/crosswalks/{}.json",
            env!("CARGO_MANIFEST_DIR"),
            source.name()
        );
        let crosswalk = Crosswalk::from_json(&std::fs::read_to_string(path).unwrap()).unwrap();
        assert_eq!(crosswalk.name(), source.name());
    }
}
