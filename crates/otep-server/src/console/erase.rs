//! Erases a number, after asking.

use axum::{
    Form,
    extract::{Path, State},
    response::Response,
};
use maud::html;

use super::{forgery::BareForm, layout, session::Session, shipment, words};
use crate::{ErrorKind, app::Shared, budget::Budget, http::Problem};

pub(super) async fn confirm(
    State(app): State<Shared>,
    session: Session,
    budget: Budget,
    Path(typed): Path<String>,
) -> Result<Response, Problem> {
    let (number, timelines) = shipment::look_up(&app, &session, &typed, &budget).await?;
    let scans = timelines.iter().map(|own| own.events.len() + own.set_aside.len()).sum::<usize>();
    let link = session.shipment_link(&number);
    let content = html! {
        form.card.empty method="post" action={ (link) "/erase" } {
            (session.csrf_field())
            h1 { "Erase " (number) "?" }
            p {
                "This removes " (words::counted(timelines.len() as u64, "shipment")) " and "
                (words::counted(scans as u64, "scan"))
                ", with any ONE Record objects and OTM consignments of the number. It cannot be undone."
            }
            div.actions { a.button href=(link) { "Cancel" } button.danger.primary #confirm { "Erase for good" } }
        }
    };
    Ok(layout::page(&session, &layout::SHIPMENTS, "Erase", content))
}

/// The form has the number as it is stored, so nothing but what was confirmed is erased.
pub(super) async fn erase(
    State(app): State<Shared>,
    session: Session,
    Path(number): Path<String>,
    Form(form): Form<BareForm>,
) -> Result<Response, Problem> {
    session.check_csrf(&form.csrf)?;
    let outcome = app.store.erase_and_report(&number).await;
    app.answers.clear();
    let erased = match outcome {
        Ok(erased) => erased,
        Err(error) if error.kind() == ErrorKind::NotPurged => {
            let detail = format!("{error}, by reloading this page");
            return Err(Problem::new(axum::http::StatusCode::SERVICE_UNAVAILABLE, detail));
        }
        Err(error) => return Err(error.into()),
    };
    if !erased.was_stored {
        return Err(Problem::not_found(format!(
            "nothing is stored under `{}`",
            words::clip(&number)
        )));
    }
    let content = html! {
        div.card.empty #erased {
            h1 { (number) " is erased" }
            p { "New scans under this number will start a new history." }
            @for (resource, id) in &erased.shared {
                p { "The OTM entity " code { (resource) "/" (id) } " stays, because another has it too." }
            }
            a.button href=(session.link("/shipments")) { "Back to the shipments" }
        }
    };
    Ok(layout::page(&session, &layout::SHIPMENTS, "Erased", content))
}
