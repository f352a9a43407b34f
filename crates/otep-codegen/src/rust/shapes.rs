//! The schema's shapes as tables, which validation and repair both walk.

use heck::ToShoutySnakeCase;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::schema::{Enum, Kind, Member, Object, Schema, Union};

pub(super) fn render(schema: &Schema) -> TokenStream {
    let scalars = schema.scalars.iter().map(|(name, _)| format_ident!("{name}"));
    let shapes = schema.objects.iter().map(|Object { name, section, members, .. }| {
        let name: Ident = shape(name);
        let (names, indices) = (members.iter().map(|member| &member.name), 0..members.len());
        let index = quote!(|name| match name { #(#names => Some(#indices),)* _ => None });
        let members = members.iter().map(|Member { name, kind, required, nullable, .. }| {
            let kind: TokenStream = render_kind(schema, kind);
            quote!(Member { name: #name, kind: #kind, required: #required, nullable: #nullable })
        });
        let section: Option<TokenStream> =
            (!section.is_empty()).then(|| quote!(section: #section, index: #index,));
        quote!(pub(crate) static #name: Shape = Shape { #section members: &[#(#members),*] };)
    });
    let enums = schema.enums.iter().map(|Enum { name, codes, newer, .. }| {
        let name: Ident = shape(name);
        quote!(pub(crate) static #name: Codes = Codes { listed: &[#(#codes),*], newer: &[#(#newer),*] };)
    });
    let unions = schema.unions.iter().map(|Union { name, tag, variants, newer, .. }| {
        let (name, codes) = (shape(name), variants.iter().map(|variant| &variant.code));
        let kinds = variants.iter().map(|v| render_kind(schema, &Kind::Named(v.holds.clone())));
        quote! {
            pub(crate) static #name: Union = Union {
                tag: #tag,
                codes: Codes { listed: &[#(#codes),*], newer: &[#(#newer),*] },
                variants: &[#(#kinds),*],
            };
        }
    });
    quote! {
        /// The schema's definitions that are not objects.
        #[derive(Clone, Copy, PartialEq)]
        pub(crate) enum Scalar { #(#scalars),* }

        #(#shapes)* #(#enums)* #(#unions)*
    }
}

fn shape(name: &str) -> Ident {
    format_ident!("{}", name.to_shouty_snake_case())
}

fn render_kind(schema: &Schema, kind: &Kind) -> TokenStream {
    match kind {
        Kind::String => quote!(Kind::String),
        Kind::Integer => quote!(Kind::Integer),
        Kind::Number => quote!(Kind::Number),
        Kind::Boolean => quote!(Kind::Boolean),
        Kind::Map => quote!(Kind::Map),
        Kind::Array(item) => {
            let item: TokenStream = render_kind(schema, item);
            quote!(Kind::Array(&#item))
        }
        Kind::Named(name) => render_named(schema, name),
    }
}

fn render_named(schema: &Schema, name: &str) -> TokenStream {
    let table: Ident = shape(name);
    if schema.is_object(name) {
        quote!(Kind::Object(&#table))
    } else if schema.enums.iter().any(|list| list.name == name) {
        quote!(Kind::Code(&#table))
    } else if schema.unions.iter().any(|union| union.name == name) {
        quote!(Kind::Union(&#table))
    } else if let Some((_, entity)) = schema.links.iter().find(|(link, _)| link == name) {
        let entity: TokenStream = render_named(schema, entity);
        quote!(Kind::Link(&#entity))
    } else {
        let name: Ident = format_ident!("{name}");
        quote!(Kind::Scalar(Scalar::#name))
    }
}
