//! `/subscriptions`: a partner asks to be notified, or a publisher asks what we want to hear of.

use axum::{
    extract::{Query, State},
    http::StatusCode,
    response::Response,
};
use otep::Timestamp;
use reqwest::Url;
use serde_json::{Value, json};

use super::{
    graph::{Graph, text},
    objects::{self, DATA_HOLDER},
    protocol::{self, MEDIA_TYPE, invalid},
    query::Parameters,
};
use crate::{
    Access, RequestStatus, Subscription, Topic,
    app::{App, Shared},
    budget::Budget,
    http::{Body, Caller, Problem},
    ontology::{API, CARGO, Iris, any_uri, date_time, is_object_class, term, values},
    store::{EVENT_RECEIVED, MOST_PENDING, OBJECT_CREATED, digest, new_id, now},
};

const BY_IDENTIFIER: &str = "LOGISTICS_OBJECT_IDENTIFIER";
const BY_TYPE: &str = "LOGISTICS_OBJECT_TYPE";
const EVENT_TYPES: [&str; 3] = [OBJECT_CREATED, "LOGISTICS_OBJECT_UPDATED", EVENT_RECEIVED];

/// In bytes, for a description or an IRI.
const LONGEST_TEXT: usize = 2000;

/// A topic as it was asked for. An object may be on any server.
enum Asked<'a> {
    Object(&'a str),
    Class(&'a str),
}

pub(super) async fn create(
    State(app): State<Shared>,
    caller: Caller,
    budget: Budget,
    body: Body,
) -> Result<Response, Problem> {
    let partner = protocol::partner_or_holder(&caller, Access::Write)?;
    let node = Graph::parse(body.text()?, &budget)?.into_only("api:Subscription")?.1;
    let subscriber = required(&node, "api:hasSubscriber")?;
    if let Some(partner) = partner
        && partner != subscriber
    {
        return Err(Problem::forbidden(format!(
            "you can subscribe only yourself; `api:hasSubscriber` must be {partner}"
        )));
    }
    check_content_types(&node)?;
    let (topic, number) = own_topic(&node, &app, &budget).await?;
    let iris = Iris::new(&app.config);
    let subscription = Subscription {
        id: new_id()?,
        subscriber: subscriber.to_owned(),
        url: notifications_url(subscriber)?,
        topic,
        event_types: event_types(&node)?,
        description: optional(&node, "api:hasDescription")?.map(str::to_owned),
        sends_body: flag(&node, "api:sendLogisticsObjectBody")?,
        notifies_status: flag(&node, "api:notifyRequestStatusChange")?,
        expires_at: expiry(&node)?,
        requested_at: now(),
        status: RequestStatus::Pending,
        status_since: now(),
        requested_by: partner.map(str::to_owned),
        revoked_by: None,
        base: iris.base.clone(),
        number,
    };
    if !app.store.add_subscription(&subscription).await? {
        let detail = format!(
            "the subscriber has {MOST_PENDING} requests pending; revoke some, or wait for the data holder"
        );
        return Err(Problem::new(StatusCode::TOO_MANY_REQUESTS, detail));
    }
    let class = json!({"@type": "api:SubscriptionRequest"});
    Ok(protocol::created(iris.action_request(&subscription.id), &class))
}

/// Answers a publisher that proposes a topic. We take notifications of every kind on any.
pub(super) async fn propose(
    State(app): State<Shared>,
    Query(parameters): Query<Vec<(String, String)>>,
) -> Result<Response, Problem> {
    let parameters = Parameters::new(parameters, &["topicType", "topic"])?;
    let asked = read_topic(parameters.required("topicType")?, parameters.required("topic")?);
    let (topic_type, topic) = match asked.map_err(protocol::invalid_query)? {
        Asked::Object(iri) => (BY_IDENTIFIER, iri.to_owned()),
        Asked::Class(name) => (BY_TYPE, format!("{CARGO}{name}")),
    };
    let holder = Iris::new(&app.config).object(DATA_HOLDER);
    let node = describe(&new_id()?, &holder, topic_type, &topic, &EVENT_TYPES);
    Ok(protocol::found(node, app.started_at))
}

/// A stored subscription as an `api:Subscription`.
pub(super) fn to_node(subscription: &Subscription, iris: &Iris) -> Value {
    let Subscription { id, subscriber, event_types, .. } = subscription;
    let (topic_type, topic) = match &subscription.topic {
        Topic::Object(id) => (BY_IDENTIFIER, iris.object(id)),
        Topic::Class(name) => (BY_TYPE, format!("{CARGO}{name}")),
    };
    let mut node = describe(id, subscriber, topic_type, &topic, event_types);
    node["api:sendLogisticsObjectBody"] = subscription.sends_body.into();
    node["api:notifyRequestStatusChange"] = subscription.notifies_status.into();
    if let Some(description) = &subscription.description {
        node["api:hasDescription"] = description.as_str().into();
    }
    if let Some(at) = subscription.expires_at {
        node["api:expiresAt"] = date_time(at);
    }
    node
}

fn describe(
    id: &str,
    subscriber: &str,
    topic_type: &str,
    topic: &str,
    event_types: &[impl AsRef<str>],
) -> Value {
    let links = event_types.iter().map(|name| json!({"@id": format!("api:{}", name.as_ref())}));
    json!({
        "@id": format!("internal:{id}"),
        "@type": "api:Subscription",
        "api:hasContentType": MEDIA_TYPE,
        "api:hasSubscriber": {"@id": subscriber},
        "api:hasTopicType": {"@id": format!("api:{topic_type}")},
        "api:hasTopic": any_uri(topic),
        "api:includeSubscriptionEventType": Value::from_iter(links),
    })
}

fn read_topic<'a>(topic_type: &str, topic: &'a str) -> Result<Asked<'a>, String> {
    match term(topic_type, API) {
        BY_IDENTIFIER if topic.contains("/logistics-objects/") && web_url(topic).is_some() => {
            Ok(Asked::Object(topic))
        }
        BY_IDENTIFIER => Err("the topic must be the URL of a logistics object".to_owned()),
        BY_TYPE if is_object_class(term(topic, CARGO)) => Ok(Asked::Class(term(topic, CARGO))),
        BY_TYPE => {
            Err(format!("the topic must be a class of logistics object, such as {CARGO}Piece"))
        }
        _ => Err(format!("the topic's type must be {API}{BY_IDENTIFIER} or {API}{BY_TYPE}")),
    }
}

