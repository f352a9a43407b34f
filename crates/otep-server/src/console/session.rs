//! Who is signed in, and the links and form fields that depend on it.

use axum::{extract::FromRequestParts, http::request::Parts};
use maud::Markup;

use super::{PATH, forgery};
use crate::{
    Access,
    http::{Caller, Problem, segment},
};

#[derive(Clone)]
pub(super) struct Session {
    /// The path that the router is mounted under.
    pub root: String,
    /// The value of the cookie.
    pub secret: String,
    pub token_name: String,
    pub access: Access,
}

impl Session {
    pub fn caller(&self) -> Caller {
        Caller::Holder(self.access)
    }

    pub fn can_write(&self) -> bool {
        self.access == Access::Write
    }

    /// A link to a page of the console, such as `/upload`.
    pub fn link(&self, page: &str) -> String {
        format!("{}{PATH}{page}", self.root)
    }

    pub fn shipment_link(&self, number: &str) -> String {
        self.link(&format!("/shipments/{}", segment(number)))
    }

    /// The hidden field that every form which posts must have.
    pub fn csrf_field(&self) -> Markup {
        forgery::field(&self.secret)
    }

    pub fn check_csrf(&self, sent: &str) -> Result<(), Problem> {
        forgery::check_token(&self.secret, sent)
    }
}

impl<S: Sync> FromRequestParts<S> for Session {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        parts.extensions.get().cloned().ok_or_else(Problem::failure)
    }
}
