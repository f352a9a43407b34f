//! Read, validate, merge and project [Open Tracking Event Protocol](Timeline) timelines.
//!
//! ```
//! use otep::{Format, Producer, SourceType, StatusCode};
//!
//! let mut parcel = Producer::new("SR123", SourceType::SelfDelivery);
//! parcel.record(StatusCode::PickedUp, "2026-06-10T09:30:00-04:00".parse()?)?;
//! parcel.record(StatusCode::Delivered, "2026-06-11T14:05:00-04:00".parse()?)?;
//! let timeline = parcel.finish();
//! assert_eq!(timeline.delivered, Some(true));
//!
//! let epcis = timeline.project(Format::Epcis)?;
//! println!("{}", epcis.document());
//! for skip in epcis.skipped() {
//!     eprintln!("left out event {}: {}", skip.index, skip.reason);
//! }
//! # Ok::<(), otep::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Read a carrier's reply, a standard's document or untidy OTEP | `Reader` |
//! | Teach the reader your own codes or source | `Crosswalk` |
//! | Parse OTEP exactly as it stands | [`Timeline::from_json`] |
//! | Tell the carrier from a tracking number | [`detect`] |
//! | Judge a document | [`Validator`] |
//! | Emit your own events | [`Producer`] |
//! | Turn polls of a status into events | [`Producer::observe`] |
//! | Combine polls and sources | [`Merger`], [`Timeline::merge`] |
//! | Ask where a parcel stands | [`Timeline::state`] |
//! | Show a timeline to strangers | [`Timeline::anonymized`] |
//! | Tell your own users how to mend an error | [`Remedy`] |
//! | Take larger documents | [`Limits`] |
//! | Write another format | [`Timeline::project`], [`Format`], [`Projector`] |
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `read` (default) | `Reader`, with a time-zone database |
//! | `carriers` | Reading carriers' replies, in JSON and XML |
//! | `csv` | Reading and writing CSV |
//! | `files` | `Documents`, which unpacks and decodes a file, and splits it into documents |
//! | `workbooks` | Reading `.xlsx`, `.xls` and `.ods` through `Documents` |
//! | `jsonld` | Reading ONE Record, and the module `jsonld` |
//! | `otm` | The module `otm`, with all of Open Trip Model 5.7, and reading it |
//! | `schemars` | `schemars::JsonSchema` for the model |
//! | `xml` | Reading XML: EPCIS, and what a crosswalk describes. `carriers` turns it on |
//! | `full` | All of these |

mod accounts;
#[cfg(feature = "carriers")]
mod carriers;
#[cfg(feature = "freight")]
mod edi;
mod error;
#[cfg(feature = "files")]
mod files;
mod format;
mod formats;
mod from_text;
mod json;
#[cfg(feature = "jsonld")]
pub mod jsonld;
mod limits;
mod model;
mod normalize;
mod numbers;
#[cfg(feature = "otm")]
pub mod otm;
mod parse;
mod producer;
mod project;
#[cfg(feature = "read")]
mod read;
#[cfg(feature = "read")]
mod reader;
mod remedy;
#[cfg(feature = "read")]
mod source;
mod time;
mod validate;

pub use accounts::{Accounts, Notice, Skip, Stage, UnknownCode};
/// The version of chrono that [`Timestamp`] converts to and from.
pub use chrono;
pub use error::{Error, ErrorKind, Result};
#[cfg(feature = "files")]
pub use files::{Document, Documents, Encoding};
pub use format::Format;
pub use formats::epcis::epcis_event_id;
pub use limits::Limits;
pub use model::{
    Actor, ActorType, AnonymizeOptions, Attachment, Carrier, Detail, Event, EventKey,
    IncidentReason, Location, Phase, Pod, Profile, ProfileStatus, ReasonGroup, SetAside,
    SetAsideCause, Source, SourceType, State, StatusCode, Subject, TimeType, Timeline,
    UnlistedCode, Wording, Words,
};
pub use normalize::{Merged, Merger};
pub use numbers::{Candidate, Check, detect};
pub use producer::Producer;
pub use project::{FormatOption, FormatOptions, OrderItem, Projection, Projector, ShippingMethod};
#[cfg(feature = "read")]
pub use read::{Crosswalk, DateOrder, Zone};
#[cfg(feature = "read")]
pub use reader::{Reader, Reading};
pub use remedy::{Advice, Remedy};
#[cfg(feature = "read")]
pub use source::{Evidence, SourceFormat};
pub use time::{Moment, Timestamp};
pub use validate::{Finding, Report, Validator};

/// The JSON Schema of a timeline (draft 2020-12), for any validator to use.
pub const SCHEMA: &str = include_str!("../schema/otep.schema.json");

/// Every code, mapping and crosswalk as one JSON document, for programs in other languages.
pub const CODEBOOK: &str = include_str!("../codebook/codebook.json");

#[cfg(feature = "carriers")]
include!(concat!(env!("OUT_DIR"), "/apis.rs"));

#[cfg(all(doctest, feature = "carriers"))]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(all(doctest, feature = "full"))]
#[doc = include_str!("../docs/sdk.md")]
struct Guide;
