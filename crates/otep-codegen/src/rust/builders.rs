//! A constructor that takes what a struct cannot do without, and a `with_` method for each field.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::{Field, GenericArgument, PathArguments, Type};

use super::doc;
use crate::schema::{Kind, Member};

pub(super) fn render(name: &Ident, fields: &[(&Member, Field)]) -> TokenStream {
    let mut parameters: Vec<TokenStream> = Vec::new();
    let mut values: Vec<TokenStream> = Vec::new();
    for (member, Field { ident, ty, .. }) in fields {
        if let Some(default) = &member.default {
            values.push(quote!(#ident: #default.into()));
        } else if member.required && !matches!(member.kind, Kind::Array(_)) {
            parameters.push(quote!(#ident: impl Into<#ty>));
            values.push(quote!(#ident: #ident.into()));
        } else {
            values.push(quote!(#ident: Default::default()));
        }
    }
    let setters = fields.iter().filter_map(|(member, field)| setter(member, field));
    let default: Option<TokenStream> = parameters.is_empty().then(|| {
        quote! {
            impl Default for #name {
                fn default() -> Self {
                    Self::new()
                }
            }
        }
    });
    quote! {
        impl #name {
            /// Starts with what is required. The `with_` methods add the rest.
            pub fn new(#(#parameters),*) -> Self {
                Self { #(#values,)* extra: BTreeMap::new() }
            }

            #(#setters)*

            /// Adds a member that the schema does not name. By custom its name starts with `x-`.
            #[must_use]
            pub fn with_extra(mut self, name: impl Into<String>, value: impl Into<Value>) -> Self {
                self.extra.insert(name.into(), value.into());
                self
            }
        }

        #default
    }
}

fn setter(member: &Member, field: &Field) -> Option<TokenStream> {
    let name: &Ident = field.ident.as_ref()?;
    let method: Ident = format_ident!("with_{name}");
    let about: TokenStream = doc(&format!("Sets [`Self::{name}`]"));
    let optional: Option<&Type> = argument_of("Option", &field.ty);
    let ty: &Type = optional.unwrap_or(&field.ty);

    let (parameter, value): (TokenStream, TokenStream) = match argument_of("Vec", ty) {
        Some(item) => {
            (quote!(impl IntoIterator<Item = #item>), quote!(#name.into_iter().collect()))
        }
        None if matches!(member.kind, Kind::Integer | Kind::Number | Kind::Boolean) => {
            (quote!(#ty), quote!(#name))
        }
        None => (quote!(impl Into<#ty>), quote!(#name.into())),
    };
    let value: TokenStream = if optional.is_some() { quote!(Some(#value)) } else { value };
    Some(quote! {
        #about
        #[must_use]
        pub fn #method(mut self, #name: #parameter) -> Self {
            self.#name = #value;
            self
        }
    })
}

/// The `T` of `ty`, if it is `{container}<T>`.
fn argument_of<'a>(container: &str, ty: &'a Type) -> Option<&'a Type> {
    let Type::Path(path) = ty else { return None };
    let segment = path.path.segments.last().filter(|segment| segment.ident == container)?;
    let PathArguments::AngleBracketed(arguments) = &segment.arguments else { return None };
    match arguments.args.first()? {
        GenericArgument::Type(argument) => Some(argument),
        _ => None,
    }
}
