//! The list of sources, and how one is detected.

use std::{fmt, str::FromStr};

use super::{Batch, Reader, crosswalk::BuiltIn};
use crate::{
    Error, ErrorKind, Result, SourceType,
    error::{Quoted, listing},
    formats::table::describing,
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
    /// An object whose one member is the root element.
    Xml,
    /// A string that holds the whole text.
    Text,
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
    "carriers" UpsXml "ups-xml" "UPS's XML tracking replies." => crate::carriers::ups::XML;
    "carriers" Fedex "fedex" "The FedEx Track API." => crate::carriers::fedex::SOURCE;
    "carriers" FedexXml "fedex-xml" "FedEx's XML and SOAP tracking replies." => crate::carriers::fedex::XML;
    "carriers" Usps "usps" "USPS Tracking v3." => crate::carriers::usps::SOURCE;
    "carriers" UspsXml "usps-xml" "USPS Web Tools tracking replies." => crate::carriers::usps::XML;
    "carriers" Dhl "dhl" "DHL Unified Tracking." => crate::carriers::dhl::SOURCE;
    "carriers" CanadaPost "canadapost" "Canada Post's tracking details." => crate::carriers::canadapost::SOURCE;
    "carriers" EasyPost "easypost" "EasyPost trackers, lists and webhooks." => crate::carriers::easypost::SOURCE;
    "carriers" Shippo "shippo" "Shippo tracks and webhooks." => crate::carriers::shippo::SOURCE;
    "carriers" SeventeenTrack "17track" "17TRACK v2 replies and webhooks." => crate::carriers::seventeen_track::SOURCE;
    "carriers" AusPost "auspost" "Australia Post tracking results." => crate::carriers::auspost::SOURCE;
    "carriers" RoyalMail "royalmail" "Royal Mail Tracking v2, events and summaries." => crate::carriers::royalmail::SOURCE;
    "carriers" PostNl "postnl" "PostNL complete and current statuses." => crate::carriers::postnl::SOURCE;
    "carriers" Dpd "dpd" "DPD's ParcelLifeCycle service." => crate::carriers::dpd::SOURCE;
    "carriers" Gls "gls" "GLS Track and Trace." => crate::carriers::gls::SOURCE;
    "carriers" Purolator "purolator" "Purolator's tracking service." => crate::carriers::purolator::SOURCE;
    "carriers" LaPoste "laposte" "La Poste Suivi v2." => crate::carriers::laposte::SOURCE;
    "read" Epcis "epcis" "GS1 EPCIS 2.0 documents, query results and events." => crate::formats::epcis::SOURCE;
    "jsonld" OneRecord "onerecord" "IATA ONE Record logistics events." => crate::formats::onerecord::SOURCE;
    "read" UnCefact "uncefact" "UN/CEFACT Consignment Status Reports." => crate::formats::uncefact::SOURCE;
    "otm" Otm "otm" "Open Trip Model 5.7 trips, orders and consignments." => crate::formats::otm::SOURCE;
    "read" AfterShip "aftership" "AfterShip trackings, current and legacy." => crate::formats::aftership::SOURCE;
    "read" Shopify "shopify" "Shopify fulfillment events, from GraphQL or REST." => crate::formats::shopify::SOURCE;
    "csv" Csv "csv" "A table with one event in each row." => crate::formats::table::CSV;
    "read" Custom "custom" "JSON whose layout a [`Crosswalk`](crate::Crosswalk) describes." => crate::formats::table::DESCRIBED;
}

impl SourceFormat {
    /// What people call it.
    pub fn title(self) -> &'static str {
        self.definition().title
    }

    /// The source that a document comes from, among those that the reader allows.
    pub(super) fn detect(json: &Json<'_>, syntax: Syntax, reader: &Reader) -> Option<Self> {
        // An OTM entity can be as bare as an id, so the user's word is all that there is to go by.
        #[cfg(feature = "otm")]
        if reader.source == Some(Self::Otm) && json.first().is_object() && syntax == Syntax::Json {
            return reader.source;
        }
        let is_allowed = |source: &Self| reader.source.is_none_or(|only| only == *source);
        let is_described = || syntax == Syntax::Json && describing(json, reader).is_some();
        let mut candidates = Self::ALL.iter().copied().filter(is_allowed);
        (Some(Self::Custom).filter(|custom| is_allowed(custom) && is_described())).or_else(|| {
            candidates.find(|s| s.definition().syntax == syntax && (s.definition().detect)(json))
        })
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
