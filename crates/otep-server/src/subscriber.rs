//! The credentials that ONE Record subscribers have given us for their servers.

use std::fmt;

use reqwest::Url;
use serde_json::{Map, Value};

use crate::{Error, Result};

/// How to sign in at one organisation's server, to notify it.
///
/// The token goes only with notifications to that very organisation, whose IRI also decides their
/// address. Without one of these, an organisation's notifications have no `Authorization`.
///
/// ```
/// use otep_server::{Config, Subscriber};
///
/// let airline = "https://1r.example.com/logistics-objects/airline";
/// let subscriber = Subscriber::from_client(airline, "https://id.example.com/token", "otep", "…")?;
/// let config = Config::new().with_subscriber(subscriber);
/// # Ok::<(), otep_server::Error>(())
/// ```
#[derive(Clone)]
pub struct Subscriber {
    pub(crate) organisation: String,
    pub(crate) login: Login,
}

#[derive(Clone)]
pub(crate) enum Login {
    Token(String),
    Client { token_url: Url, id: String, secret: String, scope: Option<String> },
}

impl Subscriber {
    /// Sends a bearer token that does not expire.
    ///
    /// # Errors
    ///
    /// The organisation's IRI is neither HTTPS nor on this machine, or no header can hold the token.
    pub fn from_token(organisation: &str, token: &str) -> Result<Self> {
        protected_url(organisation)?;
        if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(Error::invalid("a token must be ASCII, with no spaces and no `Bearer`"));
        }
        Ok(Self { organisation: organisation.to_owned(), login: Login::Token(token.to_owned()) })
    }

    /// Gets tokens from `token_url` by OAuth's client credentials grant, and renews them.
    ///
    /// # Errors
    ///
    /// The organisation's IRI, or `token_url`, is neither HTTPS nor on this machine.
    pub fn from_client(
        organisation: &str,
        token_url: &str,
        id: &str,
        secret: &str,
    ) -> Result<Self> {
        protected_url(organisation)?;
        let (id, secret) = (id.to_owned(), secret.to_owned());
        let login = Login::Client { token_url: protected_url(token_url)?, id, secret, scope: None };
        Ok(Self { organisation: organisation.to_owned(), login })
    }

    /// Sets the scope that a client asks for.
    #[must_use]
    pub fn with_scope(mut self, wanted: &str) -> Self {
        if let Login::Client { scope, .. } = &mut self.login {
            *scope = Some(wanted.to_owned());
        }
        self
    }

    /// Reads a JSON object that has, for each organisation's IRI, either `token`, or `token_url`,
    /// `client_id`, `client_secret` and optionally `scope`.
    ///
    /// # Errors
    ///
    /// It has another shape, or a URL that would expose a credential. No error quotes a credential.
    pub fn from_json(text: &str) -> Result<Vec<Self>> {
        let json: Value = serde_json::from_str(text)
            .map_err(|fault| Error::invalid(format!("it is not JSON: {fault}")))?;
        let Value::Object(entries) = json else {
            return Err(Error::invalid("it must be an object, with organisations' IRIs as keys"));
        };
        let mut subscribers = Vec::new();
        for (index, (organisation, entry)) in entries.iter().enumerate() {
            let read = Self::from_entry(organisation, entry);
            subscribers.push(read.map_err(|error| error.during(format!("entry {}", index + 1)))?);
        }
        Ok(subscribers)
    }

    fn from_entry(organisation: &str, entry: &Value) -> Result<Self> {
        let members = ["token", "token_url", "client_id", "client_secret", "scope"];
        let count = entry.as_object().map_or(0, Map::len);
        match (members.map(|name| entry[name].as_str()), count) {
            ([Some(token), ..], 1) => Self::from_token(organisation, token),
            ([None, Some(url), Some(id), Some(secret), None], 3) => {
                Self::from_client(organisation, url, id, secret)
            }
            ([None, Some(url), Some(id), Some(secret), Some(scope)], 4) => {
                Ok(Self::from_client(organisation, url, id, secret)?.with_scope(scope))
            }
            _ => Err(Error::invalid(
                "give either `token`, or `token_url`, `client_id`, `client_secret` and optionally `scope`",
            )),
        }
    }
}

impl fmt::Debug for Subscriber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subscriber")
            .field("organisation", &self.organisation)
            .finish_non_exhaustive()
    }
}

/// A URL that a credential can go to without being read on the way.
fn protected_url(text: &str) -> Result<Url> {
    if let Ok(url) = Url::parse(text) {
        let is_local = matches!(url.host_str(), Some("localhost" | "127.0.0.1" | "[::1]"));
        if url.scheme() == "https" || (url.scheme() == "http" && is_local) {
            return Ok(url);
        }
    }
    Err(Error::invalid("an organisation's IRI and a `token_url` must start with https://"))
}
