//! The cases that the 2023 edition calls examples A1 to C3, with bodies of our own, and the rest.

use serde_json::{Value, json};

use crate::support::{Answer, CARGO, Server, logistics_event, send};

const DATE_TIME: &str = "http://www.w3.org/2001/XMLSchema#dateTime";
const NOWHERE: &str = "/onerecord/logistics-objects/nowhere/logistics-events";

async fn with_piece() -> (Server, String) {
    let server = Server::start().await;
    let events = server.piece("SR1").await + "/logistics-events";
    (server, events)
}

/// Posts an event, and gets it back.
async fn echo(server: &Server, events: &str, event: Value) -> Value {
    let created = server.call("POST", events, event).await;
    assert_eq!(created.status, 201, "{}", created.text);
    server.call("GET", created.header("location"), "").await.json()
}

/// The status of an answer that must be an `api:Error`.
fn error(answer: &Answer) -> u16 {
    let body = answer.json();
    let [detail] = &body["api:hasErrorDetail"].as_array().unwrap()[..] else { panic!() };
    assert_eq!(
        (&body["@type"], &detail["api:hasCode"]),
        (&json!("api:Error"), &json!(answer.status.to_string()))
    );
    assert_eq!(
        (answer.header("content-language"), answer.header("content-type")),
        ("en-US", "application/ld+json; version=2.3.0")
    );
    answer.status
}

fn codes(list: &Value) -> String {
    let items = list["api:hasItem"]
        .as_array()
        .cloned()
        .unwrap_or(list.get("api:hasItem").cloned().into_iter().collect());
    let code = |item: &Value| {
        item["cargo:eventCode"]["@id"].as_str().unwrap().rsplit('#').next().unwrap().to_owned()
    };
    items.iter().map(code).collect::<Vec<_>>().join(" ")
}

#[tokio::test]
async fn a1_and_b1_an_event_is_created_and_comes_back_with_all_that_was_posted() {
    let (server, events) = with_piece().await;
    let piece = events.trim_end_matches("/logistics-events");
    let date = |text: &str| json!({"@type": DATE_TIME, "@value": text});
    let mut event = json!({
        "@context": {"cargo": CARGO}, "@type": "cargo:LogisticsEvent",
        "cargo:creationDate": date("2026-06-10T09:05:00.000Z"), "cargo:eventDate": date("2026-06-10T09:00:00.000Z"),
        "cargo:eventCode": {"@type": "cargo:CodeListElement", "cargo:code": "DEP", "cargo:codeListName": "Left"},
        "cargo:eventTimeType": {"@id": "cargo:ACTUAL", "@type": "cargo:EventTimeType"},
        "cargo:partialEventIndicator": false, "cargo:eventFor": {"@id": piece, "@type": "cargo:Piece"},
        "https://example.com/ns#seal": [7, 1.5, {"@language": "nl", "@value": "heel"}],
    });
    let version = "application/ld+json; version=2.0.0-dev";
    let request = server
        .request("POST", events.trim_start_matches(&server.url))
        .bearer_auth(&server.token)
        .body(event.to_string());
    let created = send(
        request
            .header("content-type", version)
            .header("accept", version)
            .header("host", "evil.example.com"),
    )
    .await;
    assert_eq!(
        (created.status, created.text.as_str(), created.header("content-type")),
        (201, "", version)
    );
    assert!(
        created.header("location").starts_with(&events)
            && created.header("type") == format!("{CARGO}LogisticsEvent")
    );

    let got = server.call("GET", created.header("location"), "").await;
    assert!(
        got.header("last-modified").ends_with(" GMT")
            && got.header("type") == created.header("type")
    );
    let back = got.json();
    (event["@id"], event["@context"]) =
        (json!(created.header("location")), back["@context"].clone());
    (event["cargo:creationDate"], event["cargo:eventDate"]) =
        (date("2026-06-10T09:05:00Z"), date("2026-06-10T09:00:00Z"));
    event["cargo:eventCode"]["@id"] = back["cargo:eventCode"]["@id"].clone();
    assert_eq!(back, event);
    assert_eq!(server.call("GET", created.header("location"), "").await.text, got.text);
}

