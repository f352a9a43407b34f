//! A struct for each object of a schema: typify makes it, and we finish it for people to use.

use std::collections::BTreeMap;

use heck::ToSnakeCase;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use serde_json::{Map, Value, json};
use syn::{Field, Item, ItemStruct};
use typify::{TypeSpace, TypeSpaceSettings};

use super::{builders, doc};
use crate::{
    Error, Result,
    schema::{Kind, Member, Object, Schema},
};

/// How one schema's types differ from another's.
pub(super) struct Style<'a> {
    /// The definitions whose Rust types come from elsewhere, under the same name.
    pub provided: &'a [&'a str],
    /// Whether a document is written back as it came: an empty list stays, and `1` is not `1.0`.
    pub is_exact: bool,
}

pub(super) fn render(schema: &Schema, style: &Style<'_>) -> Result<TokenStream> {
    let mut structs: BTreeMap<String, ItemStruct> = typify(schema, style)?;
    let mut tokens = TokenStream::new();
    for object in schema.objects.iter().filter(|object| !object.is_provided) {
        let finished = structs.remove(&object.name).and_then(|made| finish(object, &made, style));
        tokens.extend(finished.ok_or_else(|| {
            Error::new(schema.path, format_args!("typify made no struct of `{}`", object.name))
        })?);
    }
    Ok(tokens)
}

fn typify(schema: &Schema, style: &Style<'_>) -> Result<BTreeMap<String, ItemStruct>> {
    let fail = |error: &dyn std::fmt::Display| Error::new(schema.path, error);
    let mut settings = TypeSpaceSettings::default();
    let mut definitions: Map<String, Value> = Map::new();
    let mut replace = |name: &str, rust: &str| {
        settings.with_replacement(name, rust, std::iter::empty());
        definitions.insert(name.to_owned(), kind_schema(&Kind::String));
    };
    for (name, kind) in &schema.scalars {
        // A pattern or a range makes no newtype: reading must keep what validation would refuse.
        let rust: &str = match kind {
            _ if style.provided.contains(&name.as_str()) => name,
            Kind::Number => "f64",
            Kind::Map => "Map<String, Value>",
            _ => "String",
        };
        replace(name, rust);
    }
    // typify's enums are closed, and its unions untagged, so ours take their place.
    let choices = schema.enums.iter().map(|e| &e.name).chain(schema.unions.iter().map(|u| &u.name));
    choices.for_each(|name| replace(name, name));
    schema.links.iter().for_each(|(name, entity)| replace(name, &format!("Association<{entity}>")));
    definitions.extend(schema.objects.iter().map(|o| (o.name.clone(), object_schema(o, style))));

    let definitions: BTreeMap<String, schemars::schema::Schema> =
        serde_json::from_value(definitions.into()).map_err(|e| fail(&e))?;
    let mut space = TypeSpace::new(&settings);
    space.add_ref_types(definitions).map_err(|e| fail(&e))?;
    let file: syn::File = syn::parse2(space.to_stream()).map_err(|e| fail(&e))?;
    let structs = file.items.into_iter().filter_map(|item| match item {
        Item::Struct(made) => Some((made.ident.to_string(), made)),
        _ => None,
    });
    Ok(structs.collect())
}

fn object_schema(object: &Object, style: &Style<'_>) -> Value {
    let property = |member: &Member| -> (String, Value) {
        let mut schema: Value = kind_schema(&member.kind);
        // Without the null, typify would read an absent map as an empty one.
        let is_list: bool = matches!(member.kind, Kind::Array(_)) && !member.required;
        if member.nullable || member.kind == Kind::Map || is_list && style.is_exact {
            schema = json!({"oneOf": [schema, {"type": "null"}]});
        }
        (member.name.clone(), schema)
    };
    let required = object.members.iter().filter(|member| member.required);
    json!({
        "type": "object",
        "properties": object.members.iter().map(property).collect::<Map<String, Value>>(),
        "required": required.map(|member| &member.name).collect::<Vec<&String>>(),
    })
}

