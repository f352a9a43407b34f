//! Building a timeline from a program's own events.

use otep::{Event, Source};
use pyo3::prelude::*;

use crate::{
    error::{Result, from_json},
    profile,
    timeline::Timeline,
};

/// The SDK's producer.
#[pyclass(module = "otep._native")]
pub(crate) struct Producer(otep::Producer);

#[pymethods]
impl Producer {
    #[new]
    fn new(
        timeline: &Bound<'_, Timeline>,
        source: &str,
        own_profile: Option<&str>,
    ) -> Result<Self> {
        let source: Source = from_json(source)?;
        let mut producer = otep::Producer::resume(timeline.get().0.clone(), source);
        if let Some(text) = own_profile {
            producer = producer.with_profile(profile(text)?);
        }
        Ok(Self(producer))
    }

    fn push(&mut self, event: &str) -> Result<()> {
        self.0.push(Event::from_json(event)?)?;
        Ok(())
    }

    fn observe(&mut self, status: &str, at: &str) -> Result<()> {
        self.0.observe(status.into(), at.parse()?)?;
        Ok(())
    }

    fn timeline(&self) -> Timeline {
        Timeline(self.0.timeline().clone())
    }
}
