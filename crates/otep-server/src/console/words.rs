//! Codes, numbers and times, as an operator reads them.

use chrono::TimeDelta;
use maud::{Markup, html};
use otep::{Carrier, Event, Location, Moment, Phase, Timestamp};

use crate::store::now;

/// A code such as `out_for_delivery`, in words.
pub(super) fn label(code: &str) -> String {
    capitalize(&code.replace('_', " "))
}

fn capitalize(words: &str) -> String {
    let mut letters = words.chars();
    let Some(first) = letters.next() else { return String::new() };
    format!("{}{}", first.to_uppercase(), letters.as_str())
}

/// One of the server's or the SDK's messages, as a sentence.
pub(super) fn sentence(message: &str) -> Markup {
    with_code(&format!("{}.", capitalize(message.trim_end_matches('.'))))
}

/// A message with what it quotes in backticks set as code.
pub(super) fn with_code(message: &str) -> Markup {
    html! {
        @for (index, part) in message.split('`').enumerate() {
            @if index % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}

/// Text from a source can have any length, and a list has room for a line.
pub(super) fn clip(text: &str) -> String {
    match text.char_indices().nth(160).and_then(|(end, _)| text.get(..end)) {
        Some(start) => format!("{start}…"),
        None => text.to_owned(),
    }
}

/// As in `12,500`.
pub(super) fn number(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", number(count / 1000), count % 1000),
    }
}

/// As in `1 scan` and `2 scans`.
pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", number(count), if count == 1 { "" } else { "s" })
}

pub(super) fn carrier(code: Option<&str>) -> String {
    match code {
        Some(code) => clip(Carrier::find(code).map_or(code, |known| known.name())),
        None => "No carrier".to_owned(),
    }
}

/// What happened, by the most telling of the event's codes, or else in the source's words.
pub(super) fn event_title(event: &Event) -> String {
    match (&event.detail, &event.status_code) {
        (Some(detail), _) if event.phase != Some(Phase::Delivered) => label(&clip(detail.as_str())),
        (_, Some(status)) => label(&clip(status.as_str())),
        _ => clip(event.description.as_deref().unwrap_or("Scan with no status")),
    }
}

pub(super) fn place(location: &Location) -> Option<String> {
    let name = location.name.as_ref().or(location.city.as_ref()).or(location.code.as_ref());
    match (name, &location.country) {
        (Some(name), Some(country)) if !name.ends_with(country) => {
            Some(format!("{name}, {country}"))
        }
        (name, country) => name.or(country.as_ref()).cloned(),
    }
}

/// As in `Wed 10 Jun 2026, 14:22`, on the clock of the place where it happened.
pub(super) fn moment(moment: Moment) -> String {
    let day = moment.date().format("%a %-d %b %Y");
    match moment {
        Moment::Instant(at) => format!("{day}, {}", at.to_datetime().format("%H:%M")),
        Moment::Local(at) => format!("{day}, {}", at.format("%H:%M")),
        _ => day.to_string(),
    }
}

/// How long ago, with the exact time as a tooltip.
pub(super) fn ago(at: Timestamp) -> Markup {
    let age = now().to_datetime() - at.to_datetime();
    html! {
        time datetime=(at) title=(at) {
            @if age.num_minutes() == 0 { "just now" }
            @else if age < TimeDelta::zero() { "in " (span(-age)) }
            @else { (span(age)) " ago" }
        }
    }
}

fn span(length: TimeDelta) -> String {
    match length.num_hours().unsigned_abs() {
        0 => format!("{} min", length.num_minutes()),
        hours @ 1..48 => counted(hours, "hour"),
        hours @ 48..2160 => counted(hours / 24, "day"),
        hours @ 2160..17_520 => counted(hours / 730, "month"),
        hours => counted(hours / 8760, "year"),
    }
}
