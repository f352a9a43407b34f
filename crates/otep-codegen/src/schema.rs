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
    /// The lists of codes that the schema itself holds, and not the codebook.
    pub enums: Vec<Enum>,
    pub unions: Vec<Union>,
    /// The definitions that are an association, and the entity that each links to.
    pub links: Vec<(String, String)>,
}

pub(crate) struct Enum {
    pub name: String,
    pub about: String,
    pub codes: Vec<String>,
    /// Codes of later versions of the standard.
    pub newer: Vec<String>,
}

/// Objects that one member, the tag, tells apart.
pub(crate) struct Union {
    pub name: String,
    pub about: String,
    pub tag: String,
    pub variants: Vec<Variant>,
    pub newer: Vec<String>,
    /// Its Rust type is written by hand.
    pub is_provided: bool,
}

pub(crate) struct Variant {
    pub code: String,
    pub about: String,
    /// The definition that it holds.
    pub holds: String,
    pub is_boxed: bool,
}

pub(crate) struct Object {
    pub name: String,
    pub about: String,
    pub section: String,
    pub members: Vec<Member>,
    /// Its Rust type is written by hand.
    pub is_provided: bool,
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

        let (objects, scalars, enums, unions, links) = Default::default();
        let mut schema = Self { path, text, objects, scalars, enums, unions, links };
        for (name, definition) in [(&title, &json)].into_iter().chain(definitions) {
            schema.add(name, definition, &json["$defs"]).map_err(|e| Error::new(path, e))?;
        }
        Ok(schema)
    }

    fn add(
        &mut self,
        name: &str,
        definition: &Value,
        all: &Value,
    ) -> std::result::Result<(), String> {
        let has = |keyword: &str| definition.get(keyword).is_some();
        let (about, newer) = (string(&definition["description"]), strings(&definition["x-newer"]));
        if has("x-tag") {
            self.unions.push(Union::read(name, definition)?);
        } else if let (true, Some(entity)) =
            (has("$ref"), target(&definition["properties"]["entity"]))
        {
            self.links.push((name.to_owned(), entity.to_owned()));
        } else if has("properties") {
            self.objects.extend((!has("x-mixin")).then_some(Object::read(name, definition, all)?));
        } else if has("enum") && !string(&definition["$comment"]).starts_with("generated") {
            self.enums.push(Enum {
                name: name.to_owned(),
                about,
                codes: strings(&definition["enum"]),
                newer,
            });
        } else if let Some((kind, _)) = Kind::read(definition) {
            self.scalars.push((name.to_owned(), kind));
        }
        Ok(())
    }

    pub fn is_object(&self, name: &str) -> bool {
        self.objects.iter().any(|object| object.name == name)
    }
}

impl Union {
    fn read(name: &str, definition: &Value) -> std::result::Result<Self, String> {
        let tag: String = string(&definition["x-tag"]);
        let variant = |variant: &Value| -> Option<Variant> {
            Some(Variant {
                code: variant["properties"][&tag]["const"].as_str()?.to_owned(),
                about: string(&variant["description"]),
                holds: target(variant)?.to_owned(),
                is_boxed: variant["x-boxed"] == true,
            })
        };
        let variants = definition.get("then").unwrap_or(definition)["oneOf"].as_array();
        let variants: Option<Vec<Variant>> =
            variants.and_then(|all| all.iter().map(variant).collect());
        Ok(Self {
            name: name.to_owned(),
            about: string(&definition["description"]),
            variants: variants.ok_or(format!(
                "`{name}` needs a `oneOf`, each with a `$ref` and a `const` for `{tag}`"
            ))?,
            newer: strings(&definition["x-newer"]),
            is_provided: definition["x-provided"] == true,
            tag,
        })
    }
}

impl Object {
    /// The members of each definition in its `allOf` come before its own.
    fn read(name: &str, definition: &Value, all: &Value) -> std::result::Result<Self, String> {
        let mut inherited: Vec<Member> = Vec::new();
        for base in definition["allOf"].as_array().into_iter().flatten().filter_map(target) {
            inherited.extend(Self::read(base, &all[base], all)?.members);
        }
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
            members: inherited
                .into_iter()
                .map(Ok)
                .chain(members.map(member))
                .collect::<std::result::Result<_, String>>()?,
            is_provided: definition["x-provided"] == true,
        })
    }
}

impl Kind {
    /// What `schema` holds, and whether it also admits null.
    fn read(schema: &Value) -> Option<(Self, bool)> {
        if let Some(name) = target(schema) {
            return Some((Self::Named(name.to_owned()), false));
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

fn strings(list: &Value) -> Vec<String> {
    list.as_array().into_iter().flatten().map(string).collect()
}

/// The definition that a schema's `$ref` names.
fn target(schema: &Value) -> Option<&str> {
    schema["$ref"].as_str()?.strip_prefix("#/$defs/")
}