/// The topic, which must be on this server, with the digest of its number if it is one object.
async fn own_topic(node: &Value, app: &App, budget: &Budget) -> Result<(Topic, String), Problem> {
    let asked = read_topic(required(node, "api:hasTopicType")?, required(node, "api:hasTopic")?);
    let iri = match asked.map_err(Problem::bad_request)? {
        Asked::Class(name) => return Ok((Topic::Class(name.to_owned()), String::new())),
        Asked::Object(iri) => iri,
    };
    if let Some(id) = Iris::new(&app.config).own_object_id(iri)
        && let Some(object) = objects::find(app, &id, budget).await?
    {
        return Ok((Topic::Object(id), digest(&[&object.number])));
    }
    Err(invalid("Invalid resource", "`api:hasTopic` is no logistics object on this server"))
}

/// ONE Record has no member for this address. It is on the server that has the organisation.
fn notifications_url(subscriber: &str) -> Result<String, Problem> {
    let Some(mut url) = web_url(subscriber) else {
        return Err(Problem::bad_request(
            "`api:hasSubscriber` must be the organisation's URL on its own ONE Record server, as in \
             https://1r.example.com/logistics-objects/acme",
        ));
    };
    let base = url.path().rsplit_once("/logistics-objects/").map_or("", |(base, _)| base);
    let path = format!("{base}/notifications");
    url.set_path(&path);
    url.set_query(None);
    url.set_fragment(None);
    Ok(url.into())
}

