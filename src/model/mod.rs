//! The protocol's nouns. Their shapes are generated from the schema; their behaviour is next door.

pub(crate) mod anonymous;
mod behaviour;
pub(crate) mod carrier;
mod codes;
pub(crate) mod gs1;
pub(crate) mod ids;
mod key;
pub(crate) mod places;
pub(crate) mod profile;
pub(crate) mod shapes;
mod state;
mod wording;

use std::collections::BTreeMap;

pub use anonymous::AnonymizeOptions;
pub use carrier::Carrier;
pub use codes::*;
pub use key::EventKey;
pub use profile::{Profile, ProfileStatus};
use serde_json::{Map, Value};
pub use state::State;
pub use wording::{Wording, Words};

use crate::{
    Moment, Timestamp,
    json::direct::{Direct, direct},
};

include!(concat!(env!("OUT_DIR"), "/types.rs"));
