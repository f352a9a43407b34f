//! The notices of one shipment, with repeats counted rather than listed.

use std::collections::BTreeMap;

use crate::{Notice, Subject};

#[derive(Default)]
pub(crate) struct Notes(BTreeMap<(&'static str, String), usize>);

impl Notes {
    pub fn add(&mut self, kind: &'static str, message: impl Into<String>) {
        *self.0.entry((kind, message.into())).or_default() += 1;
    }

    /// Notes that the member called `name` was changed.
    pub fn repaired(&mut self, name: &str, how: impl std::fmt::Display) {
        self.add("repaired", format!("`{name}`: {how}"));
    }

    pub fn into_notices(self, subject: &Subject) -> impl Iterator<Item = Notice> {
        self.0.into_iter().map(|((kind, message), count)| Notice {
            kind,
            subject: Some(subject.to_string()),
            message: if count > 1 { format!("{message} ({count} times)") } else { message },
        })
    }
}
