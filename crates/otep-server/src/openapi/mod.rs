//! The pieces from which each API builds its part of the OpenAPI description.
//!
//! To describe a route, add an [`Operation`] to its API's [`Part`], and a named [`Object`] for each
//! body. `tests/it/openapi.rs` holds the rules that generators of clients need.

mod components;
mod operation;
mod schema;

pub(crate) use components::components;
pub(crate) use operation::Operation;
pub(crate) use schema::{
    ANY_OBJECT, Object, Schemas, any_of, array, boolean, count, named, nullable, one_of_the_words,
    text,
};
use serde_json::{Value, json};

/// The operations that share a tag, which a generator turns into one module or class.
pub(crate) struct Part {
    pub tag: &'static str,
    pub about: &'static str,
    pub operations: Vec<Operation>,
    pub schemas: Schemas,
}

/// The whole OpenAPI document.
pub(crate) fn document(parts: impl IntoIterator<Item = Part>) -> Value {
    let mut tags = Vec::new();
    let mut paths = json!({});
    let mut schemas = Schemas::new();
    schemas.insert(ANY_OBJECT.to_owned(), Object::new("An object with any members").into());
    for part in parts {
        tags.push(json!({"name": part.tag, "description": part.about}));
        schemas.extend(part.schemas);
        for Operation { method, path, mut json } in part.operations {
            json["tags"] = json!([part.tag]);
            paths[path][method] = json;
        }
    }
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": "otep",
            "version": env!("CARGO_PKG_VERSION"),
            "description": "Without a token, answers hold no personal data.",
        },
        "security": [{}, {"token": []}],
        "tags": tags,
        "paths": paths,
        "components": {
            "schemas": schemas,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    })
}
