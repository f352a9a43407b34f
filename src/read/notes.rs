//! The notices of one shipment, with repeats counted rather than listed.

use std::collections::BTreeMap;

use crate::{Notice, Remedy, Subject};

/// The notices by their kind and message.
#[derive(Default)]
pub(crate) struct Notes(BTreeMap<(&'static str, String), Tally>);

struct Tally {
    count: usize,
    remedy: Option<Remedy>,
}

impl Notes {
    pub fn add(&mut self, kind: &'static str, message: impl Into<String>) {
        self.count(kind, message.into(), None);
    }

    /// Notes something that a setting would have settled.
    pub fn add_with_remedy(
        &mut self,
        kind: &'static str,
        message: impl Into<String>,
        remedy: Remedy,
    ) {
        self.count(kind, message.into(), Some(remedy));
    }

    /// Notes that the member called `name` was changed.
    pub fn repaired(&mut self, name: &str, how: impl std::fmt::Display) {
        self.add("repaired", format!("`{name}`: {how}"));
    }

    /// Tells of a member that was beyond repair.
    pub fn moved_to_invalid(&mut self, name: &str) {
        self.repaired(name, "is not valid; moved it to `x-invalid`");
    }

    fn count(&mut self, kind: &'static str, message: String, remedy: Option<Remedy>) {
        self.0.entry((kind, message)).or_insert(Tally { count: 0, remedy }).count += 1;
    }

    pub fn into_notices(self, subject: &Subject) -> impl Iterator<Item = Notice> {
        self.0.into_iter().map(|((kind, message), Tally { count, remedy })| Notice {
            kind,
            subject: Some(subject.to_string()),
            message: if count > 1 { format!("{message} ({count} times)") } else { message },
            remedy,
        })
    }
}
