//! The layers round the console's routes. They stand in for the API's `guard`: the cookie counts
//! only here, and `Authorization` does not, so a proxy may use that for itself.

use axum::{
    extract::{Request, State},
    http::{HeaderValue, Method, header, request::Parts},
    middleware::Next,
    response::{IntoResponse, Redirect, Response},
};

use super::{PATH, SIGN_IN, cookies, forgery, layout, session::Session};
use crate::{
    app::{App, Shared},
    http::{self, Problem, Root, segment},
    middleware::within,
};

/// Finds the session, holds the request to the limits, and turns an error into a page.
pub(super) async fn admit(
    State(app): State<Shared>,
    Root(root): Root,
    request: Request,
    next: Next,
) -> Response {
    let mut session = None;
    let work = async {
        let (mut parts, body) = request.into_parts();
        session = identify(&app, &root, &mut parts).await?;
        if !parts.method.is_safe() {
            forgery::check_origin(&parts.headers, &app.config.base_url)?;
        }
        Ok(next.run(Request::from_parts(parts, body)).await)
    };
    let mut response = within(app.config.timeout, work).await.into_response();
    if response.status().as_u16() >= 400 && !is_page(&response) {
        let (head, problem) = Problem::take_from(response).await;
        let page = layout::error_page(&root, session.as_ref(), &problem);
        response = head.map(|()| page.into_string().into());
        response.headers_mut().remove(header::CONTENT_LENGTH);
        response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(layout::HTML));
    }
    let headers = [
        (header::CONTENT_SECURITY_POLICY, layout::POLICY.as_str()),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    (headers, response).into_response()
}

async fn identify(app: &App, root: &str, request: &mut Parts) -> Result<Option<Session>, Problem> {
    // Whoever signs in is a stranger, so one session does not help to guess other tokens.
    if request.uri.path() != SIGN_IN
        && let Some(secret) = cookies::SESSION.read(&request.headers)
        && let Some((token_name, access)) = app.store.session(secret).await?
    {
        let session =
            Session { root: root.to_owned(), secret: secret.to_owned(), token_name, access };
        request.extensions.insert(session.caller());
        request.extensions.insert(session.clone());
        return Ok(Some(session));
    }
    app.limiter.admit(request)?;
    Ok(None)
}

fn is_page(response: &Response) -> bool {
    http::header_text(response.headers(), header::CONTENT_TYPE) == Some(layout::HTML)
}

/// Sends a stranger to sign in, and from there back to the page that was asked for.
pub(super) async fn require_session(Root(root): Root, request: Request, next: Next) -> Response {
    if request.extensions().get::<Session>().is_some() {
        return next.run(request).await;
    }
    let mut front = format!("{root}{PATH}");
    if request.method() == Method::GET
        && let Some(asked) = request.uri().path_and_query()
        && let Some(page) = asked.as_str().strip_prefix(PATH)
    {
        front = format!("{front}?next={}", segment(page));
    }
    Redirect::to(&front).into_response()
}

/// Turns a read-only token away before the body is read.
pub(super) async fn require_write(
    session: Session,
    request: Request,
    next: Next,
) -> Result<Response, Problem> {
    if !session.can_write() {
        return Err(Problem::forbidden(
            "your token can only read; sign in with one that was made without `--read-only`",
        ));
    }
    Ok(next.run(request).await)
}
