//! A timeline as a buyer reads it: where the parcel is, how far it has come, and each step.

use maud::{Markup, html};
use otep::{Event, Timeline};

use super::{history, language::Language, summary};

pub(super) fn render(timeline: &Timeline, language: Language) -> Markup {
    let events = happened(timeline);
    html! {
        (summary::render(timeline, &events, language))
        @if !events.is_empty() { (history::render(&timeline.profile, &events, language)) }
    }
}

/// What happened, newest first. Of the events that were set aside, only one that gave the state is news.
fn happened(timeline: &Timeline) -> Vec<&Event> {
    let mut events: Vec<_> = timeline.events.iter().filter(|event| event.is_actual()).collect();
    if let Some(deciding) = timeline.state_event()
        && !events.contains(&deciding)
    {
        events.push(deciding);
        events.sort_by_key(|event| event.occurred_at);
    }
    events.reverse();
    events
}

/// The memory that [`render`] takes. Escaping can make a text six times as long.
pub(super) fn cost(timeline: &Timeline) -> usize {
    let mut cost = 0;
    // The event that gave the state can be one that was set aside.
    for event in timeline.events.iter().chain(timeline.state_event()) {
        let place = event.location.as_ref().and_then(|place| place.name.as_deref());
        let description = event.description.as_deref();
        let text_bytes = description.unwrap_or_default().len() + place.unwrap_or_default().len();
        cost += 1500 + 18 * text_bytes;
    }
    cost
}
