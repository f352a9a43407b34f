use serde_json::{Value, json};

use crate::support::{API, Server, delivered};

async fn ask(server: &Server, query: &str) -> Value {
    server.post(&format!("{API}/graphql"), json!({"query": query})).await.json()
}

#[tokio::test]
async fn graphql_has_the_same_timeline_in_the_same_two_views() {
    let server = Server::start().await;
    server.ingest(delivered()).await;
    let query = r#"{ trackings(tracking_numbers: ["X", "SR1"]) { timeline { delivered subject { order_id }
        events { status_code pod { recipient } source { raw } } set_aside { why event { actor { name } } } } } }"#;
    let event = |status: &str| json!({"status_code": status, "pod": null, "source": {"raw": null}});
    let expected = json!({"delivered": true, "subject": {"order_id": null}, "events": [event("picked_up"), event("delivered")],
                          "set_aside": [{"why": "after_terminal", "event": {"actor": {"name": null}}}]});
    assert_eq!(
        ask(&server, query).await,
        json!({"data": {"trackings": [{"timeline": null}, {"timeline": expected}]}})
    );
    let full = server.call("POST", &format!("{API}/graphql"), json!({"query": query})).await;
    assert_eq!(full.text.matches("secret").count(), 3);
}

#[tokio::test]
async fn a_query_that_is_too_deep_or_too_costly_is_refused() {
    let server = Server::start().await;
    assert_eq!(
        ask(&server, r#"{ __type(name: "Event") { name } }"#).await["data"]["__type"]["name"],
        "Event"
    );
    let fragments: String =
        (0..30).map(|n| format!("fragment f{n} on Query {{ ...f{0} ...f{0} }} ", n + 1)).collect();
    for (query, words) in [
        (
            format!(
                "{{ __schema {{ types {{ {} name {} }} }} }}",
                "ofType { ".repeat(20),
                "}".repeat(20)
            ),
            "too deep",
        ),
        ("{a".repeat(5000), "too deep"),
        (format!("{{ ...f0 }} {fragments} fragment f30 on Query {{ __typename }}"), "too complex"),
        ("{ ...f } fragment f on Query { ...f }".to_owned(), "too complex"),
        (
            format!(
                "{{ trackings(tracking_numbers: {}) {{ tracking_number }} }}",
                json!(vec!["X"; 101])
            ),
            "at most 100",
        ),
    ] {
        let answer = ask(&server, &query).await;
        assert!(answer["errors"][0]["message"].as_str().unwrap().contains(words), "{answer}");
    }
}

#[tokio::test]
async fn a_body_with_no_query_is_400() {
    assert_eq!(Server::start().await.post(&format!("{API}/graphql"), "{}").await.problem(), 400);
}
