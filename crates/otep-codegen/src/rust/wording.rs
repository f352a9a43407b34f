//! The tables of wording for buyers.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::option;
use crate::codebook::{Wording, Words};

pub(super) fn render(wordings: &[Wording]) -> TokenStream {
    let mut statics = Vec::new();
    let mut names = Vec::new();
    for Wording { language, name, states, statuses, phases, details, reasons, .. } in wordings {
        let static_name = format_ident!("{}", language.to_uppercase());
        let [states, statuses, phases, details, reasons] =
            [states, statuses, phases, details, reasons].map(|rows| table(rows));
        statics.push(quote! {
            static #static_name: Wording = Wording {
                language: #language, name: #name, states: #states, statuses: #statuses,
                phases: #phases, details: #details, reasons: #reasons,
            };
        });
        names.push(static_name);
    }
    quote! {
        #(#statics)*
        static WORDINGS: &[&Wording] = &[#(&#names),*];
    }
}

fn table(rows: &[Words]) -> TokenStream {
    let rows = rows.iter().map(|Words { code, text, next }| {
        let next = option(next.as_ref());
        quote!((#code, Words { text: #text, next_step: #next }))
    });
    quote!(&[#(#rows),*])
}
