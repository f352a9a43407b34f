//! Registering happens only on request.

use otep_live::Query;
use serde_json::{Value, json};

use crate::mock::{Mock, answer, brief, query, sample};

fn member_of(file: &str, name: &str) -> Value {
    serde_json::from_str::<Value>(&sample(file)).unwrap()[name].clone()
}

fn rejected(number: &str, code: i32) -> Value {
    let item = json!({"number": number, "error": {"code": code, "message": "No"}});
    json!({"code": 0, "data": {"accepted": [], "rejected": [item]}})
}

async fn register(mock: &Mock, source: &str, queries: &[Query]) -> Vec<String> {
    let queries: Vec<_> = queries.iter().map(|query| query.clone().with_register(true)).collect();
    brief(mock.builder(source).build().unwrap().track(&queries).await)
}

#[tokio::test]
async fn nothing_is_registered_unasked() {
    let cases = [
        // The list has another parcel of the account.
        ("easypost", json!({"trackers": [member_of("easypost", "result")]})),
        ("aftership", json!({"meta": {"code": 200}, "data": {"trackings": []}})),
        ("17track", rejected("A1", -18019902)),
    ];
    for (source, reply) in cases {
        let mock = Mock::start([answer(200, reply)]).await;
        assert_eq!(mock.track(source, &["A1"]).await, ["NotRegistered"], "{source}");
        assert_eq!(mock.lines().len(), 1);
    }
}

#[tokio::test]
async fn easypost_answers_as_it_registers() {
    let mock = Mock::start([answer(201, member_of("easypost", "result"))]).await;
    let query = query("easypost", "EZ7000000011").with_carrier("usps");
    assert_eq!(register(&mock, "easypost", &[query]).await, ["EZ7000000011 delivered"]);
    assert_eq!(
        mock.lines(),
        [r#"POST /trackers {"tracker":{"carrier":"USPS","tracking_code":"EZ7000000011"}}"#]
    );
}

#[tokio::test]
async fn shippo_is_not_registered_with_twice() {
    let track = member_of("shippo", "data");
    let mock = Mock::start([answer(200, &track), answer(200, &track), answer(502, "")]).await;
    let tracker = mock.builder("shippo").build().unwrap();
    for number in ["A1", "A1", "B2"] {
        tracker.track(&[query("shippo", number).with_register(true)]).await;
    }
    let expected = [
        r#"POST /tracks {"carrier":"usps","tracking_number":"A1"}"#,
        "GET /tracks/usps/A1",
        r#"POST /tracks {"carrier":"usps","tracking_number":"B2"}"#,
    ];
    assert_eq!(mock.lines(), expected);
}

#[tokio::test]
async fn only_what_17track_lacks_is_registered() {
    let accepted =
        json!({"code": 0, "data": {"accepted": [{"number": "RR000000025CN"}], "rejected": []}});
    let replies = [sample("17track"), accepted.to_string(), sample("17track")];
    let mock = Mock::start(replies.map(|reply| answer(200, reply))).await;
    let queries =
        [query("17track", "RR000000011CN"), query("17track", "RR000000025CN").with_carrier("3011")];
    assert_eq!(register(&mock, "17track", &queries).await, ["RR000000011CN delivered", "NotFound"]);
    assert_eq!(mock.lines()[1], r#"POST /register [{"carrier":3011,"number":"RR000000025CN"}]"#);
}

#[tokio::test]
async fn a_refused_registration_says_why() {
    let mock =
        Mock::start([-18019902, -18019908].map(|code| answer(200, rejected("A1", code)))).await;
    let lines = register(&mock, "17track", &[query("17track", "A1")]).await;
    assert_eq!(lines, ["Failed: 17TRACK answered: No; the account's quota is spent"]);
}

#[tokio::test]
async fn registered_already_is_harmless() {
    let list = |items| answer(200, json!({"meta": {"code": 200}, "data": {"trackings": items}}));
    let exists = answer(400, json!({"meta": {"code": 4003}}));
    let mock =
        Mock::start([list(vec![]), exists, list(vec![member_of("aftership", "data")])]).await;
    assert_eq!(
        register(&mock, "aftership", &[query("aftership", "AF-11")]).await,
        ["AF-11 delivered"]
    );
    assert_eq!(mock.lines()[1], r#"POST /trackings {"tracking_number":"AF-11"}"#);
}
