//! An object of options, taken one by one.

use std::str::FromStr;

use otep::{Error, ErrorKind, FormatOptions, Limits, Profile, Result};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

pub struct Options {
    given: Map<String, Value>,
    /// The keys that were asked for, to list when another is left over.
    known: Vec<&'static str>,
}

impl Options {
    pub fn from_json(text: &str) -> Result<Self> {
        let mut given: Map<String, Value> = serde_json::from_str(text)
            .map_err(|_| invalid("the options must be a plain object, not nested too deep"))?;
        given.retain(|_, value| !value.is_null());
        Ok(Self { given, known: Vec::new() })
    }

    /// `expected` says what the option takes, for the error.
    pub fn take<T: DeserializeOwned>(
        &mut self,
        key: &'static str,
        expected: &str,
    ) -> Result<Option<T>> {
        self.known.push(key);
        let value = self.given.remove(key).map(serde_json::from_value).transpose();
        value.map_err(|_| invalid(format!("option `{key}` takes {expected}")))
    }

    pub fn flag(&mut self, key: &'static str) -> Result<bool> {
        Ok(self.take(key, "true or false")?.unwrap_or(false))
    }

    pub fn parse<T: FromStr<Err = Error>>(&mut self, key: &'static str) -> Result<Option<T>> {
        let text = self.take::<String>(key, "a string")?;
        let parsed = text.map(|text| text.parse::<T>()).transpose();
        parsed.map_err(|error| invalid(format!("option `{key}`: {error}")))
    }

    /// A list of files, each as its text or as an object.
    pub fn files<T>(&mut self, key: &'static str, parse: fn(&str) -> Result<T>) -> Result<Vec<T>> {
        let given = self.take::<Vec<Value>>(key, "an array of objects or JSON texts")?;
        let mut files = Vec::new();
        for (index, file) in given.unwrap_or_default().iter().enumerate() {
            let parsed = parse(&as_text(file));
            files.push(parsed.map_err(|error| invalid(format!("`{key}[{index}]`: {error}")))?);
        }
        Ok(files)
    }

    pub fn profiles(&mut self) -> Result<Vec<Profile>> {
        self.files("profiles", Profile::from_json)
    }

    pub fn limits(&mut self) -> Result<Limits> {
        let mut limits = Limits::new();
        if let Some(bytes) = self.take("max_document", "a whole number of bytes")? {
            limits = limits.with_document_bytes(bytes);
        }
        if let Some(events) = self.take("max_events", "a whole number")? {
            limits = limits.with_events(events);
        }
        Ok(limits)
    }

    /// Refuses an option that nothing took.
    pub fn finish(self) -> Result<()> {
        let Some(key) = self.given.keys().next() else {
            return Ok(());
        };
        Err(invalid(format!("unknown option `{key:.64}`; use `{}`", self.known.join("`, `"))))
    }

    pub fn into_format_options(self) -> Result<FormatOptions> {
        let mut options = FormatOptions::new();
        for (key, value) in &self.given {
            let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            if items.iter().any(|item| item.is_object() || item.is_array() || item.is_null()) {
                let expected = "a string, a number, a boolean or an array of those";
                return Err(invalid(format!("option `{key:.64}` takes {expected}")));
            }
            options.set(key, &items.iter().map(as_text).collect::<Vec<_>>().join(","))?;
        }
        Ok(options)
    }
}

/// A string as it is, and anything else as JSON.
pub fn as_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidOption, message)
}
