//! The SDK's errors as `otep.Error`, with advice that names Python's keywords.

use otep::{ErrorKind, Remedy};
use pyo3::prelude::*;
use serde::Serialize;

pub(crate) type Result<T> = std::result::Result<T, Failure>;

/// An error of the SDK, and where in its file it is.
#[derive(Clone)]
pub(crate) struct Failure {
    pub error: otep::Error,
    pub position: Option<(usize, usize)>,
}

impl Failure {
    pub fn to_exception<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let error = self.error.clone().with_advice(advice);
        let arguments = (
            error.message().replace("`with_reopen`", "`reopen=`"),
            snake_case(error.kind()),
            error.remedy().map(snake_case),
            error.subject(),
            self.position,
            error.missing_options().to_vec(),
        );
        py.import("otep._error")?.getattr("Error")?.call1(arguments)
    }
}

impl From<otep::Error> for Failure {
    fn from(error: otep::Error) -> Self {
        Self { position: error.position(), error }
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        Python::attach(|py| failure.to_exception(py).map_or_else(|cause| cause, Self::from_value))
    }
}

/// The name of a variant, so that one that the SDK adds needs no line here.
fn snake_case(variant: impl std::fmt::Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars() {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}

pub(crate) fn advice(remedy: Remedy) -> Option<&'static str> {
    let words = match remedy {
        Remedy::Source => "check `source=`",
        Remedy::Crosswalk => "use `crosswalks=`; to read a file, give a `pathlib.Path`",
        Remedy::TimeZone => "as in `timezone=\"America/Toronto\"`",
        Remedy::DateOrder => "use `date_order=\"dmy\"`, `\"mdy\"` or `\"ymd\"`",
        Remedy::TrackingNumber => "use `tracking_number=`",
        Remedy::ObservedAt => "use `observed_at=`",
        Remedy::Forecasts => "`forecasts=True` keeps those",
        Remedy::Profile => "use `profiles=`",
        Remedy::OtmResource => "as in `otm_resource=\"trips\"`",
        Remedy::DocumentLimit => "`otep.read` takes `max_document_bytes=`",
        Remedy::EventLimit => "`otep.read` takes `max_events=`",
        Remedy::FormatOptions => "as keywords of `project`",
        Remedy::Repair => "`otep.read` repairs it",
        Remedy::Sheet => "use `sheet=`",
        Remedy::Encoding => "`encoding=` names another",
        _ => return None,
    };
    Some(words)
}

/// An error in the JSON that a keyword was given, told apart from one in the document.
pub(crate) fn in_keyword(keyword: &str, cause: &otep::Error) -> otep::Error {
    otep::Error::new(cause.kind(), format!("`{keyword}`: {cause}"))
}

pub(crate) fn to_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(invalid)
}

pub(crate) fn from_json<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(invalid)
}

fn invalid(cause: serde_json::Error) -> Failure {
    otep::Error::new(ErrorKind::Invalid, cause.to_string()).into()
}
