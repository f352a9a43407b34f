//! The TypeScript declarations of the model, the codes and the sources.

use serde_json::Value;

use crate::{
    codebook::Codebook,
    schema::{Kind, Member, Object, Schema},
};

const HEADER: &str = "\
// Written by `cargo xtask codegen` from schema/ and codebook/. Do not edit it.

/** A code that the codebook does not list. It is kept as it came. */
export type UnlistedCode = string & {};
";

/// A code and what it means.
type Code<'a> = (&'a str, &'a str);

pub(super) fn render(schema: &Schema, codebook: &Codebook) -> String {
    let mut text = HEADER.to_owned();
    for object in &schema.objects {
        text += &interface(object, schema);
    }
    for (name, kind) in &schema.scalars {
        if codebook.vocabularies.iter().all(|vocabulary| vocabulary.type_name != name) {
            text += &format!("\n{}", comment("", description(&schema.definitions[name])));
            text += &format!("export type {name} = {};\n", type_of(kind));
        }
    }
    for vocabulary in codebook.vocabularies.iter() {
        let codes: Vec<Code> =
            vocabulary.terms.iter().map(|term| (&*term.code, &*term.meaning)).collect();
        text += &union(vocabulary.type_name, &vocabulary.about, &codes, " | UnlistedCode");
    }
    let states = &codebook.states;
    let codes: Vec<Code> = states.rows.iter().map(|row| (&*row.code, &*row.meaning)).collect();
    text += &union("State", &states.about, &codes, "");
    text + &union("SourceName", "A format that `read` reads.", &sources(codebook), "")
}

fn sources(codebook: &Codebook) -> Vec<Code<'_>> {
    // These two have no codes of their own, and so no crosswalk.
    let mut sources = vec![("otep", "OTEP timelines."), ("custom", "What a crosswalk describes.")];
    for crosswalk in &codebook.crosswalks {
        // A standard's crosswalk declares no source, and has the name of the one that uses it.
        if crosswalk.sources.is_empty() {
            sources.push((&crosswalk.name, &crosswalk.title));
        }
        for source in &crosswalk.sources {
            sources.push((&source.name, &source.about));
        }
    }
    sources
}

fn interface(object: &Object, schema: &Schema) -> String {
    let definition = &schema.definitions[&object.name];
    let mut text = format!("\n{}", comment("", description(definition)));
    text += &format!("export interface {} {{\n", object.name);
    for member in &object.members {
        text += &comment("  ", description(&definition["properties"][&member.name]));
        text += &property(member);
    }
    text + "  /** An extension. */\n  [member: `x-${string}`]: unknown;\n}\n"
}

fn property(member: &Member) -> String {
    let name = &member.name;
    let quote = if name.contains('-') { "\"" } else { "" };
    let optional = if member.required { "" } else { "?" };
    let null = if member.nullable { " | null" } else { "" };
    format!("  {quote}{name}{quote}{optional}: {}{null};\n", type_of(&member.kind))
}

fn type_of(kind: &Kind) -> String {
    match kind {
        Kind::String => "string".to_owned(),
        Kind::Integer => "number | bigint".to_owned(),
        Kind::Number => "number".to_owned(),
        Kind::Boolean => "boolean".to_owned(),
        Kind::Map => "Record<string, unknown>".to_owned(),
        Kind::Array(item) => format!("Array<{}>", type_of(item)),
        Kind::Named(name) => name.clone(),
    }
}

/// Editors show no comment on a member of a union, so the meanings go in the type's own.
fn union(name: &str, about: &str, codes: &[Code], rest: &str) -> String {
    let mut words = format!("{about}\n");
    let mut members = String::new();
    for (code, meaning) in codes {
        words += &format!("\n- `{code}`: {meaning}");
        members += &format!("\n  | \"{code}\"");
    }
    format!("\n{}export type {name} ={members}{rest};\n", comment("", &words))
}

fn description(definition: &Value) -> &str {
    definition["description"].as_str().unwrap_or_default()
}

fn comment(indent: &str, words: &str) -> String {
    let words = words.replace("*/", "*\\/");
    if !words.contains('\n') {
        return format!("{indent}/** {words} */\n");
    }
    let mut text = format!("{indent}/**\n");
    for line in words.lines() {
        text += format!("{indent} * {line}").trim_end();
        text += "\n";
    }
    text + indent + " */\n"
}
