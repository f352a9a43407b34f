//! The one error type of the crate.

use std::{fmt, time::Duration};

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a source could not be asked, or gave no answer about any number.
///
/// It never holds a credential or a token, so it is safe to log.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    retry_after: Option<Duration>,
    is_source_fault: bool,
}

/// The kinds of [`Error`] that a program may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source's credentials are not set. The message names their variables.
    NoCredentials,
    /// The number has no known format, or its carrier has no API that this crate calls.
    UnknownCarrier,
    /// The source refused the token. It has been dropped, so the next call fetches another.
    TokenExpired,
    /// The source refused the credentials.
    Unauthorized,
    /// Too many calls were made, or a quota is spent.
    RateLimited,
    /// The source could not be reached, or failed. A later call may work.
    Unavailable,
    /// The source refused the request, as for a wrong URL. The same call would fail again.
    Refused,
    /// A number, a setting or a file is malformed.
    Invalid,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), retry_after: None, is_source_fault: false }
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn with_retry_after(self, retry_after: Option<Duration>) -> Self {
        Self { retry_after, ..self }
    }

    /// Ends the message with what to do.
    pub(crate) fn with_advice(self, advice: impl fmt::Display) -> Self {
        Self { message: format!("{}; {advice}", self.message), ..self }
    }

    /// Starts the message with what was being done.
    pub(crate) fn with_context(self, context: &str) -> Self {
        Self { message: format!("{context}: {}", self.message), ..self }
    }

    pub(crate) fn with_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    pub(crate) fn for_whole_source(self) -> Self {
        Self { is_source_fault: true, ..self }
    }

    /// Whether every number of the source would fail alike, so that no number is to blame: the URL
    /// is wrong or redirects, the credentials are missing or refused, or no token could be had.
    ///
    /// It is false for a tracking call that was throttled or failed, which [`Error::kind`] tells.
    pub fn is_source_fault(&self) -> bool {
        self.is_source_fault
            || matches!(self.kind, ErrorKind::NoCredentials | ErrorKind::Unauthorized)
    }

    /// The kind of fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// How long the source asked us to wait, if it said.
    pub fn retry_after(&self) -> Option<Duration> {
        self.retry_after
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
