//! Looks an event up in a format's tables, which come from `codebook/mappings/`.

use super::Entry;
use crate::Phase;

type Table<Row> = &'static [(&'static str, Row)];

pub(crate) struct Mapping<Row: 'static> {
    pub statuses: Table<Row>,
    pub phases: Table<Row>,
    pub reasons: Table<Row>,
    pub details: Table<Row>,
}

/// A row of a mapping, whose columns may be blank.
pub(crate) trait Refine: Copy + Default {
    /// This row, with its blanks filled from `base`.
    fn or(self, base: Self) -> Self;
}

impl<Row: Refine> Mapping<Row> {
    /// A parcel status's own row, or else the row of the status's phase.
    pub fn status(&self, entry: &Entry<'_>) -> Option<Row> {
        let own: Option<Row> = find(self.statuses, entry.parcel_status.map(|s| s.as_str()));
        own.or_else(|| find(self.phases, entry.phase.map(Phase::as_str)))
    }

    pub fn reason(&self, entry: &Entry<'_>) -> Option<Row> {
        find(self.reasons, entry.incident_reason.as_ref().map(|reason| reason.as_str()))
    }

    pub fn detail(&self, entry: &Entry<'_>) -> Option<Row> {
        find(self.details, entry.detail.as_ref().map(|detail| detail.as_str()))
    }

    /// The status's row, refined by the reason's and then by the detail's.
    ///
    /// A reason refines only an exception or an uncoded event, and nothing refines a delivery: a
    /// parcel that arrives damaged has still arrived.
    pub fn row(&self, entry: &Entry<'_>) -> Result<Row, &'static str> {
        let is_open: bool = matches!(entry.phase, None | Some(Phase::Exception));
        let is_back: bool = entry.detail == Some(crate::Detail::ReturnedToSender);
        let is_final: bool = matches!(entry.phase, Some(Phase::Delivered | Phase::Return));
        let rows: [Option<Row>; 3] = [
            self.detail(entry).filter(|_| !is_final || is_back),
            self.reason(entry).filter(|_| is_open),
            self.status(entry),
        ];
        rows.into_iter().flatten().reduce(Refine::or).ok_or(match entry.code {
            None => "it has no status, and the format has no code for it",
            Some(_) => {
                "its status is not listed and it has no phase, so the format has no code for it"
            }
        })
    }
}

fn find<Row: Copy>(table: Table<Row>, code: Option<&str>) -> Option<Row> {
    table.iter().find(|(key, _)| Some(*key) == code).map(|(_, row)| *row)
}
