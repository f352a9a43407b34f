//! The tracking page's list of scans, by day.

use maud::{Markup, html};
use otep::{Detail, Event, IncidentReason, Location, Phase, Profile, StatusCode, Wording, Words};

use super::{clock, language::Language};

/// `events` are newest first.
pub(super) fn render(profile: &str, events: &[&Event], language: Language) -> Markup {
    let labels = language.labels;
    let timed: Vec<_> = events.iter().filter(|event| event.date_only != Some(true)).collect();
    let in_utc = timed.iter().filter(|event| clock::is_utc(event)).count();
    let marks_utc = in_utc < timed.len();
    let note = match in_utc {
        0 => labels.times_local,
        _ if marks_utc => labels.times_mixed,
        _ => labels.times_utc,
    };
    html! {
        section.card.history {
            h2 { (labels.history) }
            @for day in events.chunk_by(|a, b| clock::day_of(a) == clock::day_of(b)) {
                @if let Some(first) = day.first() { h3 { (clock::date(clock::day_of(first), labels)) } }
                ol {
                    @for event in day {
                        li {
                            time datetime=(machine_time(event)) {
                                @if let Some(time) = clock::time_of(event) {
                                    (time)
                                    @if marks_utc && clock::is_utc(event) { small { "UTC" } }
                                }
                            }
                            (entry(profile, event, language))
                        }
                    }
                }
            }
            @if !timed.is_empty() { p.small { (note) } }
        }
    }
}

fn machine_time(event: &Event) -> String {
    if event.date_only == Some(true) {
        return clock::day_of(event).to_string();
    }
    event.occurred_at.to_string()
}

fn entry(profile: &str, event: &Event, language: Language) -> Markup {
    let mut lines: Vec<_> =
        describe(profile, event, language.wording).iter().map(|words| words.text).collect();
    let own_words = own_words(profile, event);
    if let Some(own) = &own_words
        && !lines.iter().any(|line| line.eq_ignore_ascii_case(own))
    {
        lines.push(own);
    }
    let (title, rest) = lines.split_first().unwrap_or((&language.labels.update, &[]));
    html! {
        div {
            strong { (title) }
            @for line in rest { p { (line) } }
            @if let Some(place) = event.location.as_ref().and_then(place) { p.small { (place) } }
        }
    }
}

/// What an event's codes say, with what happened before why, and nothing twice.
pub(super) fn describe(profile: &str, event: &Event, wording: &Wording) -> Vec<Words> {
    let detail = event.detail.as_ref().and_then(|detail| wording.detail(detail));
    let mut all = Vec::new();
    if detail.is_none() || status_adds_to_detail(event) {
        all.extend(status_words(profile, event, wording));
    }
    all.extend(detail);
    all.extend(reason_words(event, wording));
    all.dedup_by_key(|words| words.text);
    all
}

/// A detail usually says it better than the status beside it, which is only the nearest that OTEP has.
fn status_adds_to_detail(event: &Event) -> bool {
    match event.detail {
        Some(Detail::Partial) => true,
        Some(Detail::ReturnedToSender) => false,
        _ => matches!(event.phase, Some(Phase::Delivered | Phase::Return)),
    }
}

/// A status that the codebook lacks goes by its phase.
fn status_words(profile: &str, event: &Event, wording: &Wording) -> Option<Words> {
    let status = event.status_code.as_ref()?;
    if let Some(words) = wording.status(profile, status) {
        return Some(words);
    }
    // Another profile can borrow a parcel's status.
    if status.is_listed() && status.phase() == event.phase {
        return wording.status("parcel", status);
    }
    wording.phase(event.phase.as_ref()?)
}

pub(super) fn reason_words(event: &Event, wording: &Wording) -> Option<Words> {
    match event.incident_reason.as_ref()? {
        IncidentReason::Unknown => None,
        reason => wording.reason(reason),
    }
}

/// The source's description, or else the name of a status of the operator's own. Neither is translated.
fn own_words(profile: &str, event: &Event) -> Option<String> {
    if let Some(description) = &event.description
        && !description.split(". ").all(|sentence| is_meaning(sentence, profile, event))
    {
        return Some(description.clone());
    }
    let status = event.status_code.as_ref()?;
    if status.is_listed() || Wording::english().status(profile, status).is_some() {
        return None;
    }
    let name =
        status.as_str().rsplit(':').next()?.trim_start_matches("x-").replace(['_', '-'], " ");
    let mut letters = name.chars();
    Some(format!("{}{}", letters.next()?.to_uppercase(), letters.as_str()))
}

/// The anonymous view describes an event by the meanings of its codes, which are for developers.
fn is_meaning(sentence: &str, profile: &str, event: &Event) -> bool {
    let status = event.status_code.as_ref();
    let built_in = Profile::built_in().iter().find(|own| own.name() == profile);
    let in_profile = built_in.zip(status).and_then(|(own, status)| own.status(status.as_str()));
    let meanings = [
        in_profile.map(|status| status.meaning()),
        status.and_then(StatusCode::meaning),
        event.detail.as_ref().and_then(Detail::meaning),
        event.incident_reason.as_ref().and_then(IncidentReason::meaning),
    ];
    meanings.contains(&Some(sentence))
}

fn place(location: &Location) -> Option<String> {
    match (&location.name, &location.country) {
        (Some(name), Some(country)) if name.rsplit([' ', ',']).next() != Some(country) => {
            Some(format!("{name}, {country}"))
        }
        (name, country) => name.clone().or(country.clone()),
    }
}
