//! The bearer tokens that go with ONE Record notifications, each to its own subscriber.

use std::{
    collections::HashMap,
    fmt,
    time::{Duration, Instant},
};

use reqwest::{Client, Url, header};
use serde_json::Value;
use tokio::sync::Mutex;

use crate::{Error, ErrorKind, Result, Subscriber, http::segment, subscriber::Login};

/// In bytes.
const LARGEST_ANSWER: usize = 64 << 10;

/// In seconds: for a token whose issuer does not say, and the most for any.
const USUAL_LIFETIME: u64 = 300;
const LONGEST_LIFETIME: u64 = 24 * 3600;

pub(super) struct Logins {
    /// The operator names the token URLs, so they may be internal, and this client has no guard.
    client: Client,
    accounts: HashMap<String, Account>,
}

struct Account {
    login: Login,
    /// The last token, and when to renew it. It is locked while one is fetched, so only one is.
    issued: Mutex<Option<(String, Instant)>>,
}

impl Logins {
    pub fn new(client: Client, subscribers: &[Subscriber]) -> Self {
        let mut accounts = HashMap::new();
        for Subscriber { organisation, login } in subscribers.iter().cloned() {
            accounts.insert(organisation, Account { login, issued: Mutex::default() });
        }
        Self { client, accounts }
    }

    /// There is none for an organisation that the operator has given no credentials for.
    pub async fn token(&self, organisation: &str) -> Result<Option<String>> {
        let Some(account) = self.accounts.get(organisation) else { return Ok(None) };
        let (url, id, secret, scope) = match &account.login {
            Login::Token(token) => return Ok(Some(token.clone())),
            Login::Client { token_url, id, secret, scope } => (token_url, id, secret, scope),
        };
        let mut issued = account.issued.lock().await;
        if issued.as_ref().is_none_or(|(_, renew_at)| *renew_at <= Instant::now()) {
            *issued = Some(self.fetch(url, id, secret, scope.as_deref()).await?);
        }
        Ok(issued.as_ref().map(|(token, _)| token.clone()))
    }

    /// Call it when a token was refused, so that the next attempt gets a new one.
    pub async fn forget(&self, organisation: &str) {
        if let Some(account) = self.accounts.get(organisation) {
            *account.issued.lock().await = None;
        }
    }

    async fn fetch(
        &self,
        url: &Url,
        id: &str,
        secret: &str,
        scope: Option<&str>,
    ) -> Result<(String, Instant)> {
        let mut form = "grant_type=client_credentials".to_owned();
        if let Some(scope) = scope {
            form += &format!("&scope={}", segment(scope));
        }
        // OAuth has both parts percent-encoded before they go in the header.
        let request = self
            .client
            .post(url.clone())
            .basic_auth(segment(id).to_string(), Some(segment(secret).to_string()))
            .header(header::CONTENT_TYPE, "application/x-www-form-urlencoded")
            .body(form);
        let mut response = request.send().await.map_err(|_| no_token("cannot be reached"))?;
        if !response.status().is_success() {
            return Err(no_token(&format!("answered {}", response.status().as_u16())));
        }
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(|_| no_token("broke off"))? {
            body.extend(chunk);
            if body.len() > LARGEST_ANSWER {
                return Err(no_token("gave too long an answer"));
            }
        }
        let answer: Value = serde_json::from_slice(&body).unwrap_or_default();
        let token =
            answer["access_token"].as_str().ok_or_else(|| no_token("gave no `access_token`"))?;
        let lifetime =
            answer["expires_in"].as_u64().unwrap_or(USUAL_LIFETIME).min(LONGEST_LIFETIME);
        Ok((token.to_owned(), Instant::now() + Duration::from_secs(lifetime) * 4 / 5))
    }
}

fn no_token(fault: &str) -> Error {
    let message = format!("the subscriber's `token_url` {fault}; check `--subscriber-credentials`");
    Error::new(ErrorKind::Unavailable, message)
}

impl fmt::Debug for Logins {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.accounts.keys()).finish()
    }
}
