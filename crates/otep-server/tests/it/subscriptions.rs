//! ONE Record's publish and subscribe, against a subscriber on loopback.

use std::time::Duration;

use axum::{Router, extract::State, http::HeaderMap, routing::post};
use otep_server::{Access, Config, Grant, Grantee, Permission, Subscriber, Worker};
use serde_json::{Value, json};
use tokio::{net::TcpListener, sync::mpsc};

use crate::{
    oidc::{ACME, Provider},
    support::{CARGO, Server, event, inline, logistics_event, parcel, uuid},
};

const API: &str = "https://onerecord.iata.org/ns/api#";
const READ: [Permission; 2] = [Permission::ReadObject, Permission::ReadEvents];

/// A publisher, and the server of the partner `organisation`.
struct Pair {
    server: Server,
    provider: Provider,
    organisation: String,
    token: String,
    inbox: mpsc::UnboundedReceiver<(String, Value)>,
}

type Outlet = mpsc::UnboundedSender<(String, Value)>;

async fn take(State(outlet): State<Outlet>, headers: HeaderMap, body: String) {
    let authorization = headers.get("authorization").map_or("", |value| value.to_str().unwrap());
    outlet.send((authorization.to_owned(), body.parse().unwrap())).unwrap();
}

async fn issue(headers: HeaderMap, form: String) -> String {
    assert_eq!(headers["authorization"], "Basic b3RlcDpwYXNz");
    assert_eq!(form, "grant_type=client_credentials&scope=a%20b");
    json!({"access_token": "issued", "expires_in": 600}).to_string()
}

impl Pair {
    async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let (outlet, inbox) = mpsc::unbounded_channel();
        let routes =
            Router::new().route("/r/notifications", post(take)).route("/token", post(issue));
        tokio::spawn(otep_server::serve(
            listener,
            routes.with_state(outlet),
            std::future::pending(),
        ));

        let organisation = format!("{url}/r/logistics-objects/airline");
        let logins = json!({
            &organisation: {"token": "fixed"},
            format!("{organisation}-client"): {"token_url": format!("{url}/token"), "client_id": "otep", "client_secret": "pass", "scope": "a b"},
        });
        let provider = Provider::new("a");
        let mut config = provider.config();
        config.allow_private_webhooks = true;
        config.subscribers = Subscriber::from_json(&logins.to_string()).unwrap();
        let server = Server::with(config.clone()).await;
        tokio::spawn(
            Worker::new(server.store.clone(), config).unwrap().run(std::future::pending()),
        );
        let token = provider.token(json!({"logistics_agent_uri": organisation}));
        Self { server, provider, organisation, token, inbox }
    }

    async fn grant(&self, object: &str, permissions: &[Permission]) {
        for permission in permissions {
            let grantee = Grantee::Organisation(self.organisation.clone());
            let grant = Grant::new(last(object), grantee, *permission);
            self.server.store.grant(&grant).await.unwrap();
        }
    }

    /// Returns the pending request's IRI.
    async fn ask(&self, topic: &str, changes: Value) -> String {
        let body = subscription(&self.organisation, topic, changes);
        let answer =
            self.server.call_as(&self.token, "POST", "/onerecord/subscriptions", body).await;
        assert_eq!(answer.status, 201, "{}", answer.text);
        answer.header("location").to_owned()
    }

    async fn subscribe(&self, topic: &str, changes: Value) -> String {
        let request = self.ask(topic, changes).await;
        assert_eq!(decide(&self.server, &request, "ACCEPTED").await, 204);
        request
    }

    async fn next(&mut self) -> (String, Value) {
        tokio::time::timeout(Duration::from_secs(60), self.inbox.recv()).await.unwrap().unwrap()
    }

    /// The event that the next notification names, as the subscriber gets it.
    async fn next_event(&mut self) -> Value {
        let (_, notification) = self.next().await;
        assert_eq!(kind(&notification), "LOGISTICS_EVENT_RECEIVED");
        let iri = notification["api:hasLogisticsEvent"]["@id"].as_str().unwrap();
        let answer = self.server.call_as(&self.token, "GET", iri, "").await;
        assert_eq!(answer.status, 200, "{}", answer.text);
        answer.json()
    }

    async fn post_event(&self, object: &str, hour: u32) -> String {
        let events = format!("{object}/logistics-events");
        let answer = self.server.call("POST", &events, logistics_event("DEP", hour)).await;
        answer.header("location").to_owned()
    }
}

