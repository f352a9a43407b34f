//! What an operator can set.

use std::{path::PathBuf, time::Duration};

use otep::Reader;
use otep_live::Credentials;

use crate::subscriber::Subscriber;

/// The settings of a [`router`](crate::router()).
///
/// ```
/// use otep_server::{Config, Issuer};
///
/// let config = Config::new()
///     .with_base_url("https://tracking.example.com")
///     .with_issuer(Issuer::new("https://id.example.com", "https://id.example.com/jwks.json"))
///     .with_audience("tracking");
/// assert!(config.warnings().is_empty());
/// ```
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
    /// How the [`Worker`](crate::Worker) signs in at the servers of ONE Record subscribers.
    pub subscribers: Vec<Subscriber>,
    /// The `aud` that OIDC tokens must have, if any.
    pub audience: Option<String>,
    /// Whether events that came through ONE Record or OTM show in anonymous reads.
    pub publish_partner_events: bool,
    /// Whether anonymous reads have descriptions and the names of facilities. Only a filter stands
    /// between those and strangers, so set it only for data that you know to be clean.
    pub public_text: bool,
    /// Whether `/workbench` is served, which lets anyone convert a small payload.
    pub workbench: bool,
    /// The name at the top of the buyer's pages.
    pub shop_name: Option<String>,
    /// The logo beside it: the bytes of a PNG, JPEG, GIF, WebP or SVG file of at most 1 MiB.
    pub shop_logo: Option<Vec<u8>>,
    /// The colour of those pages, as in `#0a7d55`. Text and buttons get a shade that can be read.
    pub shop_colour: Option<String>,
    /// The memory that one request may take, in bytes. One that needs more gets 413.
    pub request_memory: usize,
    /// How many requests may take that much at once. Twice as many may take an eighth of it.
    pub heavy_requests: usize,
    /// How long an issuer's keys are trusted after they were fetched. After a third of this time,
    /// they are fetched again.
    pub key_lifetime: Duration,
    /// Whether webhooks and notifications may go to loopback and private addresses.
    pub allow_private_webhooks: bool,
    /// What carriers and aggregators are called with, and what their pushes are verified by. There
    /// are none unless you give some, such as [`Credentials::from_env`].
    pub credentials: Credentials,
    /// The file that keeps carriers' access tokens between runs. Without one, each run asks anew.
    pub token_file: Option<PathBuf>,
    /// The usual time between two polls of a watched number. The others are in proportion to it.
    pub poll_every: Duration,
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
            subscribers: Vec::new(),
            audience: None,
            publish_partner_events: false,
            public_text: false,
            workbench: true,
            shop_name: None,
            shop_logo: None,
            shop_colour: None,
            request_memory: 160 << 20,
            heavy_requests: 1,
            key_lifetime: Duration::from_secs(15 * 60),
            allow_private_webhooks: false,
            credentials: Credentials::new(),
            token_file: None,
            poll_every: Duration::from_secs(30 * 60),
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
    /// Bare bodies, 100 anonymous requests a second, and for each request a body of 16 MiB, 160 MiB of
    /// memory and 30 seconds.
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
        with_public_text sets public_text: bool => public_text;
        with_workbench sets workbench: bool => workbench;
        with_shop_name sets shop_name: impl Into<String> => Some(shop_name.into());
        with_shop_logo sets shop_logo: impl Into<Vec<u8>> => Some(shop_logo.into());
        with_shop_colour sets shop_colour: impl Into<String> => Some(shop_colour.into());
        with_request_memory sets request_memory: usize => request_memory;
        with_heavy_requests sets heavy_requests: usize => heavy_requests;
        with_key_lifetime sets key_lifetime: Duration => key_lifetime;
        with_allow_private_webhooks sets allow_private_webhooks: bool => allow_private_webhooks;
        with_credentials sets credentials: Credentials => credentials;
        with_token_file sets token_file: impl Into<PathBuf> => Some(token_file.into());
        with_poll_every sets poll_every: Duration => poll_every;
    }

    /// Adds to [`Self::issuers`].
    #[must_use]
    pub fn with_issuer(mut self, issuer: Issuer) -> Self {
        self.issuers.push(issuer);
        self
    }

    /// Adds to [`Self::subscribers`].
    #[must_use]
    pub fn with_subscriber(mut self, subscriber: Subscriber) -> Self {
        self.subscribers.push(subscriber);
        self
    }

    /// What is unsafe about these settings. [`router`](crate::router()) logs each as a warning.
    pub fn warnings(&self) -> Vec<&'static str> {
        let mut warnings = Vec::new();
        if !self.issuers.is_empty() && self.audience.is_none() {
            warnings.push(
                "no OIDC audience is set, so a token that was made for any other service is \
                 accepted here too; set `--oidc-audience`",
            );
        }
        warnings
    }
}
