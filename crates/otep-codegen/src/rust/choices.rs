//! An open enum for each of a schema's own lists of codes, and for each of its tagged unions.

use heck::ToSnakeCase;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{doc, variant};
use crate::schema::{Enum, Schema, Union, Variant};

pub(super) fn render(schema: &Schema) -> TokenStream {
    let unions = schema.unions.iter().filter(|union| !union.is_provided);
    schema.enums.iter().map(codes).chain(unions.map(union)).collect()
}

fn codes(Enum { name, about, codes, .. }: &Enum) -> TokenStream {
    // An identifier cannot start with a digit, so `0` of `TransportCategory` is `Category0`.
    let noun: String = name.to_snake_case().rsplit('_').take(1).collect();
    let ident = |code: &String| match code.starts_with(|c: char| c.is_ascii_digit()) {
        true => variant(&format!("{noun}{code}")),
        false => variant(code),
    };
    let variants: Vec<Ident> = codes.iter().map(ident).collect();
    let docs = codes.iter().map(|code| doc(&format!("`{code}`")));
    let (name, about): (Ident, TokenStream) = (format_ident!("{name}"), doc(about));
    quote! {
        #about
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum #name {
            #(#docs #variants,)*
            /// A code that this version does not list, kept as it was written.
            Unlisted(UnlistedCode),
        }

        codes!(#name { #(#variants = #codes),* });
    }
}

fn union(union: &Union) -> TokenStream {
    let Union { name, about, tag, variants, .. } = union;
    let (name, about): (Ident, TokenStream) = (format_ident!("{name}"), doc(about));
    let idents: Vec<Ident> = variants.iter().map(|variant| short_name(&variant.code)).collect();
    let codes = variants.iter().map(|variant| &variant.code);
    let docs =
        variants.iter().map(|Variant { code, about, .. }| doc(&format!("`{code}`: {about}")));
    let types = variants.iter().map(|Variant { holds, is_boxed, .. }| {
        let holds: Ident = format_ident!("{holds}");
        if *is_boxed { quote!(Box<#holds>) } else { quote!(#holds) }
    });
    let is_only = |(own, _): &(&Variant, &Ident)| {
        variants.iter().filter(|v| v.holds == own.holds).count() == 1
    };
    let conversions = variants.iter().zip(&idents).filter(is_only).map(|(variant, ident)| {
        let holds: Ident = format_ident!("{}", variant.holds);
        let value: TokenStream =
            if variant.is_boxed { quote!(Box::new(value)) } else { quote!(value) };
        quote! {
            impl From<#holds> for #name {
                fn from(value: #holds) -> Self {
                    Self::#ident(#value)
                }
            }
        }
    });
    quote! {
        #about
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        #[allow(clippy::large_enum_variant, reason = "a box would be in the way of every match")]
        pub enum #name {
            #(#docs #idents(#types),)*
            /// A type that this version does not list, kept as it was written.
            Unlisted(UnlistedObject),
        }

        tagged!(#name by #tag { #(#idents = #codes),* });

        #(#conversions)*
    }
}

/// `TimeWindow` for `timeWindowConstraint`: the union's own name says the rest.
fn short_name(code: &str) -> Ident {
    let suffixes: [&str; 4] = ["Action", "Constraint", "Event", "GeoReference"];
    variant(suffixes.iter().find_map(|suffix| code.strip_suffix(suffix)).unwrap_or(code))
}
