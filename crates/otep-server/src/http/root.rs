//! Where the router is mounted, which every link in a page starts with.

use axum::{
    extract::{FromRequestParts, OriginalUri},
    http::{Extensions, Uri, request::Parts},
};

/// The path that the router is mounted under, with no slash at its end.
pub(crate) struct Root(pub String);

impl Root {
    pub fn of(uri: &Uri, extensions: &Extensions) -> Self {
        let whole = extensions.get::<OriginalUri>().map_or("", |uri| uri.path());
        Self(whole.strip_suffix(uri.path()).unwrap_or(whole).to_owned())
    }
}

impl<S: Sync> FromRequestParts<S> for Root {
    type Rejection = std::convert::Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Self::Rejection> {
        Ok(Self::of(&parts.uri, &parts.extensions))
    }
}