fn web_url(text: &str) -> Option<Url> {
    let url = Url::parse(text).ok()?;
    let is_plain = !text.contains(|c: char| c.is_whitespace() || c.is_control());
    let has_user = !url.username().is_empty() || url.password().is_some();
    (matches!(url.scheme(), "http" | "https") && is_plain && !has_user).then_some(url)
}

fn check_content_types(node: &Value) -> Result<(), Problem> {
    let stated = values(&node["api:hasContentType"]);
    if stated.is_empty() || stated.iter().filter_map(text).any(|own| own.starts_with(MEDIA_TYPE)) {
        return Ok(());
    }
    Err(Problem::bad_request(format!("`api:hasContentType` must include {MEDIA_TYPE}")))
}

fn event_types(node: &Value) -> Result<Vec<String>, Problem> {
    let mut names = Vec::new();
    for value in values(&node["api:includeSubscriptionEventType"]) {
        let name = term(text(value).unwrap_or_default(), API).to_owned();
        if !EVENT_TYPES.contains(&name.as_str()) {
            return Err(wrong_event_types());
        }
        if !names.contains(&name) {
            names.push(name);
        }
    }
    if names.is_empty() { Err(wrong_event_types()) } else { Ok(names) }
}

fn wrong_event_types() -> Problem {
    Problem::bad_request(format!(
        "`api:includeSubscriptionEventType` must be one or more of {}",
        EVENT_TYPES.join(", ")
    ))
}

fn expiry(node: &Value) -> Result<Option<Timestamp>, Problem> {
    let Some(stated) = optional(node, "api:expiresAt")? else { return Ok(None) };
    match stated.parse::<Timestamp>() {
        Ok(at) if at > now() => Ok(Some(at)),
        Ok(_) => Err(Problem::bad_request("`api:expiresAt` has passed already")),
        Err(_) => Err(Problem::bad_request(
            "`api:expiresAt` must be a date and time with an offset, as in 2036-06-10T09:30:00Z",
        )),
    }
}

fn flag(node: &Value, name: &str) -> Result<bool, Problem> {
    let value = &node[name];
    if value.is_null() {
        return Ok(false);
    }
    let stated = value.as_bool().or_else(|| text(value)?.parse().ok());
    stated.ok_or_else(|| Problem::bad_request(format!("`{name}` must be true or false")))
}

fn required<'a>(node: &'a Value, name: &str) -> Result<&'a str, Problem> {
    optional(node, name)?.ok_or_else(|| Problem::bad_request(format!("`{name}` is missing")))
}

fn optional<'a>(node: &'a Value, name: &str) -> Result<Option<&'a str>, Problem> {
    match text(&node[name]) {
        Some(stated) if stated.len() <= LONGEST_TEXT => Ok(Some(stated)),
        None if node[name].is_null() => Ok(None),
        _ => Err(Problem::bad_request(format!(
            "`{name}` must be one text or IRI, of at most {LONGEST_TEXT} bytes"
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::notifications_url;

    #[test]
    fn notifications_go_to_the_server_that_has_the_subscriber() {
        for (subscriber, url) in [
            ("https://a.example/logistics-objects/x", Some("https://a.example/notifications")),
            (
                "http://a.example:81/r/logistics-objects/x",
                Some("http://a.example:81/r/notifications"),
            ),
            (
                "https://a.example/b?c=/logistics-objects/x#d",
                Some("https://a.example/notifications"),
            ),
            ("https://a.example@b.example/logistics-objects/x", None),
            ("urn:acme", None),
        ] {
            assert_eq!(notifications_url(subscriber).ok().as_deref(), url, "{subscriber}");
        }
    }
}
