//! One attempt at one delivery: its body, its signature and its POST.

use std::{
    sync::Arc,
    time::{Duration, SystemTime},
};

use base64::prelude::{BASE64_STANDARD, Engine};
use hmac::{Hmac, KeyInit, Mac};
use otep::{State, Timeline};
use reqwest::{Client, ClientBuilder, RequestBuilder, Response, Url, header};
use sha2::Sha256;

use super::{addresses::Guard, logins::Logins};
use crate::{
    Config, Error, ErrorKind, Result, Store,
    http::{JSON, client_builder, header_text},
    projecting::as_json,
    store::{Delivery, DeliveryKind, Endpoint},
};

/// How long a receiver may take to answer.
const TIMEOUT: Duration = Duration::from_secs(15);

const ONE_RECORD: &str = "application/ld+json; version=2.3.0";

#[derive(Clone, Debug)]
pub(super) struct Courier {
    pub store: Store,
    client: Client,
    guard: Guard,
    logins: Arc<Logins>,
}

/// Why an attempt failed. It never has the URL, which can hold a token, or what the receiver said.
#[derive(Default)]
pub(super) struct Failure {
    pub message: String,
    pub status: Option<u16>,
    pub retry_after: Option<Duration>,
    /// Whether another attempt would fail the same way.
    pub is_final: bool,
}

impl Failure {
    /// Tells the deepest cause, since those round it say only that a request failed.
    fn passing(error: &dyn std::error::Error) -> Self {
        let mut cause = error;
        while let Some(deeper) = cause.source() {
            cause = deeper;
        }
        Self { message: cause.to_string(), ..Self::default() }
    }

    fn lasting(message: impl ToString) -> Self {
        Self { message: message.to_string(), is_final: true, ..Self::default() }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { message: error.to_string(), ..Self::default() }
    }
}

impl Courier {
    pub fn new(store: Store, config: &Config) -> Result<Self> {
        let guard = Guard { allows_private: config.allow_private_webhooks };
        let logins = Logins::new(build(|| client_builder().timeout(TIMEOUT))?, &config.subscribers);
        Ok(Self { store, client: build(|| client(guard))?, guard, logins: Arc::new(logins) })
    }

    /// It also succeeds if there is no longer anything to send.
    pub async fn deliver(&self, delivery: &Delivery) -> Result<(), Failure> {
        let url = Url::parse(&delivery.url).map_err(Failure::lasting)?;
        self.guard.check_url(&url).map_err(|error| Failure::passing(&error))?;
        let Some(body) = self.store.delivery_body(delivery).await? else { return Ok(()) };

        let request = self.client.post(url);
        let request = match delivery.kind {
            DeliveryKind::Webhook => {
                let Some(endpoint) = self.store.endpoint(&delivery.receiver).await? else {
                    return Ok(());
                };
                let delivery = delivery.clone();
                let build = move || webhook(request, &delivery, &endpoint, &body);
                tokio::task::spawn_blocking(build).await.map_err(Failure::lasting)??
            }
            DeliveryKind::OneRecord => {
                let request = request.header(header::CONTENT_TYPE, ONE_RECORD).body(body);
                match self.logins.token(&delivery.receiver).await? {
                    Some(token) => request.bearer_auth(token),
                    None => request,
                }
            }
        };
        match request.send().await {
            Ok(response) => {
                if response.status() == reqwest::StatusCode::UNAUTHORIZED {
                    self.logins.forget(&delivery.receiver).await;
                }
                check_answer(&response)
            }
            Err(error) if error.is_timeout() => Err(Failure {
                message: format!("no answer within {TIMEOUT:?}"),
                ..Failure::default()
            }),
            Err(error) => Err(Failure::passing(&error.without_url())),
        }
    }
}

/// A machine with no root certificates must still serve. Only its HTTPS deliveries then fail.
fn build(builder: impl Fn() -> ClientBuilder) -> Result<Client> {
    let client = builder().build().or_else(|_| builder().tls_certs_only([]).build());
    client.map_err(|cause| Error::caused(ErrorKind::Unavailable, "cannot send webhooks", cause))
}

/// A redirect or a proxy would take a request to an address that the guard has not seen.
fn client(guard: Guard) -> ClientBuilder {
    client_builder()
        .dns_resolver(guard)
        .no_proxy()
        .timeout(TIMEOUT)
        .user_agent(concat!("otep/", env!("CARGO_PKG_VERSION")))
}

/// A request as Standard Webhooks has it.
fn webhook(
    request: RequestBuilder,
    delivery: &Delivery,
    endpoint: &Endpoint,
    timeline: &str,
) -> Result<RequestBuilder, Failure> {
    let (state, data) = project(timeline, endpoint)?;
    let body = format!(
        r#"{{"type":"tracking.updated","timestamp":"{}","data":{data}}}"#,
        delivery.created_at
    );
    let now = chrono::Utc::now().timestamp();
    Ok(request
        .header(header::CONTENT_TYPE, JSON)
        .header("webhook-id", &delivery.id)
        .header("webhook-timestamp", now)
        .header("webhook-signature", signature(&endpoint.key, &delivery.id, now, &body)?)
        .header("otep-state", state.as_str())
        .header("otep-cursor", delivery.position)
        .body(body))
}

fn project(timeline: &str, endpoint: &Endpoint) -> Result<(State, String), Failure> {
    let timeline: Timeline = serde_json::from_str(timeline).map_err(Error::corrupt)?;
    let projection =
        timeline.project_with(endpoint.format, &endpoint.options).map_err(Failure::lasting)?;
    Ok((timeline.state(), as_json(endpoint.format, projection)))
}

fn signature(key: &[u8], id: &str, timestamp: i64, body: &str) -> Result<String, Failure> {
    let mut mac = Hmac::<Sha256>::new_from_slice(key).map_err(Failure::lasting)?;
    mac.update(format!("{id}.{timestamp}.").as_bytes());
    mac.update(body.as_bytes());
    Ok(format!("v1,{}", BASE64_STANDARD.encode(mac.finalize().into_bytes())))
}

fn check_answer(response: &Response) -> Result<(), Failure> {
    let status = response.status();
    if status.is_success() {
        return Ok(());
    }
    let advice = if status.is_redirection() { ", and no redirect is followed" } else { "" };
    Err(Failure {
        message: format!("the receiver answered {}{advice}", status.as_u16()),
        status: Some(status.as_u16()),
        retry_after: header_text(response.headers(), header::RETRY_AFTER)
            .and_then(parse_retry_after),
        is_final: status.as_u16() == 410,
    })
}

/// It is a count of seconds, or a date.
fn parse_retry_after(text: &str) -> Option<Duration> {
    match text.trim().parse() {
        Ok(seconds) => Some(Duration::from_secs(seconds)),
        Err(_) => httpdate::parse_http_date(text).ok()?.duration_since(SystemTime::now()).ok(),
    }
}
