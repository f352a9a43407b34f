//! Takes the forms that add, refresh and remove watches.

use axum::{
    Form,
    extract::{Path, State},
    http::StatusCode,
    response::{IntoResponse, Redirect, Response},
};
use maud::html;
use serde::Deserialize;

use super::{
    filters::given,
    session::Session,
    watches::{self, AddForm, View},
    words,
};
use crate::{
    NewWatch,
    app::Shared,
    budget::Budget,
    http::{Problem, segment},
};

const MOST_NUMBERS: usize = 1000;

/// How many of the numbers that were refused are named.
const MOST_LINES: usize = 20;

/// The form of a row's buttons, with the part of the list to come back to.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct RowForm {
    csrf: String,
    #[serde(flatten)]
    view: View,
}

pub(super) async fn add(
    State(app): State<Shared>,
    session: Session,
    budget: Budget,
    Form(mut form): Form<AddForm>,
) -> Result<Response, Problem> {
    session.check_csrf(&form.csrf)?;
    // A space does not part two numbers, since labels print spaces inside one.
    let lines = form.numbers.split(['\n', '\r', '\t', ',', ';']).map(str::trim);
    let typed: Vec<_> = lines.filter(|line| !line.is_empty()).take(MOST_NUMBERS + 1).collect();
    if typed.is_empty() || typed.len() > MOST_NUMBERS {
        return Err(Problem::bad_request(format!(
            "give 1 to {MOST_NUMBERS} numbers at once; `otep watch add` takes more"
        )));
    }
    budget
        .spend(20 * (form.numbers.len() + typed.len() * (form.carrier.len() + form.via.len())))?;

    let mut accepted = Vec::new();
    let mut refused = Vec::new();
    for number in typed {
        let watch = NewWatch {
            tracking_number: number.to_owned(),
            carrier: given(&form.carrier),
            via: given(&form.via),
            register: !form.register.is_empty(),
        };
        match watch.check() {
            Ok(()) => accepted.push(watch),
            Err(error) => refused.push((watch.tracking_number, error.to_string())),
        }
    }
    let added = app.store.add_watches(&accepted).await?;
    let known = (accepted.len() as u64).saturating_sub(added);

    let notices = html! {
        @if !accepted.is_empty() {
            p.notice.good role="status" {
                "Added " (words::counted(added, "number")) "."
                @if known > 0 { " Already watched: " (words::number(known)) "." }
            }
        }
        @if !refused.is_empty() {
            div.notice.bad role="alert" {
                strong { (words::counted(refused.len() as u64, "number")) " could not be added" }
                @for (number, why) in refused.iter().take(MOST_LINES) {
                    p { (words::clip(number)) ": " (words::with_code(why)) }
                }
            }
        }
    };
    // The form keeps what has to be put right.
    form.numbers = refused.into_iter().map(|(number, _)| number + "\n").collect();
    let mut page =
        watches::render(&app, &session, &budget, &View::default(), &form, notices).await?;
    if accepted.is_empty() {
        *page.status_mut() = StatusCode::BAD_REQUEST;
    }
    Ok(page)
}

pub(super) async fn refresh(
    State(app): State<Shared>,
    session: Session,
    Path(number): Path<String>,
    Form(form): Form<RowForm>,
) -> Result<Response, Problem> {
    session.check_csrf(&form.csrf)?;
    if !app.store.poll_soon(&number).await? {
        return Err(Problem::not_found(format!("`{}` is not watched", words::clip(&number))));
    }
    Ok(back_to(&session, &form.view))
}

pub(super) async fn remove(
    State(app): State<Shared>,
    session: Session,
    Path(number): Path<String>,
    Form(form): Form<RowForm>,
) -> Result<Response, Problem> {
    session.check_csrf(&form.csrf)?;
    app.store.remove_watch(&number).await?;
    Ok(back_to(&session, &form.view))
}

fn back_to(session: &Session, view: &View) -> Response {
    let mut link = session.link("/watches");
    let mut separator = '?';
    for (name, value) in view.fields() {
        link += &format!("{separator}{name}={}", segment(value));
        separator = '&';
    }
    Redirect::to(&link).into_response()
}