fn subscription(subscriber: &str, topic: &str, changes: Value) -> Value {
    let by = if topic.starts_with(CARGO) { "TYPE" } else { "IDENTIFIER" };
    let mut body = json!({
        "@context": {"@vocab": API, "api": API},
        "@type": "Subscription",
        "hasSubscriber": {"@id": subscriber},
        "hasTopicType": {"@id": format!("api:LOGISTICS_OBJECT_{by}")},
        "hasTopic": topic,
        "includeSubscriptionEventType": [{"@id": "api:LOGISTICS_OBJECT_CREATED"}, {"@id": "api:LOGISTICS_EVENT_RECEIVED"}],
    });
    body.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    body
}

async fn decide(server: &Server, request: &str, status: &str) -> u16 {
    server.call("PATCH", &format!("{request}?status=REQUEST_{status}"), "").await.status
}

fn last(iri: &str) -> &str {
    iri.rsplit('/').next().unwrap()
}

fn kind(notification: &Value) -> &str {
    notification["api:hasEventType"]["@id"].as_str().unwrap().trim_start_matches("api:")
}

fn utc_hour(event: &Value) -> &str {
    &event["cargo:eventDate"]["@value"].as_str().unwrap()[11..13]
}

#[tokio::test]
async fn each_new_event_is_told_once_whatever_its_source() {
    let mut pair = Pair::start().await;
    pair.grant("SR1", &READ).await;
    pair.subscribe(&format!("{CARGO}PhysicalLogisticsObject"), json!({})).await;
    let piece = format!("{}/onerecord/logistics-objects/SR1", pair.server.url);

    pair.server.ingest(parcel("SR1", [event(8, "picked_up")])).await;
    let (authorization, created) = pair.next().await;
    assert_eq!((&*authorization, kind(&created)), ("Bearer fixed", "LOGISTICS_OBJECT_CREATED"));
    assert_eq!(created["api:hasLogisticsObject"], json!({"@id": piece}));
    assert_eq!(created["api:hasLogisticsObjectType"]["@value"], format!("{CARGO}Piece"));
    assert_eq!(utc_hour(&pair.next_event().await), "06");

    // A poll repeats what is known, and may word it otherwise.
    let mut reworded = event(8, "picked_up");
    reworded["description"] = "Collected".into();
    pair.server.ingest(parcel("SR1", [reworded, event(9, "in_transit")])).await;
    assert_eq!(utc_hour(&pair.next_event().await), "07");

    let posted = pair.post_event(&piece, 10).await;
    assert_eq!(pair.next_event().await["@id"], posted);

    let unload = json!({"id": uuid(2), "actionType": "unload", "lifecycle": "realized", "endTime": "2026-06-10T12:00:00Z"});
    let consignment = json!({"id": uuid(1), "externalAttributes": {"trackingNumber": "SR1"}, "actions": [inline(unload)]});
    pair.server.put("consignments", consignment).await;
    assert_eq!(utc_hour(&pair.next_event().await), "12");
}

