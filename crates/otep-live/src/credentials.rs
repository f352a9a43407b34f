//! Keys and settings for each source, named as environment variables are.

use std::{collections::BTreeMap, env, fmt, fs, path::Path};

use crate::{Error, Result};

const PREFIX: &str = "OTEP_";

/// Other prefixes for `OTEP_17TRACK_`, for tools that want each word to start with a letter.
const SPELLINGS_OF_17TRACK: [&str; 2] = ["OTEP_SEVENTEENTRACK_", "OTEP_TRACK17_"];

/// The values of `OTEP_<SOURCE>_<SUFFIX>`, such as `OTEP_UPS_CLIENT_ID`. A later value replaces an
/// earlier one. `Debug` shows only the names.
///
/// ```
/// let credentials = otep_live::Credentials::new().with("OTEP_DHL_API_KEY", "demo-key");
/// assert_eq!(credentials.get("dhl", "API_KEY"), Some("demo-key"));
/// assert!(!format!("{credentials:?}").contains("demo-key"));
/// ```
#[derive(Clone, Default)]
pub struct Credentials(BTreeMap<String, String>);

impl Credentials {
    /// None at all.
    pub fn new() -> Self {
        Self::default()
    }

    /// Those of the environment.
    pub fn from_env() -> Self {
        let mut credentials = Self::new();
        for (name, value) in env::vars_os() {
            if let Some(name) = name.to_str().filter(|name| name.starts_with(PREFIX)) {
                credentials = credentials.with(name, value.to_string_lossy());
            }
        }
        credentials
    }

    /// Adds those of a file with a `NAME=value` on each line. As in a shell, a line may start with
    /// `export`, a value may be in quotes, and `#` starts a comment. Nothing is expanded.
    ///
    /// # Errors
    ///
    /// The file cannot be read, or a line is malformed.
    pub fn with_file(mut self, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = fs::read_to_string(path)
            .map_err(|cause| Error::invalid(format!("cannot read {}: {cause}", path.display())))?;
        for (number, line) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
            let line = line.trim();
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            // The line may hold a secret, so the error does not quote it.
            let Some((name, value)) = parse_assignment(line) else {
                return Err(Error::invalid(format!(
                    "{}:{number}: expected NAME=value, as in OTEP_DHL_API_KEY=abc",
                    path.display()
                )));
            };
            self = self.with(name, value);
        }
        Ok(self)
    }

    /// Sets one variable. An empty value unsets it.
    #[must_use]
    pub fn with(mut self, variable: impl AsRef<str>, value: impl AsRef<str>) -> Self {
        let name = usual_spelling(variable.as_ref());
        match value.as_ref().trim() {
            "" => self.0.remove(&name),
            value => self.0.insert(name, value.to_owned()),
        };
        self
    }

    /// The value of a source's variable, by a suffix such as `API_KEY`, `WEBHOOK_SECRET` or `URL`.
    pub fn get(&self, source: &str, suffix: &str) -> Option<&str> {
        self.0.get(&variable_name(source, suffix)).map(String::as_str)
    }
}

impl fmt::Debug for Credentials {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Credentials").field(&self.0.keys()).finish()
    }
}

/// `OTEP_UPS_URL` for `ups` and `URL`.
pub(crate) fn variable_name(source: &str, suffix: &str) -> String {
    format!("{PREFIX}{source}_{suffix}").to_ascii_uppercase().replace('-', "_")
}

fn usual_spelling(variable: &str) -> String {
    let name = variable.to_ascii_uppercase();
    for spelling in SPELLINGS_OF_17TRACK {
        if let Some(suffix) = name.strip_prefix(spelling) {
            return variable_name("17track", suffix);
        }
    }
    name
}

fn parse_assignment(line: &str) -> Option<(&str, &str)> {
    let (name, value) = line.strip_prefix("export ").unwrap_or(line).split_once('=')?;
    let (name, value) = (name.trim(), value.trim());
    if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        return None;
    }
    for quote in ['"', '\''] {
        if let Some(rest) = value.strip_prefix(quote) {
            let (quoted, after) = rest.split_once(quote)?;
            let after = after.trim_start();
            return (after.is_empty() || after.starts_with('#')).then_some((name, quoted));
        }
    }
    Some((name, value.split_once(" #").map_or(value, |(value, _comment)| value)))
}
