//! AfterShip's tracking object.

#[cfg(feature = "read")]
mod read;
mod write;

#[cfg(feature = "read")]
pub(crate) use read::SOURCE;
pub(crate) use write::TARGET;
