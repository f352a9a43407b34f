//! The console's two cookies. Scripts cannot read them, and a browser sends them to no other path.

use std::time::Duration;

use axum::http::{HeaderMap, HeaderName, header};

use super::PATH;
use crate::{Config, http::header_text};

pub(super) struct Cookie {
    name: &'static str,
    pub lifetime: Duration,
}

/// The secret of a session in the store.
pub(super) const SESSION: Cookie =
    Cookie { name: "otep_session", lifetime: Duration::from_secs(12 * 3600) };

/// What the sign-in form's CSRF token is made from, since there is no session yet.
pub(super) const VISITOR: Cookie =
    Cookie { name: "otep_visitor", lifetime: Duration::from_secs(7 * 24 * 3600) };

/// Where a browser may send a cookie.
pub(super) struct Scope<'a> {
    root: &'a str,
    is_secure: bool,
}

impl<'a> Scope<'a> {
    /// Some browsers drop a `Secure` cookie that comes over plain HTTP, even on loopback, so it takes
    /// a sign of TLS. The origin is one behind a proxy whose operator has set no base URL.
    pub fn new(config: &Config, root: &'a str, request: &HeaderMap) -> Self {
        let origin = header_text(request, header::ORIGIN).unwrap_or_default();
        let is_secure = config.base_url.starts_with("https://") || origin.starts_with("https://");
        Self { root, is_secure }
    }
}

impl Cookie {
    /// Its value in a request, if that has the shape of a secret. Of several, a browser sends the one
    /// with the longest path first.
    pub fn read<'h>(&self, request: &'h HeaderMap) -> Option<&'h str> {
        for line in request.get_all(header::COOKIE) {
            // Another application's cookie on the same host need not be ASCII.
            for pair in line.as_bytes().split(|byte| *byte == b';') {
                if let Ok(pair) = std::str::from_utf8(pair)
                    && let Some((name, value)) = pair.trim().split_once('=')
                    && name == self.name
                    && value.len() == 64
                    && value.bytes().all(|byte| byte.is_ascii_hexdigit())
                {
                    return Some(value);
                }
            }
        }
        None
    }

    pub fn set(&self, value: &str, scope: &Scope<'_>) -> [(HeaderName, String); 1] {
        self.header(value, self.lifetime, scope)
    }

    pub fn clear(&self, scope: &Scope<'_>) -> [(HeaderName, String); 1] {
        self.header("", Duration::ZERO, scope)
    }

    /// With `Strict`, a link to a shipment in a ticket or a chat would open signed out. No `GET`
    /// changes anything, so `Lax` is enough.
    fn header(
        &self,
        value: &str,
        lifetime: Duration,
        scope: &Scope<'_>,
    ) -> [(HeaderName, String); 1] {
        let root = scope.root.replace(';', "%3B");
        let secure = if scope.is_secure { "; Secure" } else { "" };
        let (name, seconds) = (self.name, lifetime.as_secs());
        let text = format!(
            "{name}={value}; Path={root}{PATH}; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}"
        );
        [(header::SET_COOKIE, text)]
    }
}
