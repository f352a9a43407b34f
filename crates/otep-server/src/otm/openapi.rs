//! Open Trip Model's part of the OpenAPI description.

use otep::otm::{Resource, SCHEMA};

use super::BASE;
use crate::{
    http::JSON,
    openapi::{Object, Operation, Part, array, components, named, text},
};

/// What the names of OTM's schemas start with, since some are also names of OTEP's.
const PREFIX: &str = "Otm";

const FAULT: &str = "OtmFault";

pub(crate) fn part() -> Part {
    let mut schemas = components(SCHEMA, PREFIX, None);
    Object::new("One thing that is wrong with a request")
        .required("type", text(), "`invalidJson`, `missingField` or `invalidField`")
        .optional("field", text(), "The place in the entity")
        .required("message", text(), "What is wrong")
        .add_to(&mut schemas, FAULT);
    let operations = Resource::ALL.iter().copied().flat_map(operations_on).collect();
    Part { tag: "otm", about: "The Open Trip Model API", operations, schemas }
}

fn operations_on(resource: Resource) -> [Operation; 4] {
    let name = singular(resource);
    let entity = named(&format!("{PREFIX}{name}"));
    let one = format!("{resource}/{{id}}");
    let one_of = format!("one of the {resource}");

    let put =
        operation(&format!("put{name}"), "put", resource.as_str(), &format!("Store {one_of}"))
            .takes(JSON, entity.clone())
            .gives("200", "The entity, with its id", &[(JSON, entity.clone())]);
    let mut get = operation(&format!("get{name}"), "get", &one, &format!("Get {one_of}")).gives(
        "200",
        "The entity",
        &[(JSON, entity.clone())],
    );
    if resource == Resource::Actions {
        get = get.query("lifecycle", "The default is the most advanced", named("OtmLifecycle"));
    }
    let delete = operation(&format!("delete{name}"), "delete", &one, &format!("Delete {one_of}"))
        .gives("204", "It is gone", &[]);
    let summary = format!("Check, and do not store, {one_of}");
    let validate =
        operation(&format!("validate{name}"), "put", &format!("validate/{resource}"), &summary)
            .takes(JSON, entity)
            .gives("200", "It is valid", &[(JSON, named("Report"))]);
    [put, get, delete, validate]
}

fn operation(id: &str, method: &'static str, path: &str, summary: &str) -> Operation {
    Operation::new(id, method, format!("{BASE}/{path}"), summary)
        .needs_token()
        .gives("400", "Each fault", &[(JSON, array(named(FAULT)))])
        .gives("500", "What failed", &[(JSON, text())])
}

/// As in `Trip` for `trips`. Goods have no singular.
fn singular(resource: Resource) -> String {
    let plural = format!("{resource:?}");
    if resource == Resource::Goods { plural } else { plural.trim_end_matches('s').to_owned() }
}
