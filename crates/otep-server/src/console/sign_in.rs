//! Trades a token for a session, and ends one.

use axum::{
    Form,
    extract::State,
    http::{HeaderMap, StatusCode},
    response::{IntoResponse, Redirect, Response},
};
use maud::html;
use serde::Deserialize;

use super::{
    PATH, SIGN_IN,
    cookies::{SESSION, Scope, VISITOR},
    forgery::{self, BareForm},
    layout,
    session::Session,
};
use crate::{
    app::{App, Shared},
    http::{self, Problem, Root},
    store::new_secret,
};

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Credentials {
    token: String,
    csrf: String,
    /// The page to go on to, as in `/shipments/SR1`.
    next: String,
}

/// The form. `refusal` says why the last try failed.
pub(super) fn page(
    app: &App,
    root: &str,
    headers: &HeaderMap,
    next: &str,
    refusal: Option<&str>,
) -> Result<Response, Problem> {
    // The secret is kept, so that a form in another tab stays good.
    let secret = match VISITOR.read(headers) {
        Some(secret) => secret.to_owned(),
        None => new_secret()?,
    };
    let content = html! {
        h1 { "Sign in to the console" }
        form.stack method="post" action={ (root) (SIGN_IN) } {
            (forgery::field(&secret))
            input type="hidden" name="next" value=(next);
            // A password manager files the token under this name.
            input name="username" value="otep" autocomplete="username" hidden;
            @if let Some(refusal) = refusal { p.notice.bad role="alert" { (refusal) } }
            label {
                "Token"
                input #token type="password" name="token" placeholder="otep_…" required autofocus
                    autocomplete="current-password";
            }
            button.primary { "Sign in" }
        }
        p.muted { "No token yet? Make one on the server:" }
        pre { "otep token create --name console" }
    };
    let status = if refusal.is_some() { StatusCode::FORBIDDEN } else { StatusCode::OK };
    let page = layout::lone_page("Sign in", content).into_string();
    let cookie = VISITOR.set(&secret, &Scope::new(&app.config, root, headers));
    Ok((cookie, http::reply(status, layout::HTML, page)).into_response())
}

pub(super) async fn sign_in(
    State(app): State<Shared>,
    Root(root): Root,
    headers: HeaderMap,
    Form(Credentials { token, csrf, next }): Form<Credentials>,
) -> Result<Response, Problem> {
    if VISITOR.read(&headers).is_none_or(|secret| forgery::check_token(secret, &csrf).is_err()) {
        let refusal = "The form was out of date, or your browser refused its cookie. Try again, \
            at the server's public address.";
        return page(&app, &root, &headers, &next, Some(refusal));
    }
    let Some(secret) = app.store.start_session(token.trim(), SESSION.lifetime).await? else {
        let refusal = "That token is unknown, or has been revoked.";
        return page(&app, &root, &headers, &next, Some(refusal));
    };
    if let Some(replaced) = SESSION.read(&headers) {
        app.store.end_session(replaced).await?;
    }
    let cookie = SESSION.set(&secret, &Scope::new(&app.config, &root, &headers));
    let next = if is_console_page(&next) { next.as_str() } else { "" };
    Ok((cookie, Redirect::to(&format!("{root}{PATH}{next}"))).into_response())
}

/// Whether the text, put after the console's path, stays inside it and fits in a header.
fn is_console_page(next: &str) -> bool {
    next.starts_with('/')
        && next.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\')
        && !next.to_ascii_lowercase().replace("%2e", ".").contains("/..")
}

pub(super) async fn sign_out(
    State(app): State<Shared>,
    session: Session,
    headers: HeaderMap,
    Form(form): Form<BareForm>,
) -> Result<Response, Problem> {
    session.check_csrf(&form.csrf)?;
    app.store.end_session(&session.secret).await?;
    let cookie = SESSION.clear(&Scope::new(&app.config, &session.root, &headers));
    Ok((cookie, Redirect::to(&session.link(""))).into_response())
}
