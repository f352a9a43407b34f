//! The layers round the routes. From the outside in, they are `observe`, `guard` and `schedule`.

mod guard;
mod observe;

use axum::{
    extract::{Request, State},
    middleware::Next,
    response::Response,
};
pub(crate) use guard::{guard, within};
pub(crate) use observe::observe;

use crate::{
    app::Shared,
    http::{Caller, Problem},
};

/// Gives a request its body and its budget. It must be the innermost layer of every route that takes
/// a [`Budget`](crate::budget::Budget), because what is inside it may run more than once.
pub(crate) async fn schedule(
    State(app): State<Shared>,
    caller: Caller,
    request: Request,
    next: Next,
) -> Result<Response, Problem> {
    app.lanes.run(&caller, request, next).await
}
