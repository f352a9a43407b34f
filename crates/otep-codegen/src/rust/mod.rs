//! Renders the checked sources as Rust. Generated files hold shapes and tables, never behaviour.

mod builders;
mod choices;
mod crosswalks;
mod expression;
mod layouts;
mod numbers;
mod phrases;
mod rule_index;
mod shapes;
mod states;
mod tables;
mod types;
mod vocabulary;
mod wording;

use heck::ToUpperCamelCase;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use crate::{Error, File, Result, Sources};

pub(crate) fn render(sources: &Sources) -> Result<Vec<File>> {
    let Sources { codebook, otep, otm } = sources;
    let vocabularies = codebook.vocabularies.iter().map(|vocabulary| vocabulary.type_name);
    let provided: Vec<&str> = vocabularies.chain(["Timestamp", "Moment"]).collect();
    let of_otep = types::Style { provided: &provided, is_exact: false };
    let of_otm = types::Style { provided: &["Time", "Position", "TextMap"], is_exact: true };
    [
        ("vocabulary.rs", vocabulary::render(&codebook.vocabularies)),
        ("types.rs", types::render(otep, &of_otep)?),
        ("shapes.rs", shapes::render(otep)),
        ("otm_types.rs", types::render(otm, &of_otm)?),
        ("otm_choices.rs", choices::render(otm)),
        ("otm_shapes.rs", shapes::render(otm)),
        ("profiles.rs", tables::profiles(codebook)),
        ("states.rs", states::render(&codebook.states)),
        ("wording.rs", wording::render(&codebook.wordings)),
        ("countries.rs", tables::countries(&codebook.places)),
        ("carriers.rs", tables::carriers(&codebook.carriers)),
        ("numbers.rs", numbers::render(&codebook.numbers)),
        ("areas.rs", tables::areas(&codebook.places)),
        ("place_codes.rs", tables::place_codes(&codebook.places)),
        ("mappings.rs", tables::mappings(&codebook.mappings)),
        ("crosswalks.rs", crosswalks::crosswalks(&codebook.crosswalks)),
        ("apis.rs", crosswalks::apis(&codebook.crosswalks)),
        ("phrases.rs", phrases::render(&codebook.languages)),
        ("layouts.rs", layouts::definitions(&codebook.crosswalks)),
        ("carrier_sources.rs", layouts::source_rows(&codebook.crosswalks)),
    ]
    .into_iter()
    .map(|(path, tokens)| format(path, tokens))
    .collect()
}

fn format(path: &str, tokens: TokenStream) -> Result<File> {
    let file: syn::File = syn::parse2(tokens).map_err(|e| Error::new(path, e))?;
    let text = format!(
        "// Generated from schema/ and codebook/. Edit those, then run `cargo xtask codegen`.\n\n{}",
        prettyplease::unparse(&file)
    );
    Ok(File { path: path.to_owned(), text })
}

/// The enum variant for a code.
fn variant(code: &str) -> Ident {
    format_ident!("{}", code.to_upper_camel_case())
}

/// A doc comment of one line.
fn doc(text: &str) -> TokenStream {
    let line = format!(" {}{}", text, if text.ends_with('.') { "" } else { "." });
    quote!(#[doc = #line])
}

/// `Some(value)` or `None`, as an expression.
fn option(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or_else(|| quote!(None), |value| quote!(Some(#value)))
}
