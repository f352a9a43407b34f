//! A push as it arrived, in terms that need no HTTP library.

use std::{fmt, time::SystemTime};

use percent_encoding::percent_decode_str;
use serde::de::DeserializeOwned;

/// The headers, the query and the body of a POST. They can hold a secret, so `Debug` shows none.
#[derive(Clone)]
pub struct Request<'a> {
    pub(super) body: &'a [u8],
    pub(super) headers: Vec<(&'a str, &'a [u8])>,
    query: &'a str,
    pub(super) received_at: SystemTime,
}

impl<'a> Request<'a> {
    /// A push that has arrived just now. The body must be the very bytes that were sent.
    pub fn new(body: &'a [u8]) -> Self {
        Self { body, headers: Vec::new(), query: "", received_at: SystemTime::now() }
    }

    /// Adds a header. The letter case of its name does not matter.
    #[must_use]
    pub fn with_header(mut self, name: &'a str, value: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        self.headers.push((name, value.as_ref().trim_ascii()));
        self
    }

    /// Sets the URL's query, still percent-encoded, and without its `?`.
    #[must_use]
    pub fn with_query(self, query: &'a str) -> Self {
        Self { query, ..self }
    }

    /// Sets when it arrived, which EasyPost's second scheme compares with the time that it signs.
    #[must_use]
    pub fn with_received_at(self, received_at: SystemTime) -> Self {
        Self { received_at, ..self }
    }

    pub(super) fn header(&self, name: &str) -> Option<&'a str> {
        let (_, value) = self.headers.iter().find(|(own, _)| own.eq_ignore_ascii_case(name))?;
        str::from_utf8(value).ok()
    }

    pub(super) fn bearer_token(&self) -> Option<&'a str> {
        let (scheme, token) = self.header("authorization")?.split_once(' ')?;
        scheme.eq_ignore_ascii_case("bearer").then_some(token.trim())
    }

    /// The value of `?token=`. A `+` stays as it is, since secrets in base64 are pasted unescaped.
    pub(super) fn query_token(&self) -> Option<Vec<u8>> {
        let token = self.query.split('&').find_map(|pair| pair.strip_prefix("token="))?;
        Some(percent_decode_str(token).collect())
    }

    pub(super) fn text(&self) -> Option<&'a str> {
        Some(str::from_utf8(self.body).ok()?.trim_start_matches('\u{feff}'))
    }

    pub(super) fn json<T: DeserializeOwned>(&self) -> Option<T> {
        serde_json::from_str(self.text()?).ok()
    }
}

impl fmt::Debug for Request<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Request").field("bytes", &self.body.len()).finish_non_exhaustive()
    }
}
