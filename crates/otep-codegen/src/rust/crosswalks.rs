//! The rules of each crosswalk.

use heck::ToShoutySnakeCase;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{option, rule_index, variant};
use crate::codebook::{Crosswalk, Outcome, Rule};

pub(super) fn crosswalks(crosswalks: &[Crosswalk]) -> TokenStream {
    crosswalks.iter().map(crosswalk).collect()
}

/// Each source's `api`, as the text of one JSON array.
pub(super) fn apis(crosswalks: &[Crosswalk]) -> TokenStream {
    let mut rows = Vec::new();
    for Crosswalk { name, title, api, .. } in crosswalks {
        if let Some(api) = api {
            rows.push(serde_json::json!({"name": name, "title": title, "api": api}));
        }
    }
    let text = serde_json::Value::Array(rows).to_string();
    quote! {
        /// How to call each source, for `otep-live`. Its shape is no stable API.
        #[doc(hidden)]
        pub const APIS: &str = #text;
    }
}

fn crosswalk(crosswalk: &Crosswalk) -> TokenStream {
    let name = &crosswalk.name;
    let ident = crosswalk_ident(name);
    let carrier = option(crosswalk.carrier.as_ref());
    let zone = option(crosswalk.zone.as_ref());
    let fields = crosswalk.fields.keys();
    let wording = &crosswalk.phrases;
    let rules = crosswalk.rules.iter().map(rule);
    let index = rule_index::render(&crosswalk.rules);
    let fallback = match crosswalk.falls_back_on.as_deref().map(crosswalk_ident) {
        Some(base) => quote!(Some(&#base)),
        None => quote!(None),
    };
    let feature = feature_of(crosswalk);
    quote! {
        #[cfg(feature = #feature)]
        pub(crate) static #ident: BuiltIn = BuiltIn {
            name: #name, carrier: #carrier, zone: #zone,
            fields: &[#(#fields),*], wording: &[#(#wording),*],
            rules: &[#(#rules),*], index: #index, fallback: #fallback,
        };
    }
}

/// The Cargo feature that brings the reader which uses a crosswalk.
fn feature_of(crosswalk: &Crosswalk) -> &'static str {
    match crosswalk.name.as_str() {
        "csv" => "csv",
        "onerecord" => "jsonld",
        "otm" => "otm",
        "dcsa" | "iftsta" | "x12-214" | "x12-315" => "freight",
        _ if crosswalk.sources.is_empty() => "read",
        _ => "carriers",
    }
}

/// The name of a crosswalk's static. An identifier cannot start with a digit, as `17track` does.
pub(super) fn crosswalk_ident(name: &str) -> Ident {
    let underscore = if name.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
    format_ident!("{underscore}{}", name.to_shouty_snake_case())
}

fn rule(rule: &Rule) -> TokenStream {
    let when = rule.when.iter().map(|(field, patterns)| {
        let patterns = patterns.as_slice();
        quote!((#field, &[#(#patterns),*]))
    });
    let meaning = meaning(&rule.outcome);
    quote!((&[#(#when),*], #meaning))
}

pub(super) fn meaning(outcome: &Outcome) -> TokenStream {
    let status = optional_variant(quote!(StatusCode), outcome.status.as_deref());
    let reason = optional_variant(quote!(IncidentReason), outcome.reason.as_deref());
    let detail = optional_variant(quote!(Detail), outcome.detail.as_deref());
    let Outcome { coarse, recipient, .. } = outcome;
    quote! {
        Meaning {
            status: #status, reason: #reason, detail: #detail,
            is_coarse: #coarse, shows_recipient: #recipient,
        }
    }
}

fn optional_variant(vocabulary: TokenStream, code: Option<&str>) -> TokenStream {
    option(code.map(variant).map(|variant| quote!(#vocabulary::#variant)))
}
