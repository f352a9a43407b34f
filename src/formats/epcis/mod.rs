//! GS1 EPCIS 2.0, in its JSON-LD form.

mod hash;
mod write;

pub use hash::epcis_event_id;
pub(crate) use write::TARGET;
