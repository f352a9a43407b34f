//! The SDK, tested through its public API.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod anonymous;
mod carriers;
mod codebook;
mod commerce;
mod crosswalks;
mod csv;
mod dcsa;
mod documents;
mod endings;
mod epcis;
mod errors;
mod iftsta;
mod layers;
mod layouts;
mod limits;
mod model;
mod normalize;
mod numbers;
mod otm;
mod packed;
mod place_codes;
mod polls;
mod producer;
mod profiles;
mod properties;
mod read_epcis;
mod read_epcis_xml;
mod read_otep;
mod read_standards;
mod round_trips;
mod samples;
mod short_cuts;
mod silence;
mod snapshots;
mod sources;
mod state;
mod support;
mod times;
mod ups;
mod validate;
mod workbooks;
mod x12;
mod zones;
