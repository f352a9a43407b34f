//! `?embedded=true`: writes out the objects that an object links to, if they are on this server and
//! the caller may read them. Each is written out once, and is a link wherever else it comes.

use std::collections::{HashSet, VecDeque};

use axum::http::StatusCode;
use serde_json::Value;

use super::objects::open;
use crate::{
    Permission,
    app::App,
    budget::Budget,
    http::{Caller, Problem},
    ontology::Iris,
};

/// A link that is deeper in the tree stays a link, so that any parser can read the answer.
const DEEPEST: usize = 48;

pub(super) async fn embed(
    root: &mut Value,
    app: &App,
    caller: &Caller,
    budget: &Budget,
) -> Result<(), Problem> {
    let iris = Iris::new(&app.config);
    let mut seen = HashSet::new();
    seen.extend(root["@id"].as_str().and_then(|iri| iris.own_object_id(iri)));
    let mut queue = VecDeque::from([(root, 0)]);
    while let Some((value, depth)) = queue.pop_front() {
        if let Some(id) = value["@id"].as_str().and_then(|iri| iris.own_object_id(iri))
            && seen.insert(id.clone())
        {
            match open(app, caller, &id, Permission::ReadObject, budget).await {
                Ok(object) => fill(value, iris.to_served(object.node)),
                Err(Problem { status: StatusCode::NOT_FOUND | StatusCode::FORBIDDEN, .. }) => {}
                Err(problem) => return Err(problem),
            }
        }
        match value {
            _ if depth >= DEEPEST => {}
            Value::Object(members) => queue.extend(members.values_mut().map(|v| (v, depth + 1))),
            Value::Array(items) => queue.extend(items.iter_mut().map(|item| (item, depth + 1))),
            _ => {}
        }
    }
    Ok(())
}

/// What the object says of itself goes before what the link said of it.
fn fill(link: &mut Value, object: Value) {
    if let (Value::Object(own), Value::Object(members)) = (link, object) {
        own.extend(members);
    }
}