#[tokio::test]
async fn a2_and_b2_what_is_not_there_is_an_error() {
    let (server, events) = with_piece().await;
    assert_eq!(error(&server.call("POST", NOWHERE, logistics_event("DEP", 9)).await), 404);
    assert_eq!(error(&server.call("GET", &format!("{events}/none"), "").await), 404);
    assert_eq!(error(&server.get(&format!("{NOWHERE}/none")).await), 401);
}

#[tokio::test]
async fn c1_to_c3_a_list_has_none_one_or_many_and_is_filtered_in_both_spellings() {
    let (server, events) = with_piece().await;
    let list = async |query: &str| server.call("GET", &format!("{events}{query}"), "").await.json();
    assert_eq!(
        (list("").await["api:hasTotalItems"].clone(), list("/").await.get("api:hasItem")),
        (json!(0), None)
    );
    for (code, hour, created) in [("DEP", 10, "03"), ("MAN", 9, "02"), ("DIS_OFLD", 11, "01")] {
        let mut event = logistics_event(code, hour);
        event["cargo:creationDate"] = json!(format!("2026-07-{created}T00:00:00Z"));
        server.call("POST", &events, event).await;
    }
    assert!(list("?eventType=DEP").await["api:hasItem"].is_object());
    for (query, expected, total) in [
        ("", "MAN DEP DIS_OFLD", 3),
        ("?eventType=DEP", "DEP", 1),
        ("/?event-code=DIS,MAN", "MAN DIS_OFLD", 2),
        ("?occurred_after=20260610T070000Z&occurred-before=2026-06-10T11:00:00+02:00", "DEP", 1),
        ("?created-after=20260701T120000Z&created_before=20260702T120000Z", "MAN", 1),
        ("?sort=DESC-creationDate", "DEP MAN DIS_OFLD", 3),
        ("?sort=DESC-eventDate&skip=1&limit=1", "DEP", 3),
    ] {
        let list = list(query).await;
        assert_eq!(
            (codes(&list).as_str(), &list["api:hasTotalItems"]),
            (expected, &json!(total)),
            "{query}"
        );
    }
    let older = server
        .request("GET", &format!("{}?limit=1", events.trim_start_matches(&server.url)))
        .bearer_auth(&server.token);
    assert_eq!(
        send(older.header("accept", "application/ld+json; version=2.1")).await.json()["api:hasTotalItems"],
        1
    );
    for query in ["limit=-1", "sort=up", "created_after=today", "colour=red"] {
        assert_eq!(
            list(&format!("?{query}")).await["api:hasTitle"],
            "Invalid query parameter request"
        );
    }
    let head = server.call("HEAD", &events, "").await;
    assert!(
        head.text.is_empty()
            && head.header("type").ends_with("api#Collection")
            && !head.header("last-modified").is_empty()
    );
}

#[tokio::test]
async fn any_form_of_json_ld_and_the_old_names_come_back_in_the_current_form() {
    let (server, events) = with_piece().await;
    let (piece, at) = (events.trim_end_matches("/logistics-events"), "2026-06-10T09:00:00Z");
    let old_code = "https://onerecord.iata.org/ns/coreCodeLists#StatusCode_DEP";
    for form in [
        json!({"@context": {"@vocab": CARGO}, "@type": ["LogisticsEvent"], "eventDate": at, "linkedObject": piece,
               "eventCode": {"@id": old_code}, "eventTimeType": "Actual", "recordedAtLocation": {"locationName": "Hub"}}),
        json!([{"@type": [format!("{CARGO}LogisticsEvent")], format!("{CARGO}eventDate"): [{"@value": at}], format!("{CARGO}eventCode"): old_code,
                format!("{CARGO}eventTimeType"): {"@id": format!("{CARGO}ACTUAL")}, format!("{CARGO}eventLocation"): [{format!("{CARGO}locationName"): "Hub"}]}]),
        json!({"@context": {"c": CARGO}, "@graph": [{"@id": "_:l", "c:locationName": "Hub", "c:subLocationOf": {"@id": "_:l"}},
            {"@id": "_:e", "@type": "c:LogisticsEvent", "c:eventDate": at, "c:eventLocation": {"@id": "_:l"}, "c:eventTimeType": "c:ACTUAL", "c:eventCode": {"@id": old_code}}]}),
    ] {
        let back = echo(&server, &events, form).await;
        assert_eq!(
            json!([
                back["@type"],
                back["cargo:eventFor"]["@id"],
                back["cargo:eventTimeType"],
                back["cargo:eventCode"],
                back["cargo:eventLocation"]["cargo:locationName"]
            ]),
            json!(["cargo:LogisticsEvent", piece, {"@id": "cargo:ACTUAL"}, logistics_event("DEP", 9)["cargo:eventCode"], "Hub"])
        );
    }
    let chain = (0..300).map(
        |n| json!({"@id": format!("urn:n:{n}"), "urn:next": {"@id": format!("urn:n:{}", n + 1)}}),
    );
    let mut event = logistics_event("DEP", 9);
    event["@included"] = chain.collect();
    assert_eq!(echo(&server, &events, event).await.to_string().matches("urn:next").count(), 300);
}

