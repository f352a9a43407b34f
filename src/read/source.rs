//! The list of sources, and how one is detected.

use std::{fmt, str::FromStr};

use super::{Batch, crosswalk::BuiltIn};
use crate::{
    Error, ErrorKind, Result, SourceType,
    error::{Quoted, listing},
    json::Json,
};

/// All that the shared steps need to know of a source.
pub(crate) struct Definition {
    pub title: &'static str,
    pub syntax: Syntax,
    /// The `source.type` of its events, unless they state their own.
    pub kind: SourceType,
    pub crosswalk: Option<&'static BuiltIn>,
    /// Whether a document is this source's, be it a result or an error.
    pub detect: fn(&Json<'_>) -> bool,
    pub read: fn(Json<'_>, &mut Batch<'_>),
}

/// How a document is written. Each syntax is parsed to the same tree.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Syntax {
    Json,
}

macro_rules! sources {
    ($($feature:literal $variant:ident $name:literal $about:literal => $definition:path;)*) => {
        /// A format that a [`Reader`](super::Reader) reads. Some need a cargo feature.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum SourceFormat {
            $(#[doc = $about] #[cfg(feature = $feature)] $variant,)*
        }

        impl SourceFormat {
            /// Every source, in the order that detection tries them.
            pub const ALL: &'static [Self] = &[$(#[cfg(feature = $feature)] Self::$variant,)*];

            /// The name that `--from` takes.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(#[cfg(feature = $feature)] Self::$variant => $name,)*
                }
            }

            pub(crate) fn definition(self) -> &'static Definition {
                match self {
                    $(#[cfg(feature = $feature)] Self::$variant => &$definition,)*
                }
            }
        }
    };
}

sources! {
    "read" Otep "otep" "OTEP timelines, or a bare list of events." => crate::formats::otep::SOURCE;
    "carriers" Ups "ups" "The UPS Track API." => crate::carriers::ups::SOURCE;
    "read" Epcis "epcis" "GS1 EPCIS 2.0 documents, query results and events." => crate::formats::epcis::SOURCE;
    "jsonld" OneRecord "onerecord" "IATA ONE Record logistics events." => crate::formats::onerecord::SOURCE;
    "read" UnCefact "uncefact" "UN/CEFACT Consignment Status Reports." => crate::formats::uncefact::SOURCE;
    "read" AfterShip "aftership" "AfterShip trackings, current and legacy." => crate::formats::aftership::SOURCE;
    "read" Shopify "shopify" "Shopify fulfillment events, from GraphQL or REST." => crate::formats::shopify::SOURCE;
}

impl SourceFormat {
    /// What people call it.
    pub fn title(self) -> &'static str {
        self.definition().title
    }

    /// The source that a document comes from. With `only`, no other is considered.
    pub(super) fn detect(json: &Json<'_>, syntax: Syntax, only: Option<Self>) -> Option<Self> {
        let mut candidates = Self::ALL.iter().copied().filter(|s| only.is_none_or(|o| o == *s));
        candidates.find(|s| s.definition().syntax == syntax && (s.definition().detect)(json))
    }
}

impl FromStr for SourceFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.iter().find(|source| source.as_str().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| {
            let (name, known) = (Quoted(name), listing(Self::ALL, "or"));
            Error::new(ErrorKind::InvalidOption, format!("unknown source {name}; use {known}"))
        })
    }
}

impl fmt::Display for SourceFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
