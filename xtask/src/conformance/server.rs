//! The server against IATA's compliance requests and the official OTM examples.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Context, Result, bail, ensure};
use axum::{Router, body::Body, http::Request, http::response::Parts};
use otep_server::{Access, Config, Store};
use serde_json::{Value, json};
use tower::ServiceExt;

use super::{Check, Reference, framing::frame, otm};

const BASE_URL: &str = "https://tracking.example.com";
const API: &str = "https://onerecord.iata.org/ns/api#";
const CARGO: &str = "https://onerecord.iata.org/ns/cargo#";

struct Server {
    router: Router,
    token: String,
}

pub fn check(reference: &Reference) -> Result<Vec<Check>> {
    let folder = tempfile::tempdir()?;
    tokio::runtime::Runtime::new()?.block_on(async {
        let store = Store::open(&folder.path().join("otep.db").to_string_lossy()).await?;
        let token = store.create_token("conformance", Access::Write).await?;
        let router = otep_server::router(store, Config::new().with_base_url(BASE_URL))?;
        let server = Server { router, token };
        let mut checks = compliance(&server, reference).await?;
        checks.push(examples(&server, reference).await?);
        Ok(checks)
    })
}

/// One line for each folder of IATA's collection, which counts its checks.
async fn compliance(server: &Server, reference: &Reference) -> Result<Vec<Check>> {
    let mut cases = Vec::new();
    for file in ["unit-test-requests", "subscription-requests"] {
        let list = reference.json(&format!("onerecord/compliance/{file}.json"))?;
        cases.extend(list.as_array().context("no list")?.clone());
    }
    let mut checks = BTreeMap::new();
    let mut ids = HashMap::from([("baseUrl", format!("{BASE_URL}/onerecord"))]);
    let mut posted = Value::Null;
    for case in cases {
        let case = with_ids(&case, &ids)?;
        let mut url = text(&case["url"]).to_owned();
        for (name, id) in members(&case["path_variables"]) {
            url = url.replace(&format!(":{name}"), id);
        }
        if let Some(id) = ids.get("actionRequest") {
            url = url.replace(":actionRequestId", id);
        }
        let body = case.get("body").map(Value::to_string).unwrap_or_default();
        let (head, answer) =
            server.call(text(&case["method"]), &url, &case["headers"], body).await?;
        let class = expected_class(&case, &url);
        let node = frame(&answer)?.into_iter().find(|node| node["@type"] == class);
        let exchange = Exchange {
            case: &case,
            url,
            head,
            class,
            node: node.unwrap_or_default(),
            posted: &posted,
        };

        let folder = text(&case["folder"]).split('/').next().unwrap_or_default().to_lowercase();
        let title = format!("onerecord: IATA's checks of {folder}");
        let check = checks.entry(folder).or_insert_with(|| Check::new(title));
        for name in case["check_names"].as_array().into_iter().flatten().map(text) {
            let complaint = format!("{}: {} {answer}", name.trim(), exchange.head.status);
            check.require(text(&case["name"]), exchange.passes(name)?, &complaint);
        }

        // Later requests name what the earlier ones created.
        let id =
            header(&exchange.head, "location").rsplit('/').next().unwrap_or_default().to_owned();
        match text(&case["name"]) {
            "Create a Company" => ids.extend([("companyId", id)]),
            "Create a Shipment" => ids.extend([("shipmentId", id.clone()), ("pieceId", id)]),
            "Create a Piece" => ids.extend([("pieceSubscriptionId", id.clone()), ("pieceId", id)]),
            "Create Action Request" => ids.extend([("actionRequest", id)]),
            "Add Shipment Departed Event" => {
                ids.insert("LEId", id);
                let class = format!("{CARGO}LogisticsEvent");
                let event = frame(&case["body"])?.into_iter().find(|node| node["@type"] == class);
                posted = event.context("the posted event has no class")?;
            }
            _ => {}
        }
    }
    Ok(checks.into_values().collect())
}

/// The case with each `{{name}}` replaced by its id.
fn with_ids(case: &Value, ids: &HashMap<&str, String>) -> Result<Value> {
    let mut text = case.to_string();
    for (name, id) in ids {
        text = text.replace(&["{{", name, "}}"].concat(), id);
    }
    Ok(serde_json::from_str(&text)?)
}

/// The IRI of the class that a request should be answered with, or should create.
fn expected_class(case: &Value, url: &str) -> String {
    let posted = &case["body"]["@type"];
    let posted = text(posted.get(0).unwrap_or(posted));
    let path = url.split('?').next().unwrap_or_default();
    let class = if case["expected_status"].as_u64() >= Some(400) {
        "api:Error"
    } else if posted == "api:Subscription" || path.contains("/action-requests/") {
        "api:SubscriptionRequest"
    } else if !posted.is_empty() {
        posted
    } else if path.ends_with("/subscriptions") {
        "api:Subscription"
    } else if path.ends_with("/logistics-events/") {
        "api:Collection"
    } else if path.contains("/logistics-events/") {
        "cargo:LogisticsEvent"
    } else {
        "api:ServerInformation"
    };
    class.replace("api:", API).replace("cargo:", CARGO)
}

/// One request with its answer.
struct Exchange<'a> {
    case: &'a Value,
    url: String,
    head: Parts,
    class: String,
    /// The answer's node of that class, framed.
    node: Value,
    /// The event that an earlier request posted, framed.
    posted: &'a Value,
}

