//! Where every event went.

use std::{collections::BTreeMap, fmt, ops::AddAssign};

use serde::Serialize;

use crate::{
    Advice, Remedy, StatusCode, Timeline, Timestamp, model::anonymous::is_safe_unknown_code,
    remedy::append_advice,
};

const MOST_UNKNOWN_CODES: usize = 1000;

/// The books of a reading or a merge. They always balance:
///
/// `events_read` = `events_kept` + `set_aside` + `duplicates` + the skips of [`Stage::Read`].
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Accounts {
    /// The timelines that came out.
    pub timelines: usize,
    /// The events and scans that went in.
    pub events_read: usize,
    /// Those that stand in a timeline's `events`.
    pub events_kept: usize,
    /// Those that stand in a timeline's `x-set-aside`.
    pub set_aside: usize,
    /// Those that were folded into another copy of the same scan.
    pub duplicates: usize,
    /// Those of `events_kept` that have no status.
    pub uncoded: usize,
    /// Those of `events_read` that were a source's word on the current status, and not a scan.
    pub snapshots: usize,
    /// Those that were left out, each with its reason.
    pub skipped: Vec<Skip>,
    /// Each repair and inference.
    pub notices: Vec<Notice>,
    /// The native codes that no crosswalk rule knows, up to the first 1,000.
    pub unknown_codes: Vec<UnknownCode>,
}

/// An event that was left out, and why.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Skip {
    /// Whether it was left out of a timeline or out of a projection.
    pub stage: Stage,
    /// The subject, as its `Display` gives it, if the event names one.
    pub subject: Option<String>,
    /// Its place in the timeline's `events` when projecting, and in the source when reading.
    pub index: usize,
    /// When it happened, if that is known.
    pub occurred_at: Option<Timestamp>,
    /// Its status, if it has one.
    pub status_code: Option<StatusCode>,
    /// Why it was left out.
    pub reason: String,
    /// The setting that would keep it, if one would.
    #[serde(skip)]
    pub remedy: Option<Remedy>,
}

/// The step at which an event was left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stage {
    /// It is in no timeline.
    Read,
    /// It is in the timeline, and the format cannot carry it.
    Project,
}

/// Something that a reader repaired or inferred, or that a format had to settle for.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Notice {
    /// A stable id for the kind of notice, such as `time-zone` or `repaired`.
    pub kind: &'static str,
    /// The subject, as its `Display` gives it, if the notice is about one.
    pub subject: Option<String>,
    /// What was done. It holds no personal data.
    pub message: String,
    /// The setting that would settle it, if one would.
    #[serde(skip)]
    pub remedy: Option<Remedy>,
}

/// A native code that got no status because no rule knows it.
///
/// Where a source has only wording, that is the code, and it can name a person. The `Display` form
/// leaves it out, and so is safe to log.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct UnknownCode {
    /// The crosswalk to extend.
    pub crosswalk: String,
    /// The code.
    pub code: String,
    /// The values that a rule's `when` can test, apart from the description.
    pub fields: BTreeMap<String, String>,
    /// How many scans had it.
    pub count: usize,
}

impl Accounts {
    /// Whether every event that was read is accounted for.
    pub fn is_balanced(&self) -> bool {
        let skipped = self.skipped.iter().filter(|skip| skip.stage == Stage::Read).count();
        self.events_read == self.events_kept + self.set_aside + self.duplicates + skipped
    }

    /// Ends each skip's and each notice's words with your program's own for its [`Remedy`].
    #[must_use]
    pub fn with_advice(mut self, advice: Advice) -> Self {
        for skip in &mut self.skipped {
            append_advice(&mut skip.reason, skip.remedy, advice);
        }
        for notice in &mut self.notices {
            append_advice(&mut notice.message, notice.remedy, advice);
        }
        self
    }

    /// The accounts of a timeline that `events_read` events were normalised into.
    pub(crate) fn of(timeline: &Timeline, events_read: usize) -> Self {
        let (events_kept, set_aside) = (timeline.events.len(), timeline.set_aside.len());
        Self {
            timelines: 1,
            events_read,
            events_kept,
            set_aside,
            duplicates: events_read.saturating_sub(events_kept + set_aside),
            uncoded: timeline.events.iter().filter(|event| event.status_code.is_none()).count(),
            ..Self::default()
        }
    }

    /// Adds the accounts of merging the timelines that these accounts describe.
    pub fn then_merged(&mut self, merged: Self) {
        *self = Self {
            events_read: self.events_read,
            snapshots: self.snapshots,
            duplicates: self.duplicates + merged.duplicates,
            skipped: std::mem::take(&mut self.skipped),
            notices: std::mem::take(&mut self.notices),
            unknown_codes: std::mem::take(&mut self.unknown_codes),
            ..merged
        };
    }

    pub(crate) fn count_unknown(&mut self, unknown: UnknownCode) {
        if let Some(known) = self.unknown_codes.iter_mut().find(|known| known.is_same(&unknown)) {
            known.count += unknown.count;
        } else if self.unknown_codes.len() < MOST_UNKNOWN_CODES {
            self.unknown_codes.push(unknown);
        }
    }
}

impl UnknownCode {
    fn is_same(&self, other: &Self) -> bool {
        self.code == other.code && self.fields == other.fields && self.crosswalk == other.crosswalk
    }
}

impl AddAssign for Accounts {
    fn add_assign(&mut self, other: Self) {
        self.timelines += other.timelines;
        self.events_read += other.events_read;
        self.events_kept += other.events_kept;
        self.set_aside += other.set_aside;
        self.duplicates += other.duplicates;
        self.uncoded += other.uncoded;
        self.snapshots += other.snapshots;
        self.skipped.extend(other.skipped);
        self.notices.extend(other.notices);
        for unknown in other.unknown_codes {
            self.count_unknown(unknown);
        }
    }
}

impl Skip {
    /// Records that a projection left out the event at `index` of the timeline's `events`.
    pub fn new(timeline: &Timeline, index: usize, reason: impl Into<String>) -> Self {
        let event = timeline.events.get(index);
        Self {
            stage: Stage::Project,
            subject: Some(timeline.subject.to_string()),
            index,
            occurred_at: event.map(|event| event.occurred_at),
            status_code: event.and_then(|event| event.status_code.clone()),
            reason: reason.into(),
            remedy: None,
        }
    }

    #[cfg(feature = "read")]
    pub(crate) fn unread(
        subject: Option<&crate::Subject>,
        index: usize,
        reason: String,
        remedy: Option<Remedy>,
    ) -> Self {
        let subject = subject.map(ToString::to_string);
        Self {
            stage: Stage::Read,
            subject,
            index,
            occurred_at: None,
            status_code: None,
            reason,
            remedy,
        }
    }
}

impl Notice {
    /// A notice of your program's own, with no subject and no remedy.
    pub fn new(kind: &'static str, message: impl Into<String>) -> Self {
        Self { kind, subject: None, message: message.into(), remedy: None }
    }
}

impl fmt::Display for Skip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(subject) = &self.subject {
            write!(f, "{subject}: ")?;
        }
        write!(f, "left out event {}: {}", self.index, self.reason)
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(subject) = &self.subject {
            write!(f, "{subject}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl fmt::Display for UnknownCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { crosswalk, code, .. } = self;
        if is_safe_unknown_code(code) {
            write!(f, "no rule knows the {crosswalk} code `{code}`")
        } else {
            write!(f, "no {crosswalk} rule knows a scan's wording, which the timeline keeps")
        }
    }
}
