//! Our calls to carriers, made to a mock on loopback: the requests against the carriers' OpenAPI
//! files, and our reading of their token replies and errors.

use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, bail, ensure};
use axum::{
    Router,
    extract::State,
    http::{HeaderMap, Method, Response, Uri},
};
use otep_live::{Credentials, ErrorKind, Outcome, Query, Source, Tracker};
use serde_json::{Value, json};
use tokio::net::TcpListener;

use super::{Check, Reference};

/// A source, its OpenAPI file, and what the file's server adds to our base URL.
const DESCRIPTIONS: [[&str; 3]; 6] = [
    ["ups", "ups-token", ""],
    ["ups", "ups-track", "/api"],
    ["fedex", "fedex-track", ""],
    ["usps", "usps-track-v3", "/tracking/v3"],
    ["gls", "gls-token", "/oauth2/v2"],
    ["gls", "gls-track", "/track-and-trace-v1"],
];

/// Headers that belong to HTTP, and that an operation need not list.
const COMMON_HEADERS: [&str; 7] = [
    "accept",
    "accept-encoding",
    "authorization",
    "content-length",
    "content-type",
    "host",
    "user-agent",
];

/// A source with one answer for tokens and one for all else. Each has a `status` and a `body`.
#[derive(Clone)]
struct Mock {
    token: Value,
    answer: Value,
    requests: Arc<Mutex<Vec<Request>>>,
}

#[derive(Clone)]
struct Request {
    method: Method,
    uri: Uri,
    headers: HeaderMap,
    body: String,
}

pub fn check(reference: &Reference) -> Result<Vec<Check>> {
    tokio::runtime::Runtime::new()?.block_on(async {
        let mut requests = Check::new("Requests to carriers fit their OpenAPI files");
        for [source, file, prefix] in DESCRIPTIONS {
            let description = reference.json(&format!("live/openapi/{file}.json"))?;
            requests.record(file, check_request(source, &description, prefix).await);
        }
        let mut tokens = Check::new("Carriers' tokens are read and kept");
        let samples = reference.json("live/samples/tokens.json")?;
        for (source, sample) in samples.as_object().context("tokens.json is no object")? {
            tokens.record(source, check_token(source, &sample["body"]).await);
        }
        let mut errors = Check::new("Carriers' errors are understood");
        for sample in items(&reference.json("live/samples/errors.json")?) {
            let name = format!("{} {}", text(&sample["source"]), text(&sample["case"]));
            errors.record(&name, check_error(sample).await);
        }
        Ok(vec![requests, tokens, errors])
    })
}

async fn check_request(source: &str, description: &Value, prefix: &str) -> Result<()> {
    let mock = Mock::new(json!({"status": 200, "body": {}}));
    mock.call(source, "12345678901", 1).await?.ok();
    for request in mock.requests() {
        let Some(path) = request.uri.path().strip_prefix(prefix) else { continue };
        for (template, item) in description["paths"].as_object().context("no paths")? {
            let mut ours = path.split('/');
            let fits = template
                .split('/')
                .all(|part| ours.next().is_some_and(|own| own == part || part.starts_with('{')));
            if fits && ours.next().is_none() {
                let operation =
                    item.get(request.method.as_str().to_lowercase()).context("wrong method")?;
                check_parameters(&request, operation, description)?;
                return check_body(&request, operation, description);
            }
        }
    }
    bail!("no request has one of its paths")
}

fn check_parameters(request: &Request, operation: &Value, description: &Value) -> Result<()> {
    let mut sent = Vec::new();
    for (name, value) in &request.headers {
        sent.push(("header", name.as_str(), value.to_str()?));
    }
    for (name, value) in pairs(request.uri.query().unwrap_or_default()) {
        sent.push(("query", name, value));
    }
    for parameter in items(&operation["parameters"]) {
        let referred = description.pointer(text(&parameter["$ref"]).trim_start_matches('#'));
        let parameter = referred.filter(|_| parameter.get("$ref").is_some()).unwrap_or(parameter);
        let (place, name) = (text(&parameter["in"]), text(&parameter["name"]));
        match sent.iter().position(|own| own.0 == place && own.1.eq_ignore_ascii_case(name)) {
            Some(index) => {
                validate(&json!(sent.remove(index).2), &parameter["schema"], description)?
            }
            None => ensure!(place == "path" || parameter["required"] != true, "lacks `{name}`"),
        }
    }
    sent.retain(|(place, name, _)| *place != "header" || !COMMON_HEADERS.contains(name));
    ensure!(sent.is_empty(), "has the unknown parameters {sent:?}");
    Ok(())
}

fn check_body(request: &Request, operation: &Value, description: &Value) -> Result<()> {
    let Some(content) = operation.pointer("/requestBody/content") else {
        ensure!(request.body.is_empty(), "has a body");
        return Ok(());
    };
    let kind = request.headers.get("content-type").context("has no body")?.to_str()?;
    let body = match kind {
        "application/json" => serde_json::from_str(&request.body)?,
        _ => pairs(&request.body).collect(),
    };
    validate(&body, &content.get(kind).context("wrong content type")?["schema"], description)
}

fn validate(value: &Value, schema: &Value, description: &Value) -> Result<()> {
    let components = description.get("components").cloned().unwrap_or(json!({}));
    let validator = jsonschema::draft4::new(&json!({"allOf": [schema], "components": components}))?;
    match validator.iter_errors(value).next() {
        Some(error) => bail!("{error}"),
        None => Ok(()),
    }
}

