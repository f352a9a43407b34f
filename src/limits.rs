//! How much one document may hold. `docs/limits.md` has the reasons.

use crate::{Error, ErrorKind, Result};

/// The bounds on one document. Past one, it is refused with [`ErrorKind::TooLarge`].
///
/// ```
/// use otep::{Limits, Validator};
///
/// let validator = Validator::new().with_limits(Limits::new().with_document_bytes(4));
/// assert_eq!(validator.validate("[1, 2, 3]").errors()[0].rule, "too-large");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The size of a document. It may hold a value, element or cell for every 16 bytes of this, and
    /// a row or an item of an array for every 128.
    pub document_bytes: usize,
    /// The events of one timeline.
    pub events: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}

impl Limits {
    /// How deep JSON and XML may nest. A little more would be too deep for `serde_json` to read
    /// back once it is stored.
    pub(crate) const DEPTH: usize = 120;

    /// For what the crate has written itself.
    pub(crate) const NONE: Self = Self { document_bytes: usize::MAX, events: usize::MAX };

    /// Documents of 64 MiB, and timelines of 200,000 events.
    pub const fn new() -> Self {
        Self { document_bytes: 64 << 20, events: 200_000 }
    }

    /// Sets [`Self::document_bytes`].
    #[must_use]
    pub const fn with_document_bytes(self, document_bytes: usize) -> Self {
        Self { document_bytes, ..self }
    }

    /// Sets [`Self::events`].
    #[must_use]
    pub const fn with_events(self, events: usize) -> Self {
        Self { events, ..self }
    }

    /// A tiny value takes far more room in memory than in the text. A few always fit.
    pub(crate) fn values(&self) -> usize {
        (self.document_bytes / 16).max(1 << 16)
    }

    pub(crate) fn check_size(&self, bytes: usize) -> Result<()> {
        refuse_if(bytes > self.document_bytes, || self.oversize(self.document_bytes, "bytes"))
    }

    pub(crate) fn check_values(&self, values: usize) -> Result<()> {
        refuse_if(values > self.values(), || self.oversize(self.values(), "values"))
    }

    /// For rows, documents and items of arrays. Each can become an event, which takes far more
    /// room than a value.
    pub(crate) fn check_items(&self, items: usize) -> Result<()> {
        refuse_if(items > self.values() / 8, || self.oversize(self.values() / 8, "rows or items"))
    }

    pub(crate) fn check_events(&self, events: usize) -> Result<()> {
        refuse_if(events > self.events, || {
            format!(
                "the timeline has more than {} events; split it, or raise `--max-events`",
                self.events
            )
        })
    }

    pub(crate) fn check_depth(depth: usize) -> Result<()> {
        refuse_if(depth > Self::DEPTH, || {
            format!("the document is nested more than {} levels deep", Self::DEPTH)
        })
    }

    fn oversize(&self, limit: usize, unit: &str) -> String {
        format!(
            "the document has more than {limit} {unit}; split it, as into JSON Lines, or raise `--max-document`"
        )
    }
}

#[inline]
fn refuse_if(is_past: bool, message: impl FnOnce() -> String) -> Result<()> {
    if is_past { Err(Error::new(ErrorKind::TooLarge, message())) } else { Ok(()) }
}
