//! From any source to timelines.
//!
//! A source's reader only says where its fields are, and yields `Shipment`s of `Scan`s. `assemble`
//! does the rest for all of them: zones, crosswalks, repairs, normalising and accounts.

mod assemble;
mod batch;
pub(crate) mod crosswalk;
mod lifecycle;
mod notes;
mod scan;
mod source;
mod tidy;
pub(crate) mod time;

pub(crate) use batch::Batch;
pub(crate) use notes::Notes;
pub(crate) use scan::{Address, Scan, Shipment};
pub use source::SourceFormat;
pub(crate) use source::{Definition, Syntax};
pub use time::{DateOrder, Zone};

use crate::{Accounts, Error, ErrorKind, Profile, Result, Timeline, json::Json, profile::Profiles};

/// Reads tracking data in any known format into normalised timelines.
///
/// A reader forgives what it can, and lists each repair in the accounts. It never guesses silently.
///
/// ```
/// let reading = otep::Reader::new().with_time_zone("America/Toronto".parse()?).read(r#"{
///     "otep_version": "0.1", "profile": "parcel", "subject": {"tracking_number": "SR123"},
///     "events": [{"occurred_at": "2026-06-10 09:30", "status_code": "Picked Up",
///                 "source": {"type": "self_delivery"}}]
/// }"#)?;
/// let event = &reading.timelines[0].events[0];
/// assert_eq!(event.occurred_at.to_string(), "2026-06-10T09:30:00-04:00");
/// assert_eq!(event.status_code, Some(otep::StatusCode::PickedUp));
/// assert!(reading.accounts.is_balanced());
/// # Ok::<(), otep::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reader {
    source: Option<SourceFormat>,
    zone: Option<Zone>,
    pub(crate) tracking_number: Option<String>,
    keeps_raw: bool,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) profiles: Profiles,
}

/// What a [`Reader`] got out of one document.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// A normalised timeline for each shipment that could be read.
    pub timelines: Vec<Timeline>,
    /// What failed beside them, such as a number that the carrier did not find.
    pub errors: Vec<Error>,
    /// Where every scan went.
    pub accounts: Accounts,
    /// The format of the document, or of its first item if it is an array of documents.
    pub source: Option<SourceFormat>,
}

impl Reader {
    /// A reader that detects the source.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads this source, rather than detecting one.
    #[must_use]
    pub fn with_source(self, source: SourceFormat) -> Self {
        Self { source: Some(source), ..self }
    }

    /// The zone of every time that comes without an offset. It goes before a scan's place.
    #[must_use]
    pub fn with_time_zone(self, zone: Zone) -> Self {
        Self { zone: Some(zone), ..self }
    }

    /// How to read a date such as `03/04/2026`.
    #[must_use]
    pub fn with_date_order(self, order: DateOrder) -> Self {
        Self { date_order: Some(order), ..self }
    }

    /// The tracking number for a document that names none.
    #[must_use]
    pub fn with_tracking_number(self, number: impl Into<String>) -> Self {
        Self { tracking_number: Some(number.into()), ..self }
    }

    /// Whether to keep each scan in `source.raw`. It can hold personal data, so the default is no.
    #[must_use]
    pub fn with_raw(self, keeps_raw: bool) -> Self {
        Self { keeps_raw, ..self }
    }

    /// Makes another profile known.
    #[must_use]
    pub fn with_profile(mut self, profile: Profile) -> Self {
        self.profiles.add(profile);
        self
    }

    /// Reads one document, or a JSON array of documents.
    ///
    /// # Errors
    ///
    /// Nothing in it could be read: it is malformed, in no known format, or a carrier's error reply.
    /// When only a part fails, the rest is returned and the failure is in [`Reading::errors`].
    pub fn read(&self, text: &str) -> Result<Reading> {
        let reading: Reading = self.read_all(text);
        match reading.errors.first() {
            Some(first) if reading.timelines.is_empty() => Err(first.clone()),
            _ => Ok(reading),
        }
    }

    /// As [`Reader::read`], but every failure is in [`Reading::errors`], beside the accounts.
    pub fn read_all(&self, text: &str) -> Reading {
        let mut reading = Reading::default();
        let outcome: Result<()> =
            Json::parse(text).and_then(|json| self.read_json(json, &mut reading));
        reading.errors.extend(outcome.err());
        reading
    }

    fn read_json(&self, json: Json<'_>, reading: &mut Reading) -> Result<()> {
        match (SourceFormat::detect(&json, Syntax::Json, self.source), json) {
            (Some(source), json) => self.read_as(source, json, reading),
            (None, Json::Array(documents)) => {
                for (index, json) in documents.into_iter().enumerate() {
                    let failure: Option<Error> = self.read_json(json, reading).err();
                    reading.errors.extend(failure.map(|e| e.about(format!("item {}", index + 1))));
                }
            }
            // The publisher's service wraps its answers.
            (None, mut json) if json.has("data") && (json.has("format") || json.has("result")) => {
                self.read_json(json.take("data"), reading)?;
            }
            (None, json) => return Err(self.unrecognized(json.kind())),
        }
        Ok(())
    }

    fn read_as(&self, source: SourceFormat, json: Json<'_>, reading: &mut Reading) {
        reading.source.get_or_insert(source);
        let mut batch: Batch<'_> = Batch::new(self, source.definition(), reading);
        (source.definition().read)(json, &mut batch);
        batch.finish();
    }

    fn unrecognized(&self, found: &str) -> Error {
        let message: String = match self.source {
            Some(source) => format!(
                "found {found} that is not {}; check `--from`, or leave it out to detect the source",
                source.title()
            ),
            None => format!("found {found} in no known format; `otep formats` lists the sources"),
        };
        Error::new(ErrorKind::Unrecognized, message)
    }
}
