//! What an operator can set.

use std::time::Duration;

use otep::Reader;

/// The settings of a [`router`](crate::router).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// Whether timelines are wrapped as `{"result": true, "format": …, "data": …}`.
    pub envelope: bool,
    /// The requests a second that one client may make without a token. 0 is no limit.
    pub rate_limit: u32,
    /// The header in which a proxy of yours gives the client's address, such as `X-Forwarded-For`.
    pub client_header: Option<String>,
    /// The size of the largest request body, in bytes.
    pub max_body: usize,
    /// How long a request may take, with the time that its body takes to arrive.
    pub timeout: Duration,
    /// How payloads are read, such as with your own crosswalks. A request's parameters go before it.
    pub reader: Reader,
    /// The URL at which clients reach the router. Every IRI is built from it, and never from a header.
    pub base_url: String,
    /// Whose OIDC tokens ONE Record accepts.
    pub issuers: Vec<Issuer>,
    /// The `aud` that those tokens must have, if any.
    pub audience: Option<String>,
    /// Whether events that came through ONE Record or OTM show in anonymous reads.
    pub publish_partner_events: bool,
}

/// An identity provider that is trusted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Issuer {
    /// The `iss` of its tokens.
    pub name: String,
    /// The file path, or the HTTP URL, of its JSON Web Key Set.
    pub keys: String,
}

impl Issuer {
    /// The issuer whose tokens have `name` as their `iss`, and whose keys are at `keys`.
    pub fn new(name: impl Into<String>, keys: impl Into<String>) -> Self {
        Self { name: name.into(), keys: keys.into() }
    }
}

impl Default for Config {
    fn default() -> Self {
        Self {
            envelope: false,
            rate_limit: 100,
            client_header: None,
            max_body: 16 << 20,
            timeout: Duration::from_secs(30),
            reader: Reader::new(),
            base_url: "http://127.0.0.1:8080".to_owned(),
            issuers: Vec::new(),
            audience: None,
            publish_partner_events: false,
        }
    }
}

macro_rules! setters {
    ($($method:ident sets $field:ident: $type:ty => $value:expr;)*) => {$(
        #[doc = concat!("Sets [`Self::", stringify!($field), "`].")]
        #[must_use]
        pub fn $method(self, $field: $type) -> Self {
            Self { $field: $value, ..self }
        }
    )*};
}

impl Config {
    /// Bare bodies, 100 anonymous requests a second, bodies of 16 MiB, and 30 seconds a request.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        with_envelope sets envelope: bool => envelope;
        with_rate_limit sets rate_limit: u32 => rate_limit;
        with_client_header sets client_header: impl Into<String> => Some(client_header.into());
        with_max_body sets max_body: usize => max_body;
        with_timeout sets timeout: Duration => timeout;
        with_reader sets reader: Reader => reader;
        with_base_url sets base_url: impl Into<String> => base_url.into();
        with_audience sets audience: impl Into<String> => Some(audience.into());
        with_publish_partner_events sets publish_partner_events: bool => publish_partner_events;
    }

    /// Adds to [`Self::issuers`].
    #[must_use]
    pub fn with_issuer(mut self, issuer: Issuer) -> Self {
        self.issuers.push(issuer);
        self
    }
}
