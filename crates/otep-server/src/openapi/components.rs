//! Turns one of the SDK's JSON Schemas into components that generators of clients can read.
//!
//! The SDK's schemas are written for validation. They use forms that generators drop or misread,
//! such as a `$ref` with `properties` beside it, so each of those is spelt out here.

use serde_json::{Value, json};

use super::schema::{ANY_OBJECT, REFERENCE, Schemas, named};

/// A JSON Schema's definitions as components, with `prefix` on their names. With a `root_name`, the
/// schema itself becomes one too.
pub(crate) fn components(schema: &str, prefix: &str, root_name: Option<&str>) -> Schemas {
    let mut written = definitions(schema, prefix, root_name);
    for definition in written.values_mut() {
        name_free_objects(definition);
    }

    let mut components = Schemas::new();
    for (name, definition) in &written {
        let mut plain = if definition.get("oneOf").is_some() {
            tagged_union(name, definition, &written, &mut components)
        } else if definition.get("$ref").is_some() && definition.get("properties").is_some() {
            narrowed_union(name, definition, &written, &mut components)
        } else {
            flattened(definition, &written)
        };
        add_newer_codes(&mut plain);
        restate_any_of(&mut plain);
        components.insert(name.clone(), plain);
    }
    components
}

fn definitions(schema: &str, prefix: &str, root_name: Option<&str>) -> Schemas {
    let moved = schema.replace("#/$defs/", &format!("{REFERENCE}{prefix}"));
    let mut root = serde_json::from_str::<Schemas>(&moved).unwrap_or_default();
    let mut definitions = Schemas::new();
    if let Some(Value::Object(listed)) = root.remove("$defs") {
        for (name, definition) in listed {
            definitions.insert(format!("{prefix}{name}"), definition);
        }
    }
    if let Some(name) = root_name {
        root.retain(|keyword, _| keyword != "$id" && keyword != "$schema");
        definitions.insert(name.to_owned(), root.into());
    }
    definitions
}

/// A generator makes a class for each object that has no name, and again in each schema that
/// inherits it. So members such as `externalAttributes` share one.
fn name_free_objects(definition: &mut Value) {
    let Some(Value::Object(members)) = definition.get_mut("properties") else { return };
    for member in members.values_mut().filter_map(Value::as_object_mut) {
        let is_object = member.get("type").is_some_and(|kind| kind == "object");
        if is_object && member.keys().all(|keyword| keyword == "type" || keyword == "description") {
            member.remove("type");
            member.insert("$ref".to_owned(), format!("{REFERENCE}{ANY_OBJECT}").into());
        }
    }
}

/// An object with the members that it inherits through `allOf` written into it.
fn flattened(definition: &Value, written: &Schemas) -> Value {
    let mut flat = definition.clone();
    if let Some(keywords) = flat.as_object_mut() {
        keywords.remove("allOf");
    }
    for base in items(&definition["allOf"]) {
        inherit(&mut flat, &flattened(target(base, written), written));
    }
    flat
}

/// Adds the members of `base` that `object` does not have, and what `base` requires.
fn inherit(object: &mut Value, base: &Value) {
    for (name, member) in base["properties"].as_object().into_iter().flatten() {
        if object["properties"].get(name).is_none() {
            object["properties"][name] = member.clone();
        }
    }
    let mut required = items(&object["required"]).to_vec();
    for name in items(&base["required"]) {
        if !required.contains(name) {
            required.push(name.clone());
        }
    }
    if !required.is_empty() {
        object["required"] = required.into();
    }
}

/// A union in which the member that `x-tag` names tells the variants apart. Each variant becomes a
/// component with that member in it, such as `OtmActionStop`.
fn tagged_union(name: &str, union: &Value, written: &Schemas, components: &mut Schemas) -> Value {
    let tag = union["x-tag"].as_str().unwrap_or_default();
    let mut variants = Vec::new();
    for variant in items(&union["oneOf"]) {
        let mut body = json!({"description": target(variant, written)["description"]});
        inherit(&mut body, variant);
        inherit(&mut body, &flattened(target(variant, written), written));
        variants.push((&variant["properties"][tag]["const"], body));
    }
    for code in items(&union["x-newer"]) {
        variants.push((code, json!({"description": "Of a newer version of the standard"})));
    }

    let mut references = Vec::new();
    let mut mapping = json!({});
    for (code, body) in variants {
        let code = code.as_str().unwrap_or_default();
        let variant_name = format!("{name}{}", capitalized(code));
        let mut variant = json!({
            "type": "object",
            "description": body["description"].as_str().unwrap_or(code),
            "required": [tag],
            "properties": {tag: {"type": "string", "const": code, "default": code}},
        });
        inherit(&mut variant, &body);
        mapping[code] = format!("{REFERENCE}{variant_name}").into();
        references.push(named(&variant_name));
        components.insert(variant_name, variant);
    }
    json!({
        "description": union["description"].as_str().unwrap_or(name),
        "oneOf": references,
        "discriminator": {"propertyName": tag, "mapping": mapping},
    })
}

/// A tagged union with a narrower type for one member, as an association with an actor has for
/// `entity`. It becomes a union of its own.
fn narrowed_union(
    name: &str,
    narrowing: &Value,
    written: &Schemas,
    components: &mut Schemas,
) -> Value {
    let mut union = target(narrowing, written).clone();
    for variant in union["oneOf"].as_array_mut().into_iter().flatten() {
        let members = flattened(target(variant, written), written);
        for (member, narrower) in narrowing["properties"].as_object().into_iter().flatten() {
            if members["properties"].get(member).is_some() {
                variant["properties"][member] = narrower.clone();
            }
        }
    }
    tagged_union(name, &union, written, components)
}

/// The server takes the codes of `x-newer` and gives them back, so a client must know them.
fn add_newer_codes(definition: &mut Value) {
    let newer = items(&definition["x-newer"]).to_vec();
    if let Some(Value::Array(codes)) = definition.get_mut("enum") {
        codes.extend(newer);
    }
}

/// A generator reads `anyOf` as a choice of types, and forgets the members beside it. On an object,
/// the choices only say which members are needed. "A or B" is the same as "if not A, then B", which
/// a generator passes over.
fn restate_any_of(definition: &mut Value) {
    if definition["type"] != "object" {
        return;
    }
    let choices = items(&definition["anyOf"]).to_vec();
    if let Some((first, others)) = choices.split_first()
        && let Some(keywords) = definition.as_object_mut()
    {
        keywords.remove("anyOf");
        keywords.insert("if".to_owned(), json!({"not": first}));
        keywords.insert("then".to_owned(), json!({"anyOf": others}));
    }
}

/// The definition that a schema's `$ref` names, or null.
fn target<'s>(schema: &Value, written: &'s Schemas) -> &'s Value {
    let reference = schema["$ref"].as_str().unwrap_or_default();
    written.get(reference.trim_start_matches(REFERENCE)).unwrap_or(&Value::Null)
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map(Vec::as_slice).unwrap_or_default()
}

fn capitalized(word: &str) -> String {
    let mut letters = word.chars();
    let first = letters.next().map(|letter| letter.to_ascii_uppercase());
    first.into_iter().chain(letters).collect()
}
