//! A source that gives scripted answers, and records what it is asked.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex},
};

use axum::{
    Router,
    body::Body,
    extract::State,
    http::{HeaderMap, Method, Response, Uri},
};
use otep_live::{Builder, Credentials, Outcome, Query, Result, Source, Tracker};
use serde_json::json;
use tokio::net::TcpListener;

pub const UPS_NUMBER: &str = "1ZSAMPLE0000000011";
pub const SECRET: &str = "hush/hush+1";

#[derive(Clone, Default)]
pub struct Mock {
    pub url: String,
    script: Arc<Mutex<Script>>,
}

#[derive(Default)]
struct Script {
    answers: VecDeque<Answer>,
    token_answers: VecDeque<Answer>,
    requests: Vec<Request>,
    token_requests: Vec<Request>,
}

pub type Answer = Response<Vec<u8>>;

#[derive(Clone)]
pub struct Request {
    /// The method, the path and the body.
    pub line: String,
    pub headers: HeaderMap,
}

pub fn answer(status: u16, body: impl ToString) -> Answer {
    Response::builder().status(status).body(body.to_string().into_bytes()).unwrap()
}

pub fn with_header(mut answer: Answer, name: &'static str, value: &str) -> Answer {
    answer.headers_mut().insert(name, value.parse().unwrap());
    answer
}

pub fn sample(file: &str) -> String {
    let root = env!("CARGO_MANIFEST_DIR");
    std::fs::read_to_string(format!("{root}/../../tests/samples/{file}.json")).unwrap()
}

impl Mock {
    pub async fn start(answers: impl IntoIterator<Item = Answer>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let mock =
            Self { url: format!("http://{}", listener.local_addr().unwrap()), ..Self::default() };
        mock.script.lock().unwrap().answers.extend(answers);
        let router = Router::new().fallback(respond).with_state(mock.clone());
        tokio::spawn(async { axum::serve(listener, router).await });
        mock
    }

    /// After these, tokens are `mock-token-N` and last an hour.
    pub fn with_token_answers(self, answers: impl IntoIterator<Item = Answer>) -> Self {
        self.script.lock().unwrap().token_answers.extend(answers);
        self
    }

    /// Every source points at the mock, and only these have credentials.
    pub fn credentials(&self, sources: &[&str]) -> Credentials {
        let mut credentials = Credentials::new();
        for source in Source::all() {
            credentials = credentials
                .with(format!("OTEP_{}_URL", source.name()), &self.url)
                .with(format!("OTEP_{}_PAUSE_MS", source.name()), "0");
        }
        for source in sources {
            credentials = credentials
                .with(format!("OTEP_{source}_CLIENT_ID"), "me")
                .with(format!("OTEP_{source}_CLIENT_SECRET"), SECRET)
                .with(format!("OTEP_{source}_API_KEY"), SECRET)
                .with(format!("OTEP_{source}_ACCOUNT_NUMBER"), "0000123456");
        }
        credentials
    }

    pub fn builder(&self, source: &str) -> Builder {
        Tracker::builder().with_credentials(self.credentials(&[source]))
    }

    /// With no retries.
    pub async fn track(&self, source: &str, numbers: &[&str]) -> Vec<String> {
        let queries: Vec<_> = numbers.iter().map(|number| query(source, number)).collect();
        brief(self.builder(source).with_retries(0).build().unwrap().track(&queries).await)
    }

    pub fn requests(&self) -> Vec<Request> {
        self.script.lock().unwrap().requests.clone()
    }

    pub fn lines(&self) -> Vec<String> {
        self.requests().into_iter().map(|request| request.line).collect()
    }

    pub fn token_requests(&self) -> Vec<Request> {
        self.script.lock().unwrap().token_requests.clone()
    }
}

async fn respond(
    State(mock): State<Mock>,
    method: Method,
    uri: Uri,
    headers: HeaderMap,
    body: String,
) -> Response<Body> {
    // The order of members depends on serde_json's features.
    let body = match serde_json::from_str::<serde_json::Value>(&body) {
        Ok(mut json) => {
            json.sort_all_objects();
            json.to_string()
        }
        Err(_) => body,
    };
    let request = Request { line: format!("{method} {uri} {body}").trim().to_owned(), headers };
    let mut script = mock.script.lock().unwrap();
    if !uri.path().ends_with("/token") {
        script.requests.push(request);
        return script.answers.pop_front().unwrap_or_else(|| answer(418, "")).map(Body::from);
    }
    script.token_requests.push(request);
    let token = format!("mock-token-{}", script.token_requests.len());
    let usual = answer(200, json!({"access_token": token, "expires_in": "3600"}));
    script.token_answers.pop_front().unwrap_or(usual).map(Body::from)
}

pub fn query(source: &str, number: &str) -> Query {
    match source {
        "shippo" => Query::new(number).with_via(source).with_carrier("usps"),
        "easypost" | "aftership" | "17track" => Query::new(number).with_via(source),
        _ => Query::new(number).with_carrier(source),
    }
}

/// Each result as one line.
pub fn brief(results: Vec<Result<Outcome>>) -> Vec<String> {
    let mut lines = Vec::new();
    for result in results {
        lines.push(match result {
            Ok(Outcome::Found(reading)) => {
                assert!(reading.errors.is_empty() && reading.accounts.is_balanced());
                let timelines = reading.timelines.iter();
                let parts: Vec<_> =
                    timelines.map(|own| format!("{} {}", own.subject, own.state())).collect();
                parts.join(", ")
            }
            Ok(Outcome::Failed(message)) => format!("Failed: {message}"),
            Ok(other) => format!("{other:?}"),
            Err(error) => format!("{:?}: {error}", error.kind()),
        });
    }
    lines
}