// Deliveries of one number keep their order, so the first that comes shows that none came before it.
#[tokio::test]
async fn only_an_accepted_subscriber_that_may_read_is_told() {
    let mut pair = Pair::start().await;
    let piece = pair.server.piece("SR1").await;
    let grant = Grant::new(last(&piece), Grantee::Authenticated, Permission::ReadEvents);
    pair.server.store.grant(&grant).await.unwrap();
    let request = pair.ask(&piece, json!({"sendLogisticsObjectBody": true})).await;
    pair.subscribe(&format!("{CARGO}Shipment"), json!({})).await;
    let only_created =
        json!({"includeSubscriptionEventType": {"@id": "api:LOGISTICS_OBJECT_CREATED"}});
    pair.subscribe(&piece, only_created).await;
    pair.post_event(&piece, 1).await;

    decide(&pair.server, &request, "ACCEPTED").await;
    pair.server.store.withdraw(&grant).await.unwrap();
    pair.post_event(&piece, 2).await;

    pair.server.store.grant(&grant).await.unwrap();
    let posted = pair.post_event(&piece, 3).await;
    let (_, told) = pair.next().await;
    assert_eq!(told["api:hasLogisticsEvent"]["@id"], posted);
    assert_eq!(told["api:isTriggeredBy"]["@id"], request);
    assert_eq!(
        told["api:hasLogisticsObject"],
        json!({"@id": piece}),
        "the body needs `read-object`"
    );

    pair.grant(&piece, &READ).await;
    pair.server.ingest(parcel("SR1", [event(8, "picked_up")])).await;
    assert_eq!(pair.next().await.1["api:hasLogisticsObject"]["cargo:upid"], "SR1");

    assert_eq!(pair.server.call_as(&pair.token, "DELETE", &request, "").await.status, 204);
    pair.post_event(&piece, 9).await;
    let again = pair.subscribe(&piece, json!({"notifyRequestStatusChange": true})).await;
    let (_, told) = pair.next().await;
    assert_eq!(kind(&told), "SUBSCRIPTION_REQUEST_ACCEPTED");
    assert_eq!(told["api:isTriggeredBy"]["@id"], again);
}

#[tokio::test]
async fn a_created_object_is_told_of_with_its_subscribers_own_token() {
    let mut pair = Pair::start().await;
    let airline = pair.organisation.clone();
    for (suffix, expected) in [("-client", "Bearer issued"), ("-stranger", "")] {
        pair.organisation = format!("{airline}{suffix}");
        pair.token = pair.provider.token(json!({"logistics_agent_uri": pair.organisation}));
        pair.subscribe(&format!("{CARGO}Piece"), json!({})).await;
        let iri = format!("{}/onerecord/logistics-objects/dg{suffix}", pair.server.url);
        pair.grant(&iri, &READ).await;
        let object = json!({"@id": iri, "@type": format!("{CARGO}PieceDg")});
        pair.server.call("POST", "/onerecord/logistics-objects", object).await;
        let (authorization, told) = pair.next().await;
        assert_eq!((&*authorization, kind(&told)), (expected, "LOGISTICS_OBJECT_CREATED"));
        assert_eq!(told["api:hasLogisticsObject"]["@id"], iri);
    }
}

#[tokio::test]
async fn an_expired_subscription_hears_nothing() {
    let mut pair = Pair::start().await;
    let piece = pair.server.piece("SR1").await;
    pair.grant(&piece, &READ).await;
    let soon = json!({"expiresAt": (chrono::Utc::now() + Duration::from_secs(5)).to_rfc3339()});
    let pending = pair.ask(&piece, soon.clone()).await;
    pair.subscribe(&piece, soon).await;
    while !pair.server.store.subscriptions().await.unwrap().iter().all(|own| own.has_expired()) {
        tokio::time::sleep(Duration::from_millis(200)).await;
    }
    assert_eq!(decide(&pair.server, &pending, "ACCEPTED").await, 422);
    pair.post_event(&piece, 1).await;
    pair.subscribe(&piece, json!({})).await;
    let posted = pair.post_event(&piece, 2).await;
    assert_eq!(pair.next_event().await["@id"], posted);
}

