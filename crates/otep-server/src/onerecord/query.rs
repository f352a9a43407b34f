//! The query of a request that takes each of a few parameters once.

use super::protocol::invalid_query;
use crate::http::Problem;

/// The most items in one answer of a paged list.
pub(super) const PAGE: i64 = 100;

pub(super) struct Parameters(Vec<(String, String)>);

impl Parameters {
    /// One that is not `known` is refused, since its sender would take it to have been heeded.
    pub fn new(parameters: Vec<(String, String)>, known: &[&str]) -> Result<Self, Problem> {
        for (index, (key, _)) in parameters.iter().enumerate() {
            if !known.contains(&key.as_str()) {
                let known = known.join(", ");
                return Err(invalid_query(format!("`{key:.100}` is unknown; use {known}")));
            }
            if parameters.iter().take(index).any(|(earlier, _)| earlier == key) {
                return Err(invalid_query(format!("`{key}` is given twice")));
            }
        }
        Ok(Self(parameters))
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn required(&self, name: &str) -> Result<&str, Problem> {
        self.get(name).ok_or_else(|| invalid_query(format!("the parameter `{name}` is missing")))
    }

    /// `skip` and `limit`.
    pub fn page(&self) -> Result<(i64, i64), Problem> {
        Ok((self.count("skip")?.unwrap_or(0), self.count("limit")?.unwrap_or(PAGE).min(PAGE)))
    }

    fn count(&self, name: &str) -> Result<Option<i64>, Problem> {
        match self.get(name).map(str::parse::<u32>) {
            None => Ok(None),
            Some(Ok(count)) => Ok(Some(count.into())),
            Some(Err(_)) => Err(invalid_query(format!("`{name}` must be a whole number"))),
        }
    }
}
