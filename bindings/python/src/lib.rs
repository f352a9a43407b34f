//! `otep._native`, which the Python package wraps. `otep/_native.pyi` has its types.
//!
//! Timelines stay in Rust. Smaller values cross as JSON, and only when Python asks for them.

mod error;
mod file;
mod producer;
mod read;
mod timeline;

use otep::{Format, Moment, Profile, SourceFormat, Validator};
use pyo3::prelude::*;
use serde_json::json;

use crate::error::{Result, advice, in_keyword, to_json};

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<producer::Producer>()?;
    module.add_class::<read::Reader>()?;
    module.add_class::<read::Reading>()?;
    module.add_class::<read::Stream>()?;
    module.add_class::<timeline::Timeline>()?;
    module.add_function(wrap_pyfunction!(canonical_time, module)?)?;
    module.add_function(wrap_pyfunction!(detect, module)?)?;
    module.add_function(wrap_pyfunction!(file::decode, module)?)?;
    module.add_function(wrap_pyfunction!(format_options, module)?)?;
    module.add_function(wrap_pyfunction!(formats, module)?)?;
    module.add_function(wrap_pyfunction!(timeline::merge, module)?)?;
    module.add_function(wrap_pyfunction!(sources, module)?)?;
    module.add_function(wrap_pyfunction!(validate, module)?)
}

/// A date or a time in any form of ISO 8601, written in the usual one.
#[pyfunction]
fn canonical_time(text: &str) -> Result<String> {
    Ok(text.parse::<Moment>()?.to_string())
}

/// The candidates for a tracking number, as JSON.
#[pyfunction]
fn detect(number: &str) -> Result<String> {
    let mut candidates = Vec::new();
    for candidate in otep::detect(number) {
        candidates.push(json!({
            "carrier": candidate.carrier(),
            "name": candidate.name(),
            "format": candidate.format(),
            "check": candidate.check().as_str(),
            "number": candidate.number(),
            "source": candidate.source(),
            "tracking_url": candidate.tracking_url(),
        }));
    }
    to_json(&candidates)
}

/// Each option of a format: its key, what to give, and whether it is required.
#[pyfunction]
fn format_options(format: &str) -> Result<Vec<(&'static str, &'static str, bool)>> {
    let options = format.parse::<Format>()?.options();
    Ok(options.map(|option| (option.key, option.about, option.required)).collect())
}

/// The names of the formats.
#[pyfunction]
fn formats() -> Vec<&'static str> {
    Format::ALL.iter().map(|format| format.as_str()).collect()
}

/// The names of the sources.
#[pyfunction]
fn sources() -> Vec<&'static str> {
    SourceFormat::ALL.iter().map(|source| source.as_str()).collect()
}

/// The report on a document, as JSON.
#[pyfunction]
fn validate(py: Python<'_>, text: &str, profiles: Vec<String>) -> Result<String> {
    let mut validator = Validator::new();
    for text in &profiles {
        validator = validator.with_profile(profile(text)?);
    }
    py.detach(|| to_json(&validator.validate(text).with_advice(advice)))
}

/// A built-in profile by its name, or another from its JSON.
fn profile(text: &str) -> otep::Result<Profile> {
    match Profile::built_in().iter().find(|profile| profile.name() == text) {
        Some(profile) => Ok(profile.clone()),
        None => Profile::from_json(text).map_err(|e| in_keyword("profiles", &e)),
    }
}
