//! The generator's one error: a place in the sources, and what is wrong there.

use std::fmt::{self, Display};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// A fault in `schema/` or `codebook/`.
#[derive(Debug)]
pub struct Error {
    place: String,
    message: String,
}

impl Error {
    pub(crate) fn new(place: impl Display, message: impl Display) -> Self {
        Self { place: place.to_string(), message: message.to_string() }
    }

    /// A fault in the row at `index`, which people count from one.
    pub(crate) fn in_row(file: &str, table: &str, index: usize, message: impl Display) -> Self {
        Self::new(format_args!("{file}, row {} of `{table}`", index + 1), message)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.message)
    }
}

impl std::error::Error for Error {}
