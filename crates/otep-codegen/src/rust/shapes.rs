//! The schema's shapes as tables, which validation and repair both walk.

use heck::ToShoutySnakeCase;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::schema::{Kind, Member, Object, Schema};

pub(super) fn render(schema: &Schema) -> TokenStream {
    let scalars = schema.scalars.iter().map(|(name, _)| format_ident!("{name}"));
    let shapes = schema.objects.iter().map(|Object { name, section, members, .. }| {
        let name: Ident = shape(name);
        let members = members.iter().map(|Member { name, kind, required, nullable, .. }| {
            let kind: TokenStream = render_kind(schema, kind);
            quote!(Member { name: #name, kind: #kind, required: #required, nullable: #nullable })
        });
        quote! {
            pub(crate) static #name: Shape = Shape { section: #section, members: &[#(#members),*] };
        }
    });
    quote! {
        /// The schema's definitions that are not objects.
        #[derive(Clone, Copy, PartialEq)]
        pub(crate) enum Scalar { #(#scalars),* }

        #(#shapes)*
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
        Kind::Named(name) if schema.is_object(name) => {
            let shape: Ident = shape(name);
            quote!(Kind::Object(&#shape))
        }
        Kind::Named(name) => {
            let name: Ident = format_ident!("{name}");
            quote!(Kind::Scalar(Scalar::#name))
        }
    }
}