#[tokio::test]
async fn a_request_changes_only_as_its_status_and_its_caller_allow() {
    let pair = Pair::start().await;
    let server = &pair.server;
    let piece = server.piece("SR1").await;
    for (first, answers) in
        [("ACCEPTED", [204, 422, 204]), ("REJECTED", [422, 204, 422]), ("REVOKED", [422, 422, 204])]
    {
        let request = pair.ask(&piece, json!({})).await;
        assert_eq!(decide(server, &request, first).await, 204);
        for (next, expected) in ["ACCEPTED", "REJECTED", "REVOKED"].into_iter().zip(answers) {
            assert_eq!(decide(server, &request, next).await, expected, "{first} to {next}");
        }
    }

    let request = pair.ask(&piece, json!({})).await;
    let accept = format!("{request}?status={}REQUEST_ACCEPTED", API.replace('#', "%23"));
    let other = pair.provider.token(json!({}));
    let reader = server.store.create_token("reader", Access::Read).await.unwrap();
    for (token, method, path, expected) in [
        (&pair.token, "PATCH", &accept, 403),
        (&reader, "PATCH", &accept, 403),
        (&other, "GET", &request, 403),
        (&other, "DELETE", &request, 403),
        (&server.token, "PATCH", &format!("{request}?status=REQUEST_PENDING"), 400),
        (&server.token, "PATCH", &request, 400),
        (&server.token, "DELETE", &format!("{request}%00"), 404),
    ] {
        assert_eq!(
            server.call_as(token, method, path, "").await.status,
            expected,
            "{method} {path}"
        );
    }
    let pending = "/onerecord/action-requests?status=REQUEST_PENDING";
    assert_eq!(server.call("GET", pending, "").await.json()["api:hasItem"]["@id"], request);
    assert_eq!(server.call_as(&other, "GET", pending, "").await.json()["api:hasTotalItems"], 0);

    assert_eq!(server.call("PATCH", &accept, "").await.status, 204);
    server.call_as(&pair.token, "DELETE", &request, "").await;
    let revoked = server.call_as(&pair.token, "GET", &request, "").await.json();
    assert_eq!(revoked["api:hasRequestStatus"]["@id"], "api:REQUEST_REVOKED");
    assert_eq!(revoked["api:isRevokedBy"]["@id"], pair.organisation);
    assert_eq!(revoked["api:hasSubscription"]["api:hasTopic"]["@value"], piece);

    server.store.erase("SR1").await.unwrap();
    assert_eq!(server.store.subscriptions().await.unwrap(), []);
}

#[tokio::test]
async fn a_wrong_subscription_is_refused_for_its_cause() {
    let pair = Pair::start().await;
    let piece = pair.server.piece("SR1").await;
    for (changes, status, words) in [
        (json!({"hasSubscriber": {"@id": ACME}}), 403, "only yourself"),
        (json!({"hasSubscriber": null}), 400, "is missing"),
        (json!({"@type": "Change"}), 400, "one `api:Subscription`"),
        (json!({"hasTopic": format!("{piece}x")}), 400, "no logistics object"),
        (json!({"hasTopicType": {"@id": "api:LOGISTICS_OBJECT_TYPE"}}), 400, "must be a class"),
        (json!({"hasTopicType": {"@id": "api:OTHER"}}), 400, "topic's type"),
        (json!({"includeSubscriptionEventType": []}), 400, "one or more"),
        (json!({"expiresAt": "2020-01-01T00:00:00Z"}), 400, "has passed"),
        (json!({"sendLogisticsObjectBody": "yes"}), 400, "true or false"),
        (json!({"hasContentType": "text/turtle"}), 400, "must include"),
    ] {
        let body = subscription(&pair.organisation, &piece, changes);
        let answer =
            pair.server.call_as(&pair.token, "POST", "/onerecord/subscriptions", body).await;
        assert!(answer.status == status && answer.text.contains(words), "{}", answer.text);
        assert!(answer.json()["@id"].as_str().unwrap().starts_with("internal:"));
    }
}

#[tokio::test]
async fn a_publisher_is_told_what_we_want() {
    let server = Server::start().await;
    let ask = "/onerecord/subscriptions?topicType=https://onerecord.iata.org/ns/api/LOGISTICS_OBJECT_TYPE";
    let wanted = server.call("GET", &format!("{ask}&topic=cargo:ULD"), "").await.json();
    assert_eq!(wanted["api:hasTopic"]["@value"], format!("{CARGO}ULD"));
    assert_eq!(last(wanted["api:hasSubscriber"]["@id"].as_str().unwrap()), "data-holder");
    assert_eq!(server.call("GET", &format!("{ask}&topic=cargo:Value"), "").await.status, 400);
    assert_eq!(server.call("GET", ask, "").await.status, 400);
}

