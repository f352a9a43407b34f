//! Short ways to write a schema.

use serde_json::{Map, Value, json};

/// Schemas by name.
pub(crate) type Schemas = Map<String, Value>;

/// The name of the schema of an object whose members are not described.
pub(crate) const ANY_OBJECT: &str = "AnyObject";

/// What a reference to a named schema starts with.
pub(super) const REFERENCE: &str = "#/components/schemas/";

/// The schema of an object. It allows more members, so that a later version can add some.
pub(crate) struct Object(Value);

impl Object {
    pub fn new(about: &str) -> Self {
        Self(json!({"type": "object", "description": about}))
    }

    /// Adds a member that is always there, though it may be [`nullable`].
    pub fn required(mut self, name: &str, schema: Value, about: &str) -> Self {
        match self.0["required"].as_array_mut() {
            Some(required) => required.push(name.into()),
            None => self.0["required"] = json!([name]),
        }
        self.optional(name, schema, about)
    }

    pub fn optional(mut self, name: &str, mut schema: Value, about: &str) -> Self {
        schema["description"] = about.into();
        self.0["properties"][name] = schema;
        self
    }

    pub fn add_to(self, schemas: &mut Schemas, name: &str) {
        schemas.insert(name.to_owned(), self.0);
    }
}

impl From<Object> for Value {
    fn from(object: Object) -> Self {
        object.0
    }
}

/// A reference to one of the description's own schemas.
pub(crate) fn named(name: &str) -> Value {
    json!({"$ref": format!("{REFERENCE}{name}")})
}

pub(crate) fn text() -> Value {
    json!({"type": "string"})
}

pub(crate) fn boolean() -> Value {
    json!({"type": "boolean"})
}

pub(crate) fn count() -> Value {
    json!({"type": "integer", "minimum": 0})
}

pub(crate) fn array(items: Value) -> Value {
    json!({"type": "array", "items": items})
}

pub(crate) fn one_of_the_words<'a>(words: impl IntoIterator<Item = &'a str>) -> Value {
    json!({"type": "string", "enum": Value::from_iter(words)})
}

/// A generated client takes the first choice that fits, so the narrowest goes first.
pub(crate) fn any_of(choices: impl IntoIterator<Item = Value>) -> Value {
    json!({"anyOf": Value::from_iter(choices)})
}

pub(crate) fn nullable(schema: Value) -> Value {
    any_of([schema, json!({"type": "null"})])
}
