//! Sends a request, with its time-out and its retries. Every request of the API is safe to repeat,
//! though a repeated erase gets another answer.

use std::time::Duration;

use reqwest::{
    Method, RequestBuilder, StatusCode, Url,
    header::{AUTHORIZATION, CONTENT_TYPE, HeaderMap, HeaderValue},
    redirect::{Action, Attempt, Policy},
};

use crate::{Client, Error, ErrorKind, Result, failure::Failure};

const BASE: [&str; 3] = ["api", "v1", "otep"];

const MOST_REDIRECTS: usize = 10;

/// The settings of a [`Client`].
#[derive(Clone)]
#[must_use]
pub struct Builder {
    url: String,
    token: Option<String>,
    timeout: Duration,
    retries: u32,
    longest_wait: Duration,
}

#[derive(Clone, Debug)]
pub(crate) struct Transport {
    http: reqwest::Client,
    base: Url,
    retries: u32,
    longest_wait: Duration,
}

pub(crate) struct Answer {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: String,
}

impl Builder {
    pub(crate) fn new(url: String) -> Self {
        Self {
            url,
            token: None,
            timeout: Duration::from_secs(30),
            retries: 3,
            longest_wait: Duration::from_secs(60),
        }
    }

    /// The bearer token. Without one, answers hold no personal data.
    ///
    /// It is never sent to another host or port, so a redirect to one is an error.
    pub fn with_token(self, token: impl Into<String>) -> Self {
        Self { token: Some(token.into()), ..self }
    }

    /// How long each try may take. The default is 30 seconds.
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// How often to try again after a time-out, a broken connection or a busy server. The default is 3.
    pub fn with_retries(self, retries: u32) -> Self {
        Self { retries, ..self }
    }

    /// The longest `Retry-After` to wait for. A longer one is an error. The default is a minute.
    pub fn with_longest_wait(self, longest_wait: Duration) -> Self {
        Self { longest_wait, ..self }
    }

    /// Makes the client. If the program has set no provider for rustls, this sets `ring`.
    ///
    /// # Errors
    ///
    /// The URL is no HTTP URL, or the token cannot stand in a header.
    pub fn build(self) -> Result<Client> {
        let base = base_url(&self.url)?;
        let has_token = self.token.is_some();
        let mut headers = HeaderMap::new();
        if let Some(token) = &self.token {
            headers.insert(AUTHORIZATION, authorization(token)?);
        }
        #[allow(deprecated, reason = "the other provider adds minutes of C to every build")]
        rustls::crypto::ring::default_provider().install_default().ok();
        let http = reqwest::Client::builder()
            .timeout(self.timeout)
            .default_headers(headers)
            .redirect(Policy::custom(move |attempt| redirect(attempt, has_token)))
            .build()
            .map_err(|cause| Failure::of_transport(cause).error)?;
        Ok(Client(Transport { http, base, retries: self.retries, longest_wait: self.longest_wait }))
    }
}

/// The server's URL, without the API's own path if it was given.
fn base_url(text: &str) -> Result<Url> {
    let invalid =
        Error::new(ErrorKind::Invalid, "the URL must be as in `https://tracking.example.com`");
    let mut url = match Url::parse(text) {
        Ok(url) if matches!(url.scheme(), "http" | "https") => url,
        Ok(_) => return Err(invalid),
        Err(cause) => return Err(invalid.with_cause(cause)),
    };
    let api_path = format!("/{}", BASE.join("/"));
    let path = url.path().trim_end_matches('/').trim_end_matches(&api_path).to_owned();
    url.set_path(&path);
    Ok(url)
}

fn authorization(token: &str) -> Result<HeaderValue> {
    let mut value = HeaderValue::try_from(format!("Bearer {}", token.trim())).map_err(|cause| {
        let message = "the token has a character that no header can hold";
        Error::new(ErrorKind::Invalid, message).with_cause(cause)
    })?;
    value.set_sensitive(true);
    Ok(value)
}

impl Transport {
    /// With a body it is a POST, and otherwise a GET.
    pub async fn send(
        &self,
        path: &[&str],
        query: &[(&str, &str)],
        body: Option<Vec<u8>>,
    ) -> Result<Answer> {
        let request = match body {
            Some(body) => {
                self.request(Method::POST, path).header(CONTENT_TYPE, "application/json").body(body)
            }
            None => self.request(Method::GET, path),
        };
        self.retry(request.query(query)).await.map_err(|failure| failure.error)
    }

    pub fn request(&self, method: Method, path: &[&str]) -> RequestBuilder {
        let mut url = self.base.clone();
        if let Ok(mut segments) = url.path_segments_mut() {
            segments.pop_if_empty().extend(BASE).extend(path);
        }
        self.http.request(method, url)
    }

    /// Tries until an answer is final. The failure is the last try's, but its `may_have_worked`
    /// covers all of them.
    pub async fn retry(&self, request: RequestBuilder) -> Result<Answer, Failure> {
        let mut tries = 0;
        let mut may_have_worked = false;
        loop {
            // Only a request that could not be built has no copy, and sending it says why.
            let Some(copy) = request.try_clone() else { return attempt(request).await };
            let failure = match attempt(copy).await {
                Ok(answer) => return Ok(answer),
                Err(failure) => failure,
            };
            may_have_worked |= failure.may_have_worked;
            // 200 ms, and twice as long after each try.
            let backoff = Duration::from_millis(200 << tries.min(10)).min(self.longest_wait);
            let wait = failure.wait.unwrap_or(backoff);
            if !failure.is_transient || tries == self.retries || wait > self.longest_wait {
                return Err(Failure { may_have_worked, ..failure });
            }
            tokio::time::sleep(wait).await;
            tries += 1;
        }
    }
}

/// The token would be dropped on the way to another origin, and the answer would be the anonymous one.
fn redirect(attempt: Attempt<'_>, has_token: bool) -> Action {
    let origin = attempt.previous().first().map(Url::origin);
    let loses_token = has_token && origin != Some(attempt.url().origin());
    if loses_token {
        attempt.stop()
    } else if attempt.previous().len() > MOST_REDIRECTS {
        attempt.error("too many redirects")
    } else {
        attempt.follow()
    }
}

async fn attempt(request: RequestBuilder) -> Result<Answer, Failure> {
    let response = request.send().await.map_err(Failure::of_transport)?;
    let (status, headers) = (response.status(), response.headers().clone());
    let body = response.text().await.map_err(Failure::of_transport)?;
    if status.is_success() {
        return Ok(Answer { status, headers, body });
    }
    Err(Failure::of_answer(status, &headers, &body))
}