#[tokio::test]
async fn a_wrong_event_is_refused_and_a_stored_one_never_changes() {
    let (server, events) = with_piece().await;
    let with = |name: &str, value: Value| {
        let mut event = logistics_event("DEP", 9);
        event[name] = value;
        event.to_string()
    };
    for body in [
        "{".to_owned(),
        with("@type", json!("cargo:Piece")),
        with("@context", json!("https://example.com/context")),
        with("cargo:eventDate", json!(null)),
        with("cargo:eventDate", json!("2026-06-10T09:00:00")),
        with("cargo:eventTimeType", json!("Soon")),
        with("cargo:eventFor", json!({"@id": server.piece("SR2").await})),
        with("colour", json!("red")),
    ] {
        assert_eq!(error(&server.call("POST", &events, &body).await), 400, "{body}");
    }
    let path = events.trim_start_matches(&server.url);
    let typed = async |method: &str, name: &str, value: &str| {
        send(server.request(method, path).bearer_auth(&server.token).header(name, value)).await
    };
    assert_eq!(error(&typed("POST", "content-type", "text/turtle").await), 415);
    assert_eq!(error(&typed("GET", "accept", "application/ld+json; version=1.2").await), 415);

    let (iri, named) = (format!("{events}/e1"), with("@id", json!(format!("{events}/e1"))));
    assert_eq!(server.call("POST", &events, &named).await.header("location"), iri);
    assert_eq!(error(&server.call("POST", &events, &named).await), 409);
    for (method, path) in
        [("PUT", &iri), ("PATCH", &iri), ("DELETE", &iri), ("POST", &iri), ("DELETE", &events)]
    {
        assert_eq!(error(&server.call(method, path, &named).await), 405);
    }
}

#[tokio::test]
async fn an_object_is_created_once_under_its_most_specific_type() {
    let server = Server::start().await;
    let information = server.call("GET", "/onerecord/", "").await.json();
    assert_eq!(
        server
            .call("GET", information["api:hasDataHolder"]["@id"].as_str().unwrap(), "")
            .await
            .status,
        200
    );

    let (objects, iri) = (
        "/onerecord/logistics-objects",
        format!("{}/onerecord/logistics-objects/acme", server.url),
    );
    let company = json!({"@context": {"@vocab": CARGO}, "@id": iri, "@type": ["Company", "Organization", "LogisticsObject"], "name": "Acme"});
    let created = server.call("POST", objects, &company).await;
    assert_eq!(
        (created.header("location"), created.header("type")),
        (iri.as_str(), format!("{CARGO}Company").as_str())
    );
    let got = server.call("GET", &iri, "").await;
    assert_eq!((got.json()["cargo:name"].as_str(), got.header("revision")), (Some("Acme"), "1"));
    assert_eq!(error(&server.call("POST", objects, &company).await), 409);
    for wrong in [json!({"@graph": [company]}), json!({}), logistics_event("DEP", 9)] {
        assert_eq!(error(&server.call("POST", objects, wrong).await), 400);
    }
}

#[tokio::test]
async fn a_wrong_method_is_405_whatever_its_body() {
    let server = Server::start().await;
    let request =
        server.request("POST", "/onerecord/logistics-objects/1").bearer_auth(&server.token);
    assert_eq!(crate::support::send(request).await.status, 405);
}
