//! GraphQL. Its types are made from the timeline's JSON Schema, so the two cannot drift apart.

use std::sync::atomic::{AtomicUsize, Ordering};

use async_graphql::{
    dynamic::{
        Field, FieldFuture, FieldValue, InputValue, Object, ResolverContext, Scalar, Schema,
        TypeRef,
    },
    parser::types::{ExecutableDocument, Selection, SelectionSet},
};
use axum::{extract::State, http::StatusCode, response::Response};
use serde_json::{Value, json};

use crate::{
    Error, Result,
    app::Shared,
    http::{self, Body, Caller, JSON, Problem},
};

/// The usual introspection query is 13 deep.
const DEEPEST: usize = 15;
const MOST_FIELDS: usize = 500;
const MOST_LOOK_UPS: usize = 100;
const LONGEST_QUERY: usize = 16 << 10;

/// Whole numbers of 64 bits, which `Int` cannot hold, and objects with any members.
const ANY: &str = "JSON";

struct Asking {
    app: Shared,
    caller: Caller,
    look_ups: AtomicUsize,
    /// The store's failure, which goes before any partial answer.
    failure: std::sync::Mutex<Option<Problem>>,
}

pub(crate) fn schema() -> Result<Schema> {
    let timeline: Value = serde_json::from_str(otep::SCHEMA).map_err(Error::corrupt)?;
    let mut definitions: Value = timeline["$defs"].clone();
    definitions["Timeline"] = timeline;
    definitions["LookUp"] = json!({
        "description": "A number, and its timeline or null.",
        "properties": {"tracking_number": {"type": "string"}, "timeline": {"$ref": "#/$defs/Timeline"}},
    });
    let objects = definitions
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(_, schema)| schema.get("properties").is_some());

    let one = Field::new("tracking", TypeRef::named("Timeline"), |context| {
        FieldFuture::new(async move {
            let number = context.args.try_get("tracking_number")?;
            Ok(look_up(&context, number.string()?).await?.map(FieldValue::owned_any))
        })
    });
    let many = Field::new("trackings", TypeRef::named_nn_list_nn("LookUp"), |context| {
        FieldFuture::new(async move {
            let mut results: Vec<FieldValue<'_>> = Vec::new();
            for number in context.args.try_get("tracking_numbers")?.list()?.iter() {
                let number: &str = number.string()?;
                let timeline: Option<Value> = look_up(&context, number).await?;
                results.push(FieldValue::owned_any(
                    json!({"tracking_number": number, "timeline": timeline}),
                ));
            }
            Ok(Some(FieldValue::list(results)))
        })
    });
    let query: Object = Object::new("Query")
        .field(
            one.description("The most recent shipment with this number, or null.")
                .argument(InputValue::new("tracking_number", TypeRef::named_nn(TypeRef::STRING))),
        )
        .field(many.description("A result for each number, in order.").argument(InputValue::new(
            "tracking_numbers",
            TypeRef::named_nn_list_nn(TypeRef::STRING),
        )));
    let builder = Schema::build("Query", None, None).register(query).register(Scalar::new(ANY));
    let builder = objects.fold(builder, |builder, (name, schema)| {
        builder.register(object(name, schema, &definitions))
    });
    builder.finish().map_err(Error::corrupt)
}