fn kind_schema(kind: &Kind) -> Value {
    match kind {
        Kind::String => json!({"type": "string"}),
        Kind::Integer => json!({"type": "integer"}),
        Kind::Number => json!({"type": "number"}),
        Kind::Boolean => json!({"type": "boolean"}),
        Kind::Map => json!({"type": "object"}),
        Kind::Array(item) => json!({"type": "array", "items": kind_schema(item)}),
        Kind::Named(name) => json!({"$ref": format!("#/definitions/{name}")}),
    }
}

/// Puts typify's fields in the schema's order, under their Rust names and the schema's words.
fn finish(object: &Object, made: &ItemStruct, style: &Style<'_>) -> Option<TokenStream> {
    let name: &Ident = &made.ident;
    let mut fields: Vec<(&Member, Field)> = Vec::new();
    for member in &object.members {
        let snake: String = member.name.to_snake_case();
        let is_member = |field: &&Field| {
            field.ident.as_ref().is_some_and(|id| id.to_string().trim_end_matches('_') == snake)
        };
        fields.push((member, finish_field(member, made.fields.iter().find(is_member)?, style)?));
    }

    let about: TokenStream = doc(&object.about);
    // An exact type's schema is the file that it was made from.
    let schemars = (!style.is_exact)
        .then(|| quote!(#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]));
    let declarations = fields.iter().map(|(_, field)| field);
    let builders: TokenStream = builders::render(name, &fields);
    let direct = (!style.is_exact).then(|| {
        let fields = fields.iter().map(|(member, Field { ident, .. })| {
            let (wire, need): (&str, TokenStream) = (
                &member.name,
                match member {
                    Member { required: true, nullable: false, .. } => quote!(needed),
                    Member { required: true, .. } | Member { always_written: true, .. } => {
                        quote!(nullable)
                    }
                    _ => quote!(optional),
                },
            );
            quote!(#need #ident: #wire,)
        });
        quote!(direct!(#name { #(#fields)* });)
    });
    Some(quote! {
        #about
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #schemars
        #[non_exhaustive]
        pub struct #name {
            #(#declarations,)*
            /// Members that the schema does not name. They are written back as they were read.
            #[serde(flatten)]
            pub extra: BTreeMap<String, Value>,
        }

        #builders
        #direct
    })
}

fn finish_field(member: &Member, made: &Field, style: &Style<'_>) -> Option<Field> {
    let wire: &str = &member.name;
    let name: Ident = match wire.strip_prefix("x-").unwrap_or(wire) {
        "type" => format_ident!("kind"),
        "move" => format_ident!("movement"),
        name => format_ident!("{}", name.to_snake_case()),
    };
    let ty: syn::Type = short_paths(&made.ty)?;

    let mut serde: Vec<TokenStream> = Vec::new();
    if name != wire {
        serde.push(quote!(rename = #wire));
    }
    if !member.required {
        serde.push(quote!(default));
    }
    if !member.required && !member.always_written {
        let is_list: bool =
            matches!(member.kind, Kind::Array(_)) && !member.nullable && !style.is_exact;
        let test: &str = if is_list { "Vec::is_empty" } else { "Option::is_none" };
        serde.push(quote!(skip_serializing_if = #test));
    }
    if style.is_exact && ty.to_token_stream().to_string() == "f64" {
        serde.push(quote!(serialize_with = "shortest"));
    }
    let serde: Option<TokenStream> = (!serde.is_empty()).then(|| quote!(#[serde(#(#serde),*)]));
    let about: TokenStream = doc(&member.about);
    Some(syn::parse_quote!(#about #serde pub #name: #ty))
}

/// `Option<String>` for `::std::option::Option<::std::string::String>`.
fn short_paths(ty: &syn::Type) -> Option<syn::Type> {
    let mut text: String = ty.to_token_stream().to_string().replace(' ', "");
    for prefix in ["::std::option::", "::std::string::", "::std::vec::", "::serde_json::"] {
        text = text.replace(prefix, "");
    }
    syn::parse_str(&text).ok()
}
