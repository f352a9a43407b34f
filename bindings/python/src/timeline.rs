//! A timeline that stays in Rust.

use otep::{Accounts, AnonymizeOptions, Format, FormatOptions, Merger, StatusCode};
use pyo3::prelude::*;

use crate::{
    error::{Result, advice, to_json},
    profile,
};

/// The SDK's timeline.
#[pyclass(frozen, module = "otep._native")]
pub(crate) struct Timeline(pub otep::Timeline);

#[pymethods]
impl Timeline {
    #[new]
    fn new(py: Python<'_>, text: &str) -> Result<Self> {
        Ok(Self(py.detach(|| otep::Timeline::from_json(text))?))
    }

    fn to_json(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.to_json())
    }

    fn current_status(&self) -> Option<&str> {
        self.0.current_status.as_ref().map(StatusCode::as_str)
    }

    fn subject_json(&self) -> Result<String> {
        to_json(&self.0.subject)
    }

    fn subject_label(&self) -> String {
        self.0.subject.to_string()
    }

    fn event_count(&self) -> usize {
        self.0.events.len()
    }

    fn state(&self) -> String {
        self.0.state().to_string()
    }

    fn anonymized(&self, text: bool) -> Self {
        Self(self.0.clone().anonymized_with(&AnonymizeOptions::new().with_text(text)))
    }

    /// The document, its media type, and JSON with its skips and notices.
    fn project(
        &self,
        py: Python<'_>,
        format: &str,
        options: Vec<(String, String)>,
    ) -> Result<(String, &'static str, String)> {
        let format: Format = format.parse()?;
        let mut settings = FormatOptions::new();
        for (key, value) in &options {
            settings.set(key, value)?;
        }
        let projection = py.detach(|| self.0.project_with(format, &settings))?;
        let mut accounts = Accounts::default();
        accounts.skipped = projection.skipped().to_vec();
        accounts.notices = projection.notices().to_vec();
        let media_type = projection.media_type();
        Ok((projection.into_document(), media_type, to_json(&accounts.with_advice(advice))?))
    }
}

/// One timeline for each subject.
#[pyfunction]
pub(crate) fn merge(
    py: Python<'_>,
    timelines: Vec<Py<Timeline>>,
    profiles: Vec<String>,
) -> Result<Vec<Timeline>> {
    let mut merger = Merger::new();
    for text in &profiles {
        merger = merger.with_profile(profile(text)?);
    }
    let merged = py.detach(|| {
        merger.extend(timelines.iter().map(|timeline| timeline.get().0.clone()));
        merger.finish()
    });
    Ok(merged.timelines.into_iter().map(Timeline).collect())
}