#[tokio::test]
async fn notifications_are_kept_for_the_holder_until_their_number_is_erased() {
    const PATH: &str = "/onerecord/notifications";
    let provider = Provider::new("a");
    let server = Server::with(provider.config()).await;
    let token = provider.token(json!({}));
    let object = "https://1r.example.com/logistics-objects/p1";
    let mut body = json!({
        "@context": {"api": API, "cargo": CARGO}, "@id": "internal:n1", "@type": "api:Notification",
        "api:hasEventType": {"@id": "api:LOGISTICS_OBJECT_CREATED"},
        "api:hasLogisticsObject": {"@id": object, "cargo:upid": "SR1", "cargo:goodsDescription": "x".repeat(70_000)},
    });
    assert_eq!(server.post(PATH, &body).await.status, 401);
    for _ in 0..2 {
        assert_eq!(server.call_as(&token, "POST", PATH, &body).await.status, 204);
    }
    body["api:hasEventType"]["@id"] = "api:LOGISTICS_OBJECT_LOST".into();
    assert_eq!(server.call_as(&token, "POST", PATH, &body).await.status, 400);
    assert_eq!(server.call_as(&token, "GET", PATH, "").await.status, 403);

    let kept = &server.call("GET", PATH, "").await.json()["api:hasItem"];
    assert_eq!(kept["otepx:sentBy"]["@id"], ACME);
    assert_eq!(kept["api:hasLogisticsObject"], json!({"@id": object}));
    assert!(server.store.erase("SR1").await.unwrap());
    assert_eq!(server.call("GET", PATH, "").await.json()["api:hasTotalItems"], 0);
}

#[tokio::test]
async fn at_and_embedded_are_served_or_refused() {
    let pair = Pair::start().await;
    let server = &pair.server;
    let piece = server.piece("SR1").await;
    let body =
        json!({"@context": {"@vocab": CARGO}, "@type": "Shipment", "pieces": {"@id": piece}});
    let created = server.call("POST", "/onerecord/logistics-objects", body).await;
    let shipment = created.header("location");
    let embedded = format!("{shipment}?embedded=true");
    assert_eq!(server.call("GET", &embedded, "").await.json()["cargo:pieces"]["cargo:upid"], "SR1");
    pair.grant(shipment, &READ).await;
    let seen = server.call_as(&pair.token, "GET", &embedded, "").await.json();
    assert_eq!(seen["cargo:pieces"], json!({"@id": piece}));

    let now = chrono::Utc::now().format("at=%Y%m%dT%H%M%SZ").to_string();
    for (query, status) in [
        (now.as_str(), 200),
        ("at=20190926T075830Z", 404),
        ("at=29990926T075830Z", 400),
        ("at=soon", 400),
        ("embedded=1", 400),
    ] {
        let answer = server.call("GET", &format!("{shipment}?{query}"), "").await;
        assert_eq!(answer.status, status, "{query}");
    }
    let event = pair.post_event(&piece, 1).await;
    assert_eq!(server.call("GET", &format!("{event}?embedded=true"), "").await.status, 400);
}

#[test]
fn credentials_are_neither_shown_nor_sent_in_the_clear() {
    let config = Config::new().with_subscriber(Subscriber::from_token(ACME, "hunter2").unwrap());
    assert!(!format!("{config:?}").contains("hunter2"));
    for file in [
        json!({ACME.replace("https", "http"): {"token": "hunter2"}}),
        json!({ACME: {"token_url": "http://id.example.com", "client_id": "a", "client_secret": "hunter2"}}),
        json!({ACME: "hunter2"}),
    ] {
        let message = Subscriber::from_json(&file.to_string()).unwrap_err().to_string();
        assert!(message.contains("entry 1") && !message.contains("hunter2"), "{message}");
    }
}

#[tokio::test]
async fn one_sender_cannot_push_anothers_notifications_out() {
    const PATH: &str = "/onerecord/notifications";
    let provider = Provider::new("a");
    let server = Server::with(provider.config()).await;
    let body = json!({"@context": {"@vocab": API}, "@type": "Notification", "hasEventType": "CHANGE_REQUEST_FAILED"});
    server.call_as(&provider.token(json!({})), "POST", PATH, &body).await;
    for _ in 0..1002 {
        server.call("POST", PATH, &body).await;
    }
    let oldest = server.call("GET", &format!("{PATH}?skip=1000"), "").await.json();
    assert_eq!(oldest["api:hasTotalItems"], 1001);
    assert_eq!(oldest["api:hasItem"]["otepx:sentBy"]["@id"], ACME);
}
