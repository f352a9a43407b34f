//! The page that a shop sends to a buyer. It never has personal data, whoever asks.

use axum::{
    extract::{Path, Query, State},
    http::StatusCode,
    response::{Redirect, Response},
};
use maud::html;
use serde::Deserialize;

use super::{Root, journey, look_up_form};
use crate::{
    app::Shared,
    http::{Caller, Problem, segment},
};

#[derive(Deserialize)]
pub(super) struct Search {
    #[serde(default)]
    number: String,
}

pub(super) async fn search(Root(root): Root, Query(Search { number }): Query<Search>) -> Redirect {
    match number.trim() {
        "" => Redirect::to(if root.is_empty() { "/" } else { &root }),
        number => Redirect::to(&format!("{root}/track/{}", segment(number))),
    }
}

pub(super) async fn page(
    State(app): State<Shared>,
    Path(number): Path<String>,
    root: Root,
) -> Response {
    let (status, title, advice) = match app
        .timelines(&number, &Caller::Anonymous)
        .await
        .map(|mut all| all.pop())
    {
        Ok(Some(timeline)) => {
            let title: String = format!("{}: {}", timeline.subject, journey::headline(&timeline));
            return super::page(StatusCode::OK, &title, journey::render(&timeline));
        }
        Ok(None) => (
            StatusCode::NOT_FOUND,
            "No parcel found",
            "Check the number. A parcel that has only just been sent can take a few hours to appear.",
        ),
        Err(error) => (
            Problem::from(error).status,
            "Tracking is unavailable",
            "Please try again in a minute.",
        ),
    };
    super::page(
        status,
        title,
        html! {
            section.card {
                p.eyebrow { (number) }
                h1 { (title) }
                p { (advice) }
                (look_up_form(&root))
            }
        },
    )
}
