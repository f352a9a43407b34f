//! The server's own information, and logistics objects.

use axum::{
    extract::{Path, Query, State},
    http::StatusCode,
    response::{IntoResponse, Response},
};
use serde_json::json;

use super::{
    API, CARGO, Iris,
    embed::embed,
    filter::parse_time,
    graph::{self, Graph},
    links,
    protocol::{self, MEDIA_TYPE, VERSIONS, invalid_query},
};
use crate::{
    Access, Permission,
    app::{App, Shared},
    budget::Budget,
    http::{Body, Caller, Problem},
    ontology::{object_id, type_of},
    store::{Object, new_id, now},
};

/// The id of the organisation that runs the server. An object that is created with it takes its place.
pub(super) const DATA_HOLDER: &str = "data-holder";

pub(super) async fn server_information(State(app): State<Shared>) -> Response {
    let iris = Iris::new(&app.config);
    let cargo = CARGO.trim_end_matches('#');
    let api = API.trim_end_matches('#');
    let information = json!({
        "@id": format!("{}/", iris.base),
        "@type": "api:ServerInformation",
        "api:hasDataHolder": {"@id": iris.object(DATA_HOLDER), "@type": "cargo:Company"},
        "api:hasServerEndpoint": iris.base,
        "api:hasSupportedApiVersion": VERSIONS,
        "api:hasSupportedContentType": [MEDIA_TYPE],
        "api:hasSupportedLanguage": ["en-US"],
        "api:hasSupportedOntology": [cargo, api],
        "api:hasSupportedOntologyVersion": [format!("{cargo}/3.3.0"), format!("{api}/2.3.0")],
    });
    protocol::found(information, app.started_at)
}

pub(super) async fn create(
    State(app): State<Shared>,
    caller: Caller,
    budget: Budget,
    body: Body,
) -> Result<Response, Problem> {
    caller.require(Access::Write)?;
    let object = read(Graph::parse(body.text()?, &budget)?, &app, &budget).await?;
    if !app.store.create_object(&object).await? {
        return Err(Problem::new(
            StatusCode::CONFLICT,
            "a logistics object has that `@id` already",
        ));
    }
    Ok(protocol::created(Iris::new(&app.config).object(&object.id), &object.node))
}

async fn read(graph: Graph, app: &App, budget: &Budget) -> Result<Object, Problem> {
    let iris = Iris::new(&app.config);
    if graph.has_graph_member {
        return Err(Problem::bad_request("a logistics object must be one node, with no `@graph`"));
    }
    let root = graph.root().ok_or_else(|| Problem::bad_request("the body describes nothing"))?;
    let id = match object_id(&root) {
        Some(id) => id,
        None => new_id()?,
    };
    let node = graph.into_tree(&root, &iris.object(&id));
    if type_of(&node).strip_prefix(CARGO).is_none_or(|class| class.ends_with("Event")) {
        return Err(Problem::bad_request(
            "`@type` must be a class of logistics object, such as `cargo:Piece`",
        ));
    }
    // An object goes by its `upid`, or else by its air waybill's number, or else by its id.
    let upid = graph::text(&node["cargo:upid"]).unwrap_or_default().trim();
    let (number, has_waybill) = if !upid.is_empty() {
        (upid.to_owned(), false)
    } else if let Some(waybill) = links::air_waybill(&node, app, budget).await? {
        (waybill, true)
    } else {
        (id.clone(), false)
    };
    let shipment = graph::text(&node["cargo:shipment"]).and_then(|iri| iris.own_object_id(iri));
    Ok(Object { id, number, shipment, has_waybill, node: iris.to_stored(node), stored_at: now() })
}

pub(super) async fn get(
    State(app): State<Shared>,
    caller: Caller,
    Path(id): Path<String>,
    Query(parameters): Query<Vec<(String, String)>>,
    budget: Budget,
) -> Result<Response, Problem> {
    let Object { node, stored_at, .. } =
        open(&app, &caller, &id, Permission::ReadObject, &budget).await?;
    let mut node = Iris::new(&app.config).to_served(node);
    for (key, value) in &parameters {
        match (key.as_str(), value.as_str()) {
            ("at", time) => check_existed(&app, &id, time, &budget).await?,
            ("embedded", "true") => embed(&mut node, &app, &caller, &budget).await?,
            ("embedded", "false") => {}
            ("embedded", _) => return Err(invalid_query("`embedded` must be true or false")),
            _ => {}
        }
    }
    // An object is never changed, so it stays at its first revision.
    let first = json!({"@type": format!("{}positiveInteger", super::XSD), "@value": "1"});
    node["api:hasRevision"] = first.clone();
    node["api:hasLatestRevision"] = first;
    let response = protocol::found(node, stored_at);
    Ok(([("revision", "1"), ("latest-revision", "1")], response).into_response())
}

/// An object never changes, so at any time it was either as it is now, or not there yet.
async fn check_existed(app: &App, id: &str, time: &str, budget: &Budget) -> Result<(), Problem> {
    let at = parse_time(time).map_err(|fault| invalid_query(format!("`at` {fault}")))?;
    // Clocks differ a little, and a client may well ask for now.
    if (at.to_datetime() - now().to_datetime()).num_seconds() > 5 {
        return Err(invalid_query("`at` must not be in the future"));
    }
    let created = match app.store.object(id, &budget.for_step()).await? {
        Some(object) => Some(object.stored_at),
        None => app.store.first_change(id).await?,
    };
    if created.is_some_and(|created| at < created) {
        return Err(Problem::not_found("the logistics object did not exist yet at that time"));
    }
    Ok(())
}

pub(super) async fn find(app: &App, id: &str, budget: &Budget) -> Result<Option<Object>, Problem> {
    match app.store.object(id, budget).await? {
        None => implied(app, id).await,
        stored => Ok(stored),
    }
}

/// The object, if there is one and the caller has this permission on it.
pub(super) async fn open(
    app: &App,
    caller: &Caller,
    id: &str,
    permission: Permission,
    budget: &Budget,
) -> Result<Object, Problem> {
    let object = find(app, id, budget).await?;
    let object =
        object.ok_or_else(|| Problem::not_found("there is no logistics object with that id"))?;
    check_permission(app, caller, id, permission).await?;
    Ok(object)
}

async fn check_permission(
    app: &App,
    caller: &Caller,
    id: &str,
    permission: Permission,
) -> Result<(), Problem> {
    let Caller::Partner(organisation) = caller else {
        let access =
            if permission == Permission::PostEvents { Access::Write } else { Access::Read };
        return caller.require(access);
    };
    // The server's information links to the data holder, so every partner may read that.
    let is_open_to_all = id == DATA_HOLDER && permission == Permission::ReadObject;
    if is_open_to_all || app.store.allows(id, organisation, permission).await? {
        return Ok(());
    }
    Err(Problem::forbidden(format!(
        "the data holder has not granted you `{permission}` on this object"
    )))
}

/// Every timeline is a Piece under its number, though nobody created one.
async fn implied(app: &App, id: &str) -> Result<Option<Object>, Problem> {
    if id == DATA_HOLDER {
        let node = json!({"@id": Iris::new(&app.config).object(id), "@type": "cargo:Company"});
        return Ok(Some(Object { node, ..Object::implied_piece(id, app.started_at) }));
    }
    Ok(app.store.last_change(id).await?.map(|at| Object::implied_piece(id, at)))
}
