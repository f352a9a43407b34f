//! Dates and times as a buyer reads them: the clock where the scan was made, with no offset.

use chrono::{Datelike, NaiveDate};
use otep::{Event, Moment, Timestamp};

use super::labels::Labels;

/// As in `Mittwoch, 10. Juni 2026`.
pub(super) fn date(date: NaiveDate, labels: &Labels) -> String {
    let weekday = labels.weekdays.get(date.weekday().num_days_from_monday() as usize);
    let month = labels.months.get(date.month0() as usize);
    let day = if date.day() == 1 { labels.first_day.to_owned() } else { date.day().to_string() };
    labels
        .date
        .replace("{weekday}", weekday.unwrap_or(&""))
        .replace("{day}", &day)
        .replace("{month}", month.unwrap_or(&""))
        .replace("{year}", &date.year().to_string())
}

pub(super) fn day_of(event: &Event) -> NaiveDate {
    event.occurred_at.to_datetime().date_naive()
}

/// The time of day, unless the source gave only a date.
pub(super) fn time_of(event: &Event) -> Option<String> {
    if event.date_only == Some(true) {
        return None;
    }
    Some(event.occurred_at.to_datetime().format("%H:%M").to_string())
}

/// Whether the scan's time is known only in UTC, and so may not be the local clock.
///
/// An offset of zero is also the local clock of a London winter. That is certain only where a
/// reader applied such a zone, and to call the others UTC is true either way.
pub(super) fn is_utc(event: &Event) -> bool {
    let zone = event.time_zone.as_deref().unwrap_or_default();
    let has_local_zone = zone.contains('/') && !zone.starts_with("Etc/");
    has_no_offset(event.occurred_at) && !has_local_zone
}

fn has_no_offset(at: Timestamp) -> bool {
    at.offset().local_minus_utc() == 0
}

/// An event's date and time, for use away from the history and its note on times.
pub(super) fn when(event: &Event, labels: &Labels) -> String {
    let day = date(day_of(event), labels);
    match time_of(event) {
        Some(time) if is_utc(event) => format!("{day}, {time}\u{a0}UTC"),
        Some(time) => format!("{day}, {time}"),
        None => day,
    }
}

pub(super) fn estimate(moment: Moment, labels: &Labels) -> String {
    let day = date(moment.date(), labels);
    let (local, zone) = match moment {
        Moment::Instant(at) if has_no_offset(at) => (at.to_datetime().naive_local(), "\u{a0}UTC"),
        Moment::Instant(at) => (at.to_datetime().naive_local(), ""),
        Moment::Local(at) => (at, ""),
        _ => return day,
    };
    let time = local.format("%H:%M").to_string();
    // Carriers write a whole day as its first or its last minute.
    if matches!(time.as_str(), "00:00" | "23:59") { day } else { format!("{day}, {time}{zone}") }
}
