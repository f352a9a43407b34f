//! The generator's one error: a list of places in the sources, and what is wrong at each.

use std::fmt::{self, Display};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// One or more faults in `schema/` or `codebook/`. It displays one to a line.
#[derive(Debug)]
pub struct Error {
    faults: Vec<Fault>,
}

#[derive(Debug)]
struct Fault {
    place: String,
    message: String,
}

impl Error {
    pub(crate) fn new(place: impl Display, message: impl Display) -> Self {
        Self { faults: vec![Fault { place: place.to_string(), message: message.to_string() }] }
    }

    /// A fault in the row at `index`, which people count from one.
    pub(crate) fn in_row(file: &str, table: &str, index: usize, message: impl Display) -> Self {
        Self::new(format_args!("{file}, row {} of `{table}`", index + 1), message)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, Fault { place, message }) in self.faults.iter().enumerate() {
            if index > 0 {
                writeln!(f)?;
            }
            write!(f, "{place}: {message}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

/// Collects errors while checking goes on, so that one build reports them all.
#[derive(Default)]
pub(crate) struct Faults(Vec<Fault>);

impl Faults {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn push(&mut self, error: Error) {
        self.0.extend(error.faults);
    }

    /// Returns the value, or records the error and returns `None`.
    pub fn record<T>(&mut self, result: Result<T>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(error) => {
                self.push(error);
                None
            }
        }
    }

    /// Returns the value, or records the error and returns an empty value to go on with.
    pub fn or_default<T: Default>(&mut self, result: Result<T>) -> T {
        self.record(result).unwrap_or_default()
    }

    /// Returns `value` only if no fault was recorded.
    pub fn into_result<T>(self, value: T) -> Result<T> {
        if self.0.is_empty() { Ok(value) } else { Err(Error { faults: self.0 }) }
    }
}

/// Both values, or the faults of whichever failed.
pub(crate) fn both<A, B>(first: Result<A>, second: Result<B>) -> Result<(A, B)> {
    match (first, second) {
        (Ok(first), Ok(second)) => Ok((first, second)),
        (Err(error), Ok(_)) | (Ok(_), Err(error)) => Err(error),
        (Err(mut error), Err(more)) => {
            error.faults.extend(more.faults);
            Err(error)
        }
    }
}
