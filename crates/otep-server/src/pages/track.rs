//! The pages that a shop sends a buyer to. They never have personal data, whoever asks.

use axum::{
    Extension,
    extract::{Path, Query, State},
    http::StatusCode,
    response::{IntoResponse, Redirect, Response},
};
use maud::html;
use otep::Timeline;
use serde::Deserialize;

use super::{
    errors, icons, journey, summary,
    visit::{Notice, Visit},
};
use crate::{
    Result,
    app::{App, Shared},
    budget::Budget,
    http::{Caller, Problem, segment},
};

#[derive(Deserialize)]
pub(super) struct Search {
    #[serde(default)]
    number: String,
}

pub(super) async fn front(Extension(visit): Extension<Visit>) -> Response {
    let labels = visit.language.labels;
    let notice =
        Notice { icon: icons::parcel(), title: labels.track_title, advice: labels.track_hint };
    visit.notice(StatusCode::OK, notice, visit.look_up_form(""))
}

pub(super) async fn search(
    Extension(visit): Extension<Visit>,
    Query(Search { number }): Query<Search>,
) -> Redirect {
    match number.trim() {
        "" => Redirect::to(&visit.link("")),
        number => Redirect::to(&visit.link(&format!("/track/{}", segment(number)))),
    }
}

pub(super) async fn page(
    State(app): State<Shared>,
    Path(number): Path<String>,
    Extension(visit): Extension<Visit>,
    budget: Budget,
) -> Response {
    match latest(&app, &number, &budget).await {
        Ok(Some(timeline)) => found(&visit, &timeline),
        Ok(None) => not_found(&visit, &number),
        Err(error) => errors::as_page(&visit, Problem::from(error).into_response(), None),
    }
}

async fn latest(app: &App, number: &str, budget: &Budget) -> Result<Option<Timeline>> {
    let timeline = app.timelines(number, &Caller::Anonymous, budget).await?.pop();
    if let Some(timeline) = &timeline {
        budget.spend(journey::cost(timeline))?;
    }
    Ok(timeline)
}

fn found(visit: &Visit, timeline: &Timeline) -> Response {
    let language = visit.language;
    let title =
        format!("{}: {}", summary::number(timeline), language.wording.state(timeline.state()).text);
    let content = html! {
        (journey::render(timeline, language))
        section.card { h2 { (language.labels.track_another) } (visit.look_up_form("")) }
    };
    visit.page(StatusCode::OK, &title, content)
}

fn not_found(visit: &Visit, number: &str) -> Response {
    let labels = visit.language.labels;
    let notice =
        Notice { icon: icons::search(), title: labels.no_parcel, advice: labels.no_parcel_advice };
    visit.notice(StatusCode::NOT_FOUND, notice, visit.look_up_form(number))
}