async fn check_token(source: &str, body: &Value) -> Result<()> {
    let mut mock = Mock::new(json!({"status": 200, "body": {}}));
    mock.token = json!({"status": 200, "body": body});
    mock.call(source, "A1", 2).await?.ok();
    let requests = mock.requests();
    let [_, _, last] = requests.as_slice() else {
        bail!("two calls took {} requests", requests.len())
    };
    let expected = format!("Bearer {}", text(&body["access_token"]));
    ensure!(last.headers.get("authorization").is_some_and(|own| *own == expected), "wrong token");
    Ok(())
}

async fn check_error(sample: &Value) -> Result<()> {
    let (source, case) = (text(&sample["source"]), text(&sample["case"]));
    let mut mock = Mock::new(sample.clone());
    if case == "bad_client" {
        mock.token = sample.clone();
    }
    let result = mock.call(source, number_in(&sample["body"]).unwrap_or("A1"), 1).await?;
    let is_understood = match &result {
        Ok(Outcome::NotFound) => case.starts_with("not_found"),
        Ok(Outcome::NotRegistered) => matches!(case, "not_found" | "not_registered"),
        Ok(Outcome::Failed(_)) => matches!(case, "mailer_id_not_authorized" | "too_many_numbers"),
        Ok(_) => false,
        Err(error) => match error.kind() {
            ErrorKind::TokenExpired => matches!(case, "token_expired" | "unauthorized"),
            ErrorKind::Unauthorized => {
                case.starts_with("unauthorized") || matches!(case, "forbidden" | "bad_client")
            }
            ErrorKind::RateLimited => {
                case == "rate_limited"
                    && error.retry_after().is_some()
                        == sample["headers"].get("Retry-After").is_some()
            }
            ErrorKind::Unavailable => case == "unavailable",
            ErrorKind::Refused => case == "wrong_url",
            _ => false,
        },
    };
    // Registering is harmless if it goes on to the look-up, which this mock has nothing for.
    let went_on = case == "already_registered" && matches!(result, Ok(Outcome::NotFound));
    ensure!(is_understood || went_on, "read as {result:?}");
    Ok(())
}

/// The number that a sample's result is about.
fn number_in(body: &Value) -> Option<&str> {
    let paths = [
        "/output/completeTrackResults/0/trackingNumber",
        "/tracking_results/0/tracking_id",
        "/data/rejected/0/number",
    ];
    paths.iter().find_map(|path| body.pointer(path)?.as_str())
}

impl Mock {
    fn new(answer: Value) -> Self {
        let token = json!({"status": 200, "body": {"access_token": "token", "expires_in": 600}});
        Self { token, answer, requests: Arc::default() }
    }

    /// What the last of so many calls gave.
    async fn call(
        &self,
        name: &str,
        number: &str,
        times: usize,
    ) -> Result<otep_live::Result<Outcome>> {
        let source = Source::find(name).context("no such source")?;
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let url = format!("http://{}", listener.local_addr()?);
        let router = Router::new().fallback(respond).with_state(self.clone());
        let server = tokio::spawn(async { axum::serve(listener, router).await });

        // USPS publishes a file for v3 only.
        let mut credentials = Credentials::new()
            .with(format!("OTEP_{name}_URL"), url)
            .with("OTEP_USPS_API_VERSION", "v3");
        for variable in source.variables() {
            credentials = credentials.with(variable, "conformance");
        }
        let tracker = Tracker::builder().with_credentials(credentials).build()?;
        let mut query = Query::new(number).with_carrier(name);
        if source.is_aggregator() {
            query = query
                .with_via(name)
                .with_carrier("usps")
                .with_register(self.is_about_registering());
        }
        let routes = [tracker.route(&query)?];
        for _ in 1..times {
            tracker.call_once(&routes).await.ok();
        }
        let result = tracker.call_once(&routes).await;
        server.abort();
        Ok(result.map(|mut outcomes| outcomes.remove(0)))
    }

    fn is_about_registering(&self) -> bool {
        self.answer["case"] == "already_registered"
    }

    fn requests(&self) -> Vec<Request> {
        self.requests.lock().map(|requests| requests.clone()).unwrap_or_default()
    }
}

async fn respond(
    State(mock): State<Mock>,
    method: Method,
    uri: Uri,
    headers: HeaderMap,
    body: String,
) -> Response<String> {
    let rejected = json!({"number": number_in(&mock.answer["body"]), "error": {"code": -18019902}});
    let unregistered =
        json!({"status": 200, "body": {"meta": {"code": 200}, "data": {"rejected": [rejected]}}});
    let is_look_up = method == Method::GET || uri.path() == "/gettrackinfo";
    let answer = if uri.path().ends_with("/token") {
        &mock.token
    } else if mock.is_about_registering() && is_look_up {
        &unregistered
    } else {
        &mock.answer
    };
    if let Ok(mut requests) = mock.requests.lock() {
        requests.push(Request { method, uri, headers, body });
    }

    let mut response = Response::builder().status(answer["status"].to_string().as_str());
    for (name, value) in answer["headers"].as_object().into_iter().flatten() {
        response = response.header(name, text(value));
    }
    let body = match &answer["body"] {
        Value::Null => String::new(),
        Value::String(words) => words.clone(),
        json => json.to_string(),
    };
    response.body(body).unwrap_or_default()
}

fn pairs(form: &str) -> impl Iterator<Item = (&str, &str)> {
    form.split('&').filter_map(|pair| pair.split_once('='))
}

fn items(json: &Value) -> &[Value] {
    json.as_array().map_or(&[], Vec::as_slice)
}

fn text(json: &Value) -> &str {
    json.as_str().unwrap_or_default()
}
