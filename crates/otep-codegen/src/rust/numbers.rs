//! The table of tracking numbers' formats. Positions become offsets, which count from 0.

use proc_macro2::TokenStream;
use quote::quote;

use super::{option, variant};
use crate::codebook::{ALPHABET, Issuer, NumberFormat, Numbers, Post, Run};

pub(super) fn render(numbers: &Numbers) -> TokenStream {
    let mut issuers = Vec::new();
    for Issuer { code, name, source, url } in &numbers.carriers {
        let (source, url) = (option(source.as_ref()), option(url.as_ref()));
        let formats = numbers.formats.iter().filter(|own| own.carrier == *code).map(format);
        issuers.push(quote!(Issuer {
            code: #code, name: #name, source: #source, url: #url, formats: &[#(#formats),*],
        }));
    }
    let posts = numbers.posts.iter().map(|Post { country, source }| quote!((#country, #source)));
    quote! {
        const ALPHABET: &str = #ALPHABET;
        pub(super) static ISSUERS: &[Issuer] = &[#(#issuers),*];
        pub(super) static POSTS: &[(&str, &str)] = &[#(#posts),*];
    }
}

fn format(format: &NumberFormat) -> TokenStream {
    let NumberFormat { name, rank, holds_number, needs_letter, ends_in_country, .. } = format;
    let shapes = format.alternatives().into_iter().map(|runs| shape(&runs));
    let check = option(format.check.as_ref().map(|rule| check(format, rule)));
    let number = span(format.number_from, format.number_to);
    let number_prefix = format.number_prefix.as_deref().unwrap_or_default();
    quote!(NumberFormat {
        name: #name, shapes: &[#(#shapes),*], rank: #rank, check: #check, number: #number,
        number_prefix: #number_prefix, holds_number: #holds_number, needs_letter: #needs_letter,
        ends_in_country: #ends_in_country,
    })
}

fn shape(runs: &[Run]) -> TokenStream {
    let runs = runs.iter().map(|Run { set, min, max }| quote!(Run::new(#set, #min, #max)));
    quote!(&[#(#runs),*])
}

fn check(format: &NumberFormat, rule: &str) -> TokenStream {
    let (rule, span) = (variant(rule), span(format.checked_from, format.check_at));
    let prefixes = format.check_prefixes.clone().unwrap_or_else(|| vec![String::new()]);
    quote!(CheckDigit { rule: Rule::#rule, span: #span, prefixes: &[#(#prefixes),*] })
}

fn span(from: Option<usize>, to: Option<usize>) -> TokenStream {
    let (start, end) = (from.unwrap_or(1).saturating_sub(1), option(to));
    quote!(Span { start: #start, end: #end })
}