pub(super) async fn answer(
    State(app): State<Shared>,
    caller: Caller,
    body: Body,
) -> Result<Response, Problem> {
    let request: async_graphql::Request =
        body.json(r#"{"query": "{ tracking(tracking_number: \"SR123\") { delivered } }"}"#)?;
    if request.query.trim().is_empty() {
        return Err(Problem::bad_request("the body has no `query`"));
    }
    if let Err(message) = within_limits(&request.query) {
        return Ok(http::reply(
            StatusCode::OK,
            JSON,
            json!({"errors": [{"message": message}]}).to_string(),
        ));
    }
    let asking = std::sync::Arc::new(Asking {
        app: app.clone(),
        caller,
        look_ups: AtomicUsize::new(0),
        failure: None.into(),
    });
    let response: async_graphql::Response = app.graphql.execute(request.data(asking.clone())).await;
    match asking.failure.lock().ok().and_then(|mut failure| failure.take()) {
        Some(problem) => Err(problem),
        None => Ok(http::reply(StatusCode::OK, JSON, json!(response).to_string())),
    }
}

async fn look_up(
    context: &ResolverContext<'_>,
    number: &str,
) -> async_graphql::Result<Option<Value>> {
    let asking: &Asking = context.data::<std::sync::Arc<Asking>>()?;
    if asking.look_ups.fetch_add(1, Ordering::Relaxed) >= MOST_LOOK_UPS {
        return Err(format!("a query can look up at most {MOST_LOOK_UPS} numbers").into());
    }
    match asking.app.timelines(number, &asking.caller).await {
        Ok(mut timelines) => Ok(timelines.pop().map(|timeline| json!(timeline))),
        Err(error) => {
            asking
                .failure
                .lock()
                .into_iter()
                .for_each(|mut slot| *slot = Some(error.clone().into()));
            Err("the store failed".into())
        }
    }
}

/// A member such as `x-set-aside` is the field `set_aside`.
fn object(name: &str, schema: &Value, definitions: &Value) -> Object {
    let about = |schema: &Value| schema["description"].as_str().unwrap_or_default().to_owned();
    let field = |(member, schema): (&String, &Value)| -> Field {
        let (kind, is_list): (&str, bool) = type_of(schema, definitions);
        let is_object: bool = definitions[kind].get("properties").is_some();
        let ty: TypeRef =
            if is_list { TypeRef::named_nn_list_nn(kind) } else { TypeRef::named(kind) };
        let (name, member) = (member.trim_start_matches("x-").replace('-', "_"), member.clone());
        let resolve = move |parent: &'_ Value| -> Value { parent[&member].clone() };
        Field::new(name, ty, move |context| {
            let value: Value =
                context.parent_value.downcast_ref().map(&resolve).unwrap_or_default();
            FieldFuture::Value(match value {
                Value::Array(items) if is_object => {
                    Some(FieldValue::list(items.into_iter().map(FieldValue::owned_any)))
                }
                Value::Null => is_list.then(|| FieldValue::list(Vec::<FieldValue<'_>>::new())),
                value if is_object => Some(FieldValue::owned_any(value)),
                value => async_graphql::Value::from_json(value).ok().map(FieldValue::value),
            })
        })
        .description(about(schema))
    };
    let members = schema["properties"].as_object().into_iter().flatten();
    members.map(field).fold(Object::new(name).description(about(schema)), Object::field)
}

/// The name of a member's type, and whether it is a list of that.
fn type_of<'a>(schema: &'a Value, definitions: &'a Value) -> (&'a str, bool) {
    let schema: &Value =
        schema.get("anyOf").filter(|_| schema.get("type").is_none()).map_or(schema, |any| &any[0]);
    if let Some(name) = schema["$ref"].as_str().and_then(|target| target.rsplit('/').next()) {
        let is_object: bool = definitions[name].get("properties").is_some();
        return if is_object { (name, false) } else { type_of(&definitions[name], definitions) };
    }
    match schema["type"].as_str().or(schema["type"][0].as_str()) {
        Some("array") => (type_of(&schema["items"], definitions).0, true),
        Some("boolean") => (TypeRef::BOOLEAN, false),
        Some("number") => (TypeRef::FLOAT, false),
        Some("integer" | "object") => (ANY, false),
        _ => (TypeRef::STRING, false),
    }
}

/// Fragments can multiply a query without end, so this counts as it goes, before anything else runs.
fn within_limits(query: &str) -> Result<(), String> {
    let nesting = query.bytes().scan(0_isize, |depth, byte| {
        *depth = (*depth + isize::from(b"{[(".contains(&byte))
            - isize::from(b"}])".contains(&byte)))
        .max(0);
        Some(*depth)
    });
    if query.len() > LONGEST_QUERY || nesting.max() > Some(64) {
        return Err(format!("the query is longer than {LONGEST_QUERY} bytes, or nested too deep"));
    }
    // The schema reports a syntax error with its place.
    let Ok(document) = async_graphql::parser::parse_query(query) else { return Ok(()) };
    let mut fields: usize = 0;
    let operations =
        document.operations.iter().map(|(_, operation)| &operation.node.selection_set.node);
    operations.into_iter().try_for_each(|set| measure(set, &document, 1, &mut fields))
}

fn measure(
    set: &SelectionSet,
    document: &ExecutableDocument,
    depth: usize,
    fields: &mut usize,
) -> Result<(), String> {
    for selection in &set.items {
        *fields += 1;
        if depth > DEEPEST {
            return Err(format!("the query is nested too deep; the limit is {DEEPEST}"));
        } else if *fields > MOST_FIELDS {
            return Err(format!("the query is too complex; the limit is {MOST_FIELDS} fields"));
        }
        match &selection.node {
            Selection::Field(field) => {
                measure(&field.node.selection_set.node, document, depth + 1, fields)?
            }
            Selection::InlineFragment(inline) => {
                measure(&inline.node.selection_set.node, document, depth, fields)?
            }
            Selection::FragmentSpread(spread) => {
                let fragment = document.fragments.get(&spread.node.fragment_name.node);
                fragment.into_iter().try_for_each(|f| {
                    measure(&f.node.selection_set.node, document, depth, fields)
                })?;
            }
        }
    }
    Ok(())
}
