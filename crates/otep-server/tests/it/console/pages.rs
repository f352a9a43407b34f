//! What each page shows.

use otep::{Crosswalk, Reader};
use otep_server::Config;
use serde_json::{Value, json};

use super::{Visitor, assert_says, between, fill, hours_ago, scan};
use crate::support::{Server, delivered, parcel};

/// The numbers that some HTML links to.
fn numbers(html: &str) -> Vec<&str> {
    html.split(r#"<a class="number""#).skip(1).map(|link| between(link, ">", "<")).collect()
}

#[tokio::test]
async fn an_empty_console_says_what_to_do() {
    let server = Server::start().await;
    let operator = Visitor::signed_in(&server, &server.token).await;
    assert_says(&operator.get("").await, "otep import FILE");
    assert_says(&operator.get("/shipments").await, "No shipments yet");
    assert_says(&operator.get("/performance").await, "No deliveries yet");
    assert_says(&operator.get("/codes").await, "Every code is known");
    for (page, status, words) in [
        ("/shipments/SR9", 404, "Nothing is stored under SR9"),
        ("/shipments/%00", 404, "Nothing is stored under"),
        ("/shipments?q=%00&carrier=%00", 200, "No shipment matches"),
        ("/nowhere", 404, "no such page"),
        ("/shipments?state=lost", 400, "lost"),
        ("/shipments?idle=soon", 400, "a number of days"),
        ("/shipments?cursor=x", 400, "cursor"),
    ] {
        let answer = operator.get(page).await;
        assert_says(&answer, words);
        assert_eq!(answer.status, status, "{page}");
    }
}

#[tokio::test]
async fn the_overview_lists_what_needs_attention_and_its_counts_lead_to_the_same() {
    let server = Server::start().await;
    fill(&server).await;
    let operator = Visitor::signed_in(&server, &server.token).await;
    let overview = operator.get("").await;
    for (queue, number) in
        [("failed", "FAILED1"), ("idle", "IDLE1"), ("late", "LATE1"), ("waiting", "WAITING1")]
    {
        let card = between(&overview.text, &format!(r#"id="{queue}""#), "</section>");
        assert_eq!(numbers(card), [number]);
        let tile = between(&overview.text, &format!(r#"id="{queue}-count""#), "</a>");
        assert_eq!(between(tile, "<strong>", "<"), "1");
        assert_eq!(
            numbers(&operator.get(between(tile, r#"href="/console"#, "\"")).await.text),
            [number]
        );
    }
    assert_says(&overview, "6 shipments, 5 under way");
    assert_says(
        &overview,
        "In transit 3 Out for delivery 0 Ready for collection 1 Needs attention 1 Delivered 1",
    );
}

#[tokio::test]
async fn a_search_with_one_hit_goes_straight_to_it() {
    let server = Server::start().await;
    fill(&server).await;
    let operator = Visitor::signed_in(&server, &server.token).await;
    for query in ["moving+1", "4711"] {
        let answer = operator.get(&format!("/shipments?q={query}")).await;
        assert_eq!(answer.header("location"), "/console/shipments/MOVING1");
    }
    assert_says(&operator.get("/shipments?q=NONE").await, "No shipment matches");
    assert_eq!(
        numbers(&operator.get("/shipments?q=&state=&carrier=fedex&idle=").await.text),
        ["MOVING1"]
    );
}

#[tokio::test]
async fn paging_and_the_export_have_every_match_once() {
    let server = Server::start().await;
    let expected = (0..230).map(|n| format!("P{n}")).collect::<Vec<_>>();
    let parcels =
        (0..).zip(&expected).map(|(age, number)| parcel(number, [scan(age, "in_transit")]));
    server.ingest(Value::from_iter(parcels)).await;
    server.ingest(delivered()).await;
    let operator = Visitor::signed_in(&server, &server.token).await;

    let mut listed = Vec::new();
    let mut page = operator.get("/shipments?state=in_transit").await;
    let export = operator.get(between(&page.text, r#"id="export" href="/console"#, "\"")).await;
    loop {
        listed.extend(numbers(&page.text).into_iter().map(str::to_owned));
        if !page.text.contains(r#"rel="next""#) {
            break;
        }
        let next = between(&page.text, r#"rel="next" href="/console"#, "\"").replace("&amp;", "&");
        page = operator.get(&next).await;
    }
    assert_eq!(listed, expected);
    assert_says(&page, "201–230 of 230");

    assert_eq!(export.header("content-type"), "text/csv; charset=utf-8");
    let exported = export.text.lines().skip(1).map(|line| line.split(',').next().unwrap());
    assert_eq!(exported.collect::<Vec<_>>(), expected);
}

#[tokio::test]
async fn a_sources_text_is_neither_a_formula_nor_markup() {
    let server = Server::start().await;
    let mut event = scan(1, "in_transit");
    event["description"] = json!("@SUM(1,2);-3 <b>");
    server.ingest(parcel("=1+1", [event])).await;
    let operator = Visitor::signed_in(&server, &server.token).await;
    let export = operator.get("/shipments.csv").await.text;
    let row = export.lines().nth(1).unwrap();
    assert!(row.starts_with("'=1+1,") && row.contains(r#","'@SUM(1,2);'-3 <b>","#), "{row}");
    assert_says(&operator.get("/shipments/%3D1%2B1").await, "-3 &lt;b&gt;");
}

#[tokio::test]
async fn a_shipment_has_every_piece_with_its_codes_and_can_be_erased() {
    let server = Server::start().await;
    let mut first = delivered();
    first["subject"]["piece_id"] = json!("A");
    first["events"][0]["source"]["external_event_code"] = json!("PU");
    first["events"][0]["source"]["x-codes"] = json!({"type": "P"});
    let mut second = parcel("SR1", [scan(1, "in_transit")]);
    second["subject"]["piece_id"] = json!("B");
    server.ingest(json!([first, second])).await;
    let operator = Visitor::signed_in(&server, &server.token).await;

    let page = operator.get("/shipments/sr%201").await;
    for words in [
        "Piece B State In transit",
        "Piece A State Delivered",
        "PU type P",
        "Set aside:",
        "Received by secret",
    ] {
        assert_says(&page, words);
    }
    assert!(page.text.contains(r#"href="/track/SR1""#));
    assert!(between(&page.text, r#"id="carrier-page" href=""#, "\"").contains("ups.com"));

    assert_says(
        &operator.get("/shipments/sr1/erase").await,
        "Erase SR1? This removes 2 shipments and 4 scans",
    );
    assert_eq!(server.timeline("SR1").await.status, 200);
    assert_says(&operator.post("/shipments/SR1/erase", "").await, "SR1 is erased");
    assert_eq!(server.timeline("SR1").await.status, 404);
    assert_eq!(operator.post("/shipments/SR1/erase", "").await.status, 404);
}

#[tokio::test]
async fn performance_is_by_carrier_and_against_the_estimate() {
    let server = Server::start().await;
    for (number, days) in [("A", 1), ("B", 2), ("C", 9)] {
        let mut sent = parcel(number, [scan(300, "picked_up")]);
        sent["x-estimated-delivery"] = json!(hours_ago(200));
        server.ingest(sent).await;
        server.ingest(parcel(number, [scan(300 - 24 * days, "delivered")])).await;
    }
    let page = Visitor::signed_in(&server, &server.token).await.get("/performance").await;
    assert_says(&page, "from 3 delivered shipments");
    assert_says(&page, "UPS 3 2.0 days 9.0 days 67% 2 of 3");
    assert!(page.text.contains(r#"width="66.67%""#));
}

#[tokio::test]
async fn only_codes_that_no_rule_knows_are_unknown() {
    let rules = r#"{"name": "csv", "rules": [{"when": {"status": "INV"}, "status": null}]}"#;
    let reader = Reader::new().with_crosswalk(Crosswalk::from_json(rules).unwrap());
    let server = Server::with(Config::new().with_reader(reader)).await;
    let table = "tracking_number,time,status\nSR1,2026-06-10T09:00:00Z,Q7\nSR2,2026-06-10T09:00:00Z,Q7\n\
                 SR2,2026-06-10T10:00:00Z,INV\n";
    server.ingest(table).await;
    let reply = json!({"object": "Tracker", "tracking_code": "SR3", "carrier": "USPS", "tracking_details": [
        {"object": "TrackingDetail", "status": "unknown", "datetime": "2026-06-10T09:00:00Z"}]});
    let accounts = server.ingest(reply).await.json();
    assert_eq!((&accounts["uncoded"], &accounts["unknown_codes"]), (&json!(1), &json!([])));

    // UPS's rules know this code, though a reader may take its status away.
    let mut label = scan(1, "");
    label["status_code"] = Value::Null;
    label["source"]["external_event_code"] = json!("MP");
    label["source"]["x-codes"] = json!({"type": "M"});
    server.ingest(parcel("SR4", [label])).await;

    let page = Visitor::signed_in(&server, &server.token).await.get("/codes").await;
    assert_eq!(numbers(&page.text).len(), 1);
    assert_says(&page, "2 scans in 2 shipments Not listed: 3 scans");
    assert_says(&page, "No carrier Q7");
}
