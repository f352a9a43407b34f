//! A JSON Schema, reduced to its shapes: objects, their members, and what each member holds.
//!
//! Conditions (`if`, patterns, ranges) are left to validation. Types come from shapes alone.

use std::{fs, path::Path};

use serde_json::Value;

use crate::{Error, Result};

pub(crate) struct Schema {
    pub path: &'static str,
    pub text: String,
    /// The root first, then the definitions in the file's order.
    pub objects: Vec<Object>,
    /// The definitions that are not objects, and their JSON types.
    pub scalars: Vec<(String, Kind)>,
}

pub(crate) struct Object {
    pub name: String,
    pub about: String,
    pub section: String,
    pub members: Vec<Member>,
}

pub(crate) struct Member {
    pub name: String,
    pub about: String,
    pub kind: Kind,
    pub required: bool,
    pub nullable: bool,
    /// Serialised even when it is null or empty.
    pub always_written: bool,
    pub default: Option<String>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Kind {
    String,
    Integer,
    Number,
    Boolean,
    /// An object with any members.
    Map,
    Array(Box<Kind>),
    /// One of the schema's definitions.
    Named(String),
}

impl Schema {
    pub fn load(root: &Path, path: &'static str) -> Result<Self> {
        let text: String = fs::read_to_string(root.join(path)).map_err(|e| Error::new(path, e))?;
        let json: Value = serde_json::from_str(&text).map_err(|e| Error::new(path, e))?;
        let title: String = string(&json["title"]);
        let definitions = json["$defs"].as_object().into_iter().flatten();

        let mut schema = Self { path, text, objects: Vec::new(), scalars: Vec::new() };
        for (name, definition) in [(&title, &json)].into_iter().chain(definitions) {
            if definition.get("properties").is_some() {
                let object = Object::read(name, definition).map_err(|e| Error::new(path, e))?;
                schema.objects.push(object);
            } else if let Some((kind, _)) = Kind::read(definition) {
                schema.scalars.push((name.clone(), kind));
            }
        }
        Ok(schema)
    }

    pub fn is_object(&self, name: &str) -> bool {
        self.objects.iter().any(|object| object.name == name)
    }
}

impl Object {
    fn read(name: &str, definition: &Value) -> std::result::Result<Self, String> {
        let required: &[Value] = definition["required"].as_array().map_or(&[], Vec::as_slice);
        let member = |(member, schema): (&String, &Value)| {
            let (kind, nullable) = Kind::read(schema).ok_or_else(|| {
                format!("`{name}.{member}` needs a `type`, a `$ref`, or `anyOf` a `$ref` and null")
            })?;
            Ok(Member {
                name: member.clone(),
                about: string(&schema["description"]),
                kind,
                required: required.iter().any(|entry| entry == member.as_str()),
                nullable,
                always_written: schema["x-always-written"] == true,
                default: schema["default"].as_str().map(str::to_owned),
            })
        };
        let members = definition["properties"].as_object().into_iter().flatten();
        Ok(Self {
            name: name.to_owned(),
            about: string(&definition["description"]),
            section: string(&definition["x-section"]),
            members: members.map(member).collect::<std::result::Result<_, String>>()?,
        })
    }
}

impl Kind {
    /// What `schema` holds, and whether it also admits null.
    fn read(schema: &Value) -> Option<(Self, bool)> {
        if let Some(reference) = schema["$ref"].as_str() {
            return Some((Self::Named(reference.strip_prefix("#/$defs/")?.to_owned()), false));
        }
        let (name, nullable): (&str, bool) = match &schema["type"] {
            Value::String(name) => (name, false),
            Value::Array(names) if names.get(1)? == "null" => (names.first()?.as_str()?, true),
            _ if schema["anyOf"][1]["type"] == "null" => {
                return Some((Self::read(&schema["anyOf"][0])?.0, true));
            }
            _ => return None,
        };
        let kind: Self = match name {
            "string" => Self::String,
            "integer" => Self::Integer,
            "number" => Self::Number,
            "boolean" => Self::Boolean,
            "object" => Self::Map,
            "array" => Self::Array(Box::new(Self::read(&schema["items"])?.0)),
            _ => return None,
        };
        Some((kind, nullable))
    }
}

fn string(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}