impl Exchange<'_> {
    /// The files have only the names of their checks, so each is read from its name.
    fn passes(&self, name: &str) -> Result<bool> {
        let Self { case, head, node, .. } = self;
        let requests = format!("{BASE_URL}/onerecord/action-requests/");
        Ok(match name.split_whitespace().collect::<Vec<_>>().as_slice() {
            [.., "Status", "code", "is", _] => case["expected_status"] == head.status.as_u16(),
            ["Location", ..] => header(head, "location").starts_with(BASE_URL),
            ["Check", "Location", ..] => header(head, "location").starts_with(&requests),
            [field, .., "is", "present"] => !header(head, field).is_empty(),
            ["Check", "type", ..] => header(head, "type") == self.class,
            ["Contain", "Error"] | [.., "error", "body"] | ["Response", "value", "@type"] => {
                node["@type"] == self.class
            }
            ["Response", "contains", path] => {
                !path.trim_start_matches("Error-").split('-').fold(node, member).is_null()
            }
            ["Response", "@id", "contains", ..] => node["@id"] == self.url,
            ["Response", "value", field] => self.has_right_value(field),
            ["event-code=DEP", ..] => {
                text(&member(member(node, "hasItem"), "eventCode")["@id"]).ends_with("#DEP")
            }
            _ => bail!("unknown check `{name}`"),
        })
    }

    fn has_right_value(&self, field: &str) -> bool {
        let value = member(&self.node, field);
        match field {
            "hasTotalItems" => *value == if self.url.contains("event-code") { 1 } else { 2 },
            "hasContentType" => value == "application/ld+json",
            "hasSubscriber" => value["@id"].is_string(),
            // The collection has one check of the topic under the name of its type.
            "hasTopicType" | "hasTopic" => {
                let topic_type = text(&member(&self.node, "hasTopicType")["@id"]);
                let topic = text(&member(&self.node, "hasTopic")["@value"]);
                let query = format!("?topicType={topic_type}&topic={topic}");
                self.url.ends_with(&query.replace('#', "%23"))
            }
            "includeSubscriptionEventType" => {
                text(&value[0]["@id"]).starts_with(&format!("{API}LOGISTICS_"))
            }
            "hasRequestStatus" => value["@id"] == format!("{API}REQUEST_PENDING"),
            "isRequestedAt" => {
                text(&value["@type"]).ends_with("#dateTime") && value["@value"].is_string()
            }
            // A time must come back without its zero fraction.
            _ => {
                let sent = member(self.posted, field).to_string().replace(".000Z", "Z");
                !value.is_null() && sent.parse::<Value>().is_ok_and(|sent| sent == *value)
            }
        }
    }
}

/// A member of a framed node, by its name in either ontology.
fn member<'a>(node: &'a Value, name: &str) -> &'a Value {
    let found = [API, CARGO, ""].iter().find_map(|prefix| node.get(format!("{prefix}{name}")));
    found.unwrap_or(&Value::Null)
}

async fn examples(server: &Server, reference: &Reference) -> Result<Check> {
    let mut check = Check::new("otm: sound examples survive PUT, GET and DELETE");
    for path in reference.files("otm/examples")?.iter().filter(|path| otm::fault(path).is_none()) {
        let resource = path.rsplit('/').nth(1).context("no folder")?;
        check.record(path, survives(server, resource, reference.json(path)?).await);
    }
    Ok(check)
}

async fn survives(server: &Server, resource: &str, mut entity: Value) -> Result<()> {
    let call = async |method: &str, path: &str, body: String| -> Result<(u16, Value)> {
        let (head, answer) =
            server.call(method, &format!("/api/v5/{path}"), &Value::Null, body).await?;
        Ok((head.status.as_u16(), answer))
    };
    let (status, stored) = call("PUT", resource, entity.to_string()).await?;
    ensure!(status == 200, "PUT: {status} {stored}");
    entity["id"] = entity.get("id").unwrap_or(&stored["id"]).clone();
    let path = format!("{resource}/{}", text(&entity["id"]));
    let (_, read) = call("GET", &path, String::new()).await?;
    ensure!(jsonschema::validator_for(&json!({"const": entity}))?.is_valid(&read), "GET: {read}");
    ensure!(call("DELETE", &path, String::new()).await?.0 == 204, "DELETE is not 204");
    ensure!(call("GET", &path, String::new()).await?.0 == 404, "it is still there");
    Ok(())
}

impl Server {
    async fn call(
        &self,
        method: &str,
        url: &str,
        headers: &Value,
        body: String,
    ) -> Result<(Parts, Value)> {
        let mut request = Request::builder().method(method).uri(url.replace(['{', '}'], ""));
        for (name, value) in members(headers) {
            request = request.header(name, value);
        }
        request = request.header("authorization", format!("Bearer {}", self.token));
        let response = self.router.clone().oneshot(request.body(Body::from(body))?).await?;
        let (head, body) = response.into_parts();
        let bytes = axum::body::to_bytes(body, usize::MAX).await?;
        // An answer with no body is null.
        Ok((head, serde_json::from_slice(&bytes).unwrap_or_default()))
    }
}

fn members(object: &Value) -> impl Iterator<Item = (&str, &str)> {
    object.as_object().into_iter().flatten().map(|(name, value)| (name.as_str(), text(value)))
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn header<'a>(head: &'a Parts, name: &str) -> &'a str {
    head.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}
