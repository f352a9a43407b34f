//! Finds out who is calling, and holds each request to the limits on rate and time.

use std::time::Duration;

use axum::{
    extract::{Request, State},
    http::{HeaderMap, HeaderValue, StatusCode, header},
    middleware::Next,
    response::Response,
};

use crate::{
    app::{App, Shared},
    http::{Caller, Problem},
};

pub(crate) async fn guard(
    State(app): State<Shared>,
    request: Request,
    next: Next,
) -> Result<Response, Problem> {
    within(app.config.timeout, identify_and_run(&app, request, next)).await
}

/// The answer to a request, unless it takes longer than `timeout`.
pub(crate) async fn within(
    timeout: Duration,
    work: impl Future<Output = Result<Response, Problem>>,
) -> Result<Response, Problem> {
    match tokio::time::timeout(timeout, work).await {
        Ok(outcome) => outcome,
        Err(_) => {
            let detail =
                format!("the request took more than {timeout:?}; it is safe to send again");
            Err(Problem::new(StatusCode::REQUEST_TIMEOUT, detail))
        }
    }
}

async fn identify_and_run(app: &App, request: Request, next: Next) -> Result<Response, Problem> {
    let (mut parts, body) = request.into_parts();
    let caller = identify(app, &parts.headers).await;
    // A wrong token costs what no token costs, so tokens cannot be guessed any faster.
    if matches!(caller, Ok(Caller::Anonymous) | Err(_)) {
        app.limiter.admit(&parts)?;
    }
    parts.extensions.insert(caller?);
    Ok(next.run(Request::from_parts(parts, body)).await)
}

/// A wrong token is refused, and not taken for none: its owner would miss data without knowing.
async fn identify(app: &App, headers: &HeaderMap) -> Result<Caller, Problem> {
    let Some(authorization) = headers.get(header::AUTHORIZATION) else {
        return Ok(Caller::Anonymous);
    };
    let Some(token) = bearer_token(authorization) else {
        return Err(Problem::unauthorized("write the header as `Authorization: Bearer TOKEN`"));
    };
    // A JWT has dots, and our own tokens have none.
    if token.contains('.') {
        return Ok(Caller::Partner(app.oidc.organisation(token).await?));
    }
    match app.store.access_of(token).await? {
        Some(access) => Ok(Caller::Holder(access)),
        None => Err(Problem::unauthorized("the token is unknown, or has been revoked")),
    }
}

fn bearer_token(authorization: &HeaderValue) -> Option<&str> {
    let (scheme, token) = authorization.to_str().ok()?.split_once(' ')?;
    if scheme.eq_ignore_ascii_case("Bearer") { Some(token.trim()) } else { None }
}
