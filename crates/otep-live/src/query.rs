//! What to ask, and what came of it.

use otep::Reading;

/// A number to track.
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) number: String,
    pub(crate) carrier: Option<String>,
    pub(crate) via: Option<String>,
    pub(crate) registers: bool,
}

impl Query {
    /// Its carrier is detected, unless one is named.
    pub fn new(number: impl Into<String>) -> Self {
        Self { number: number.into(), carrier: None, via: None, registers: false }
    }

    /// Names the carrier, such as `ups` or `Canada Post`.
    #[must_use]
    pub fn with_carrier(self, carrier: impl Into<String>) -> Self {
        Self { carrier: Some(carrier.into()), ..self }
    }

    /// Asks an aggregator, such as `easypost`, and not the carrier.
    #[must_use]
    pub fn with_via(self, aggregator: impl Into<String>) -> Self {
        Self { via: Some(aggregator.into()), ..self }
    }

    /// Whether to register the number with the aggregator, which can cost money. The default is no.
    #[must_use]
    pub fn with_register(self, registers: bool) -> Self {
        Self { registers, ..self }
    }
}

/// What a source said about one number.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "most outcomes are the large one")]
pub enum Outcome {
    /// Its timeline, or one for each piece of the shipment.
    Found(Reading),
    /// The source does not know it. A new label can take hours to appear.
    NotFound,
    /// The aggregator does not follow it. [`Query::with_register`] would make it.
    NotRegistered,
    /// The source gave an error for this number, or an answer that cannot be read.
    Failed(String),
}

impl Outcome {
    /// The kind of the notice in a reading whose reply never names the number that was asked for.
    pub const OTHER_NUMBER: &str = "other-number";
}
