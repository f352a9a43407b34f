//! The carriers and aggregators that can be called, from the SDK's codebook.

use std::{fmt, sync::LazyLock, time::Duration};

use otep::Carrier;
use otep_layout::api::{Api, Call, Credential};
use serde::Deserialize;

use crate::{Credentials, Error, ErrorKind, Result, credentials::variable_name};

// The SDK's build wrote this text from the same types, so it always parses.
static SOURCES: LazyLock<Vec<Source>> = LazyLock::new(|| {
    let rows: Vec<Row> = serde_json::from_str(otep::APIS).unwrap_or_default();
    rows.into_iter().map(|Row { name, title, api }| Source { name, title, api }).collect()
});

#[derive(Deserialize)]
struct Row {
    name: String,
    title: String,
    api: Api,
}

/// A carrier's or an aggregator's API.
///
/// ```
/// let dhl = otep_live::Source::find("dhl").unwrap();
/// assert_eq!((dhl.batch_size(), dhl.daily_quota()), (1, Some(250)));
/// ```
pub struct Source {
    name: String,
    title: String,
    pub(crate) api: Api,
}

impl Source {
    /// All of them, in the order of their names.
    pub fn all() -> &'static [Self] {
        &SOURCES
    }

    /// The source of this name, or the one whose API tracks the carrier of this name.
    pub fn find(name: &str) -> Option<&'static Self> {
        let code = Carrier::find(name).map_or(name, |carrier| carrier.code());
        Self::all().iter().find(|source| {
            source.name.eq_ignore_ascii_case(code)
                || source.api.also_tracks.iter().any(|other| other == code)
        })
    }

    /// Its name in flags and variables, such as `canadapost`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its name for people, such as `Canada Post`.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Whether it follows other carriers' parcels.
    pub fn is_aggregator(&self) -> bool {
        self.api.aggregator
    }

    /// The most numbers in one call.
    pub fn batch_size(&self) -> usize {
        self.api.track.batch_size()
    }

    /// The most calls that a new account may make in a day, if that is known.
    pub fn daily_quota(&self) -> Option<u32> {
        self.api.limits.as_ref()?.daily
    }

    /// The time between calls that keeps a new account within its rate.
    pub fn pause(&self) -> Duration {
        self.rate().and_then(|(calls, period)| period.checked_div(calls)).unwrap_or_default()
    }

    /// The names of the variables that hold its credentials.
    pub fn variables(&self) -> Vec<String> {
        self.api.credentials.iter().map(|own| variable_name(&self.name, &own.name)).collect()
    }

    /// The most calls, and the time in which they are counted.
    pub(crate) fn rate(&self) -> Option<(u32, Duration)> {
        let (calls, seconds) = self.api.limits.as_ref()?.rate?;
        Some((calls, Duration::from_secs(seconds.into())))
    }

    pub(crate) fn credential<'c>(
        &self,
        credential: &Credential,
        credentials: &'c Credentials,
    ) -> Option<&'c str> {
        let usual = credentials.get(&self.name, &credential.name);
        usual.or_else(|| credentials.get(&self.name, credential.or.as_ref()?))
    }

    pub(crate) fn has_credentials(&self, credentials: &Credentials) -> bool {
        let needed = &self.api.credentials;
        needed.iter().all(|own| own.account || self.credential(own, credentials).is_some())
    }

    /// The variable of its account number, if it takes one and none is set. Calls go out without it.
    pub(crate) fn unset_account(&self, credentials: &Credentials) -> Option<String> {
        let mut accounts = self.api.credentials.iter().filter(|own| own.account);
        let unset = accounts.find(|own| self.credential(own, credentials).is_none())?;
        Some(variable_name(&self.name, &unset.name))
    }

    /// Whether it takes a carrier only as a number from a list of its own.
    pub(crate) fn numbers_its_carriers(&self) -> bool {
        self.api.track.json.as_ref().is_some_and(|json| json.to_string().contains("{carrier_key}"))
    }

    /// The error for when they are not all set. It names those that are missing.
    pub(crate) fn missing_credentials(&self, credentials: &Credentials) -> Error {
        let mut missing = Vec::new();
        for credential in &self.api.credentials {
            if !credential.account && self.credential(credential, credentials).is_none() {
                missing.push(variable_name(&self.name, &credential.name));
            }
        }
        let mut message = format!("to ask {}, set {}", self.title, missing.join(" and "));
        if let Some(variable) = self.unset_account(credentials) {
            message += &format!("; it may also need {variable}");
        }
        Error::new(ErrorKind::NoCredentials, message)
    }

    /// The tracking call of the version that the settings choose.
    pub(crate) fn track_call(&self, credentials: &Credentials) -> Result<&Call> {
        let Some(version) = credentials.get(&self.name, "API_VERSION") else {
            return Ok(&self.api.track);
        };
        if let Some(call) = self.api.versions.get(version) {
            return Ok(call);
        }
        if self.api.track.path.split('/').any(|segment| segment == version) {
            return Ok(&self.api.track);
        }
        let variable = variable_name(&self.name, "API_VERSION");
        let mut message = format!("{variable} names no version of {}; unset it", self.title);
        for known in self.api.versions.keys() {
            message += &format!(", or use {known}");
        }
        Err(Error::invalid(message))
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Source {}

impl fmt::Debug for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Source").field(&self.name).finish()
    }
}
