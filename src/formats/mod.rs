//! One module for each format. A format knows the model, and never another format.

pub(crate) mod epcis;
#[cfg(feature = "read")]
pub(crate) mod otep;
mod terms;

/// The tables of `codebook/mappings/`.
mod mappings {
    pub(super) use crate::project::{Mapping, Refine};

    include!(concat!(env!("OUT_DIR"), "/mappings.rs"));
}
