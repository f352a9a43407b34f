//! The `api` member of a crosswalk file: how to call the source.
//!
//! The generator checks it, and `otep-live` makes the calls. In its texts, `{API_KEY}` stands for
//! a credential, and `{number}`, `{numbers}`, `{carrier}` and `{request_id}` for parts of a request.
//! `{carrier_key}` is the carrier as a JSON number, if it was named by one.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

/// How to call one source.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Api {
    /// The base URL, which every path follows.
    pub url: String,
    /// Whose word the base URL rests on.
    pub evidence: Evidence,
    /// The base URL of its sandbox.
    pub sandbox: Option<String>,
    /// Whether it follows other carriers' parcels.
    #[serde(default)]
    pub aggregator: bool,
    /// The carriers that a carrier's API answers for, beside its own.
    #[serde(default)]
    pub also_tracks: Vec<String>,
    /// An aggregator's names for our carrier codes, where they differ.
    #[serde(default)]
    pub carrier_names: BTreeMap<String, String>,
    /// The variables that hold its credentials.
    pub credentials: Vec<Credential>,
    /// How they are shown.
    pub auth: Auth,
    /// The call that gives tracking.
    pub track: Call,
    /// Other versions of that call, which `OTEP_<SOURCE>_API_VERSION` chooses by name.
    #[serde(default)]
    pub versions: BTreeMap<String, Call>,
    /// The call that makes an aggregator follow a number.
    pub register: Option<Call>,
    /// How often it may be called.
    pub limits: Option<Limits>,
    /// What its answers mean. The first that fits counts.
    pub answers: Vec<Answer>,
    /// Anything else that a maintainer should know.
    pub note: Option<String>,
}

/// Whose word a fact rests on. None was tried against a live service.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Evidence {
    /// The owner's specification, SDK or page.
    Official,
    /// Somebody else's client, tests or notes.
    ThirdParty,
    /// A model's memory or inference.
    Unconfirmed,
}

/// One variable, `OTEP_<SOURCE>_<NAME>`.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Credential {
    /// The end of its name, such as `API_KEY`.
    pub name: String,
    /// Another name for it.
    pub or: Option<String>,
    /// Whether it is an account's number: no secret, and left out of a request if it is not set.
    #[serde(default)]
    pub account: bool,
}

/// How a request shows its credentials.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
pub enum Auth {
    /// In headers of every request.
    Key {
        /// Those headers.
        headers: BTreeMap<String, String>,
        /// Whose word it rests on.
        evidence: Evidence,
    },
    /// By HTTP Basic authentication.
    Basic {
        /// The user and the password, with a colon between.
        pair: String,
        /// Whose word it rests on.
        evidence: Evidence,
    },
    /// By a bearer token from OAuth's client-credentials grant.
    Oauth {
        /// The call that gives a token.
        token: Box<Call>,
    },
}

/// One request. It is a POST if it has a body, and otherwise a GET.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Call {
    /// What follows the base URL, with the query.
    pub path: String,
    /// Other paths, for numbers of certain lengths.
    #[serde(default)]
    pub path_by_length: BTreeMap<String, String>,
    /// Its headers, beside `Accept` and `Content-Type`.
    #[serde(default)]
    pub headers: BTreeMap<String, String>,
    /// The user and the password of HTTP Basic authentication, with a colon between.
    pub basic: Option<String>,
    /// A form as its body.
    pub form: Option<String>,
    /// JSON as its body. An array's item is repeated for each number, and a member whose value is
    /// not known is left out.
    pub json: Option<Value>,
    /// The most numbers that it takes. The default is 1.
    pub batch: Option<usize>,
    /// Where the reply has a result for each number.
    #[serde(default)]
    pub results: Vec<Results>,
    /// Whether registering answers with the tracking, so that no other call is needed.
    #[serde(default)]
    pub gives_tracking: bool,
    /// Whose word it rests on.
    pub evidence: Evidence,
}

/// A list of results in a reply.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Results {
    /// The JSON Pointer of the list. The empty one is the whole reply.
    pub list: String,
    /// The JSON Pointers at which a result may name its number.
    pub number: Vec<String>,
}

/// How often a new account may call.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Limits {
    /// The most calls, and the seconds in which they are counted.
    pub rate: Option<(u32, u32)>,
    /// The most calls in a day.
    pub daily: Option<u32>,
    /// Whose word they rest on.
    pub evidence: Evidence,
}

/// An answer that says more than its HTTP status does.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Answer {
    /// Its HTTP status. Without one, any fits.
    pub status: Option<u16>,
    /// Dotted paths into the body, each with the values that fit. `*` is any value, and the empty
    /// text is none.
    #[serde(default)]
    pub when: BTreeMap<String, Vec<String>>,
    /// Words anywhere in the body, which need not be JSON.
    pub contains: Option<String>,
    /// What it means, if not what its status does.
    pub means: Option<Meaning>,
    /// What to tell the user.
    pub advice: Option<String>,
    /// Whose word it rests on.
    pub evidence: Evidence,
}

/// What an [`Answer`] means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Meaning {
    /// The source does not know the number.
    NotFound,
    /// The aggregator does not follow the number.
    NotRegistered,
    /// The aggregator follows the number already.
    Registered,
    /// The source will not tell of this number, though it may of others.
    Failed,
    /// Too many calls were made just now.
    RateLimited,
    /// No call will work until the day ends, at 00:00 GMT.
    DailyQuotaSpent,
}

impl Call {
    /// The most numbers that it takes.
    pub fn batch_size(&self) -> usize {
        self.batch.unwrap_or(1)
    }
}
