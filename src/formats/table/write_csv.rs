//! Projects a timeline to CSV, one event a row. The columns are always the same.

use std::borrow::Cow;

use crate::{
    Error, FormatOptions, Location, Result, Timeline,
    project::{Entry, Journey, Target},
};

pub(crate) static TARGET: Target = Target {
    title: "CSV, one event a row",
    media_type: "text/csv; charset=utf-8",
    required: &[],
    optional: &["header"],
    write,
};

type Cell = fn(&Timeline, &Entry<'_>, &Location) -> Option<String>;

const COLUMNS: &[(&str, Cell)] = &[
    ("tracking_number", |timeline, _, _| text(&timeline.subject.tracking_number)),
    ("occurred_at", |_, event, _| Some(event.occurred_at.to_string())),
    ("status_code", |_, event, _| text(&event.code)),
    ("phase", |_, event, _| shown(&event.phase)),
    ("detail", |_, event, _| text(&event.detail)),
    ("incident_reason", |_, event, _| text(&event.incident_reason)),
    ("description", |_, event, _| text(&event.description)),
    ("location", |_, _, place| text(&place.name)),
    ("city", |_, _, place| text(&place.city)),
    ("region", |_, _, place| text(&place.region)),
    ("postal_code", |_, _, place| text(&place.postal_code)),
    ("country", |_, _, place| text(&place.country)),
    ("lat", |_, _, place| shown(&place.lat)),
    ("lng", |_, _, place| shown(&place.lng)),
    ("location_code", |_, _, place| text(&place.code)),
    ("gln", |_, _, place| text(&place.gln)),
    ("carrier_code", |_, event, _| text(&event.source.carrier_code)),
    ("external_event_code", |_, event, _| text(&event.source.external_event_code)),
    ("source_type", |_, event, _| text(&Some(&event.source.kind))),
    ("time_type", |_, event, _| text(&event.time_type)),
    ("recorded_at", |_, event, _| shown(&event.recorded_at)),
    ("recipient", |_, event, _| text(&event.pod.as_ref()?.recipient)),
    ("reopen", |_, event, _| text(&event.reopen)),
    ("date_only", |_, event, _| shown(&event.date_only)),
    ("snapshot", |_, event, _| shown(&event.snapshot)),
    ("estimated_delivery", |timeline, _, _| shown(&timeline.estimated_delivery)),
    ("piece_id", |timeline, _, _| text(&timeline.subject.piece_id)),
    ("external_tracking_number", |timeline, _, _| text(&timeline.subject.external_tracking_number)),
    ("order_id", |timeline, _, _| shown(&timeline.subject.order_id)),
    ("package_id", |timeline, _, _| shown(&timeline.subject.package_id)),
    ("gs1_sscc", |timeline, _, _| text(&timeline.subject.gs1_sscc)),
    ("profile", |timeline, _, _| text(&Some(&timeline.profile))),
];

fn write(journey: &Journey<'_>, options: &FormatOptions) -> Result<String> {
    let fail = |error: &dyn std::fmt::Display| Error::invalid(format!("cannot write CSV: {error}"));
    let mut writer = csv::Writer::from_writer(Vec::new());
    if options.header != Some(false) {
        writer.write_record(COLUMNS.iter().map(|(name, _)| name)).map_err(|e| fail(&e))?;
    }
    for entry in &journey.entries {
        let place: Cow<'_, Location> =
            entry.location.as_ref().map(Cow::Borrowed).unwrap_or_default();
        let cells = COLUMNS.iter().map(|(_, cell)| cell(journey.timeline, entry, &place));
        writer.write_record(cells.map(Option::unwrap_or_default)).map_err(|e| fail(&e))?;
    }
    String::from_utf8(writer.into_inner().map_err(|e| fail(&e))?).map_err(|e| fail(&e))
}

/// A number or a time, which no spreadsheet runs.
fn shown(value: &Option<impl ToString>) -> Option<String> {
    value.as_ref().map(ToString::to_string)
}

/// Free text. An apostrophe keeps a spreadsheet from running it, and the reader takes that off.
fn text(value: &Option<impl ToString>) -> Option<String> {
    shown(value).map(|text| if looks_like_formula(&text) { format!("'{text}") } else { text })
}

pub(super) fn looks_like_formula(text: &str) -> bool {
    let text: &str = text.trim_start_matches(['\'', ' ']);
    text.starts_with(['=', '+', '-', '@', '\t', '\r', '\n', '＝', '＋', '－', '＠'])
}
