//! Every event of a timeline, with the codes that its source gave it.

use maud::{Markup, html};
use otep::{Event, Moment, Phase, SetAsideCause, Timeline};

use super::{widgets, words};

/// The memory that a timeline's part of a page takes. Escaping can make a text six times as long,
/// and the page is copied as it is put together.
pub(super) fn cost(timeline: &Timeline) -> usize {
    let events = timeline.events.len() + timeline.set_aside.len();
    8000 + 3000 * events + 18 * timeline.to_json().len()
}

pub(super) fn render(timeline: &Timeline) -> Markup {
    html! {
        section.card {
            header { h2 { "History" } small { "In the local time of each scan" } }
            @if timeline.events.is_empty() { p.none { "No scans yet." } }
            ol.history { @for event in timeline.events.iter().rev() { (entry(event, None)) } }
        }
        @if !timeline.set_aside.is_empty() {
            section.card.set-aside {
                header { h2 { "Set aside" } small { "Kept, but not a part of the timeline" } }
                ol.history { @for aside in timeline.set_aside.iter().rev() { (entry(&aside.event, Some(&aside.why))) } }
            }
        }
    }
}

pub(super) fn moment(event: &Event) -> Moment {
    let at = Moment::from(event.occurred_at);
    if event.date_only == Some(true) { at.date().into() } else { at }
}

fn entry(event: &Event, set_aside: Option<&SetAsideCause>) -> Markup {
    let title = words::event_title(event);
    let description = event.description.as_deref().filter(|own| !own.eq_ignore_ascii_case(&title));
    let local = event.occurred_at.to_datetime();
    let tone = match event.phase {
        _ if !event.is_actual() => "quiet",
        Some(Phase::Delivered) => "good",
        Some(Phase::Exception) => "bad",
        Some(_) => "moving",
        None => "quiet",
    };
    html! {
        li.(tone) {
            time datetime=(event.occurred_at) {
                (local.format("%-d %b %Y"))
                @if event.date_only != Some(true) { small { (local.format("%H:%M %:z")) } }
            }
            div {
                strong { (title) }
                @if let Some(reason) = widgets::reason(event.incident_reason.as_ref()) { " " span.badge.bad { (reason) } }
                @if !event.is_actual() { " " span.badge.quiet { "Forecast" } }
                @if event.status_code.is_none() && event.detail.is_none() { " " span.badge.quiet { "No status" } }
                @if let Some(description) = description { p { (description) } }
                @if let Some(place) = event.location.as_ref().and_then(words::place) { small { (place) } }
                (people(event))
                @if let Some(cause) = set_aside { small { "Set aside: " (cause.meaning().unwrap_or(cause.as_str())) } }
            }
            div.end {
                (widgets::native_codes(event))
                @if let Some(status) = &event.status_code { small { (status.as_str()) } }
            }
        }
    }
}

fn people(event: &Event) -> Markup {
    html! {
        @if let Some(actor) = &event.actor && let Some(name) = &actor.name {
            small {
                (words::label(actor.kind.as_str())) ": " (name)
                @if let Some(phone) = &actor.phone { ", " (phone) }
            }
        }
        @if let Some(pod) = &event.pod {
            @if let Some(recipient) = &pod.recipient { small { "Received by " (recipient) } }
            @for (kind, attachments) in [("Photo", &pod.photos), ("Signature", &pod.signature)] {
                @for url in attachments.iter().filter_map(|attachment| attachment.url.as_deref()) {
                    @if url.starts_with("https://") || url.starts_with("http://") {
                        small { a href=(url) rel="noreferrer" target="_blank" { (kind) } }
                    }
                }
            }
        }
    }
}
