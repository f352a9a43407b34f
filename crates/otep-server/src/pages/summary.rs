//! The tracking page's top card: the state, the reason for it, and what to do next.

use maud::{Markup, html};
use otep::{Carrier, Detail, Event, Moment, Phase, State, StatusCode, Timeline, Wording, Words};

use super::{clock, history, icons, language::Language, progress};

/// `events` are those that happened, newest first.
pub(super) fn render(timeline: &Timeline, events: &[&Event], language: Language) -> Markup {
    let Language { wording, labels } = language;
    let state = timeline.state();
    let causes = causes(timeline, events, wording);
    let headline = wording.state(state).text;
    let news: Vec<_> =
        causes.iter().map(|words| words.text).filter(|text| *text != headline).collect();
    html! {
        section.card.summary.(tone(state)) {
            div.headline {
                span.badge { (icons::of_state(state)) }
                div {
                    h1 { (headline) }
                    @if !news.is_empty() { p.reason { (news.join(". ")) "." } }
                    (date_line(timeline, events, language))
                }
            }
            (progress::render(state, events, labels))
            @if let Some(next_step) = overdue_advice(timeline, language).or(next_step(state, &causes, wording)) {
                div.next { h2 { (labels.next_step) } p { (next_step) } }
            }
            (facts(timeline, language))
        }
    }
}

/// The card's CSS class.
fn tone(state: State) -> &'static str {
    match state {
        State::Delivered | State::ReadyForCollection => "good",
        State::NeedsAttention | State::Returning | State::Returned => "warning",
        State::Cancelled | State::Unknown => "quiet",
        _ => "moving",
    }
}

/// What lies behind the state, from the most general to the most exact. An ordinary scan adds nothing.
fn causes(timeline: &Timeline, events: &[&Event], wording: &Wording) -> Vec<Words> {
    let Some(event) = timeline.state_event() else { return Vec::new() };
    if matches!(timeline.state(), State::Returning | State::Returned) {
        // The scan that gave the reason for a return is seldom its latest.
        let mut returns = events.iter().filter(|event| event.phase == Some(Phase::Return));
        if let Some(reason) = returns.find_map(|event| return_reason(event, wording)) {
            return vec![reason];
        }
    }
    let is_notable = event.detail.is_some()
        || history::reason_words(event, wording).is_some()
        || event.phase == Some(Phase::Exception)
        || timeline.profile != "parcel";
    if is_notable { history::describe(&timeline.profile, event, wording) } else { Vec::new() }
}

fn return_reason(event: &Event, wording: &Wording) -> Option<Words> {
    match (history::reason_words(event, wording), &event.status_code) {
        (None, Some(status @ StatusCode::RejectedByRecipient)) => wording.status("parcel", status),
        (reason, _) => reason,
    }
}

/// The advice of the most exact cause. Once the parcel is at the door, at the counter or past
/// delivering, the advice for what held it up is out of date, and the state's is the one to give.
fn next_step(state: State, causes: &[Words], wording: &Wording) -> Option<&'static str> {
    let is_under_way = matches!(state, State::Announced | State::InTransit | State::NeedsAttention);
    if is_under_way && let Some(advice) = causes.iter().rev().find_map(|words| words.next_step) {
        return Some(advice);
    }
    wording.state(state).next_step
}

/// When it is expected, when it ended, or else when it was last heard of.
fn date_line(timeline: &Timeline, events: &[&Event], language: Language) -> Markup {
    let labels = language.labels;
    // A snapshot's time is when a status was seen, and not when it began.
    let ending = timeline
        .state_event()
        .filter(|event| timeline.state().has_ended() && event.snapshot != Some(true));
    html! {
        @if let Some(estimate) = expected_delivery(timeline) {
            @let label = if has_passed(estimate) { labels.overdue } else { labels.expected };
            p.lead { (label) " " strong { (clock::estimate(estimate, labels)) } }
        } @else if let Some(event) = ending {
            p.lead { strong { (clock::when(event, labels)) } }
        } @else if let Some(event) = events.first() {
            p.lead { (labels.last_update) " " strong { (clock::when(event, labels)) } }
        }
    }
}

/// The estimate, unless the carrier will not bring the parcel, or a scan has overtaken the estimate.
fn expected_delivery(timeline: &Timeline) -> Option<Moment> {
    let state = timeline.state();
    if state.has_ended() || state == State::ReadyForCollection {
        return None;
    }
    let estimate = timeline.estimated_delivery.or_else(|| last_forecast(timeline))?;
    let Some(event) = timeline.state_event() else { return Some(estimate) };
    let is_overtaken = match state {
        State::NeedsAttention => {
            estimate.date() <= clock::day_of(event) || event.detail == Some(Detail::Lost)
        }
        _ => estimate.date() < clock::day_of(event),
    };
    if is_overtaken { None } else { Some(estimate) }
}

/// Whether its day has ended in every time zone.
fn has_passed(estimate: Moment) -> bool {
    estimate.date() < (chrono::Utc::now() - chrono::TimeDelta::hours(12)).date_naive()
}

/// What to do about a parcel that is past its estimate, and has no problem that says more.
fn overdue_advice(timeline: &Timeline, language: Language) -> Option<&'static str> {
    let is_overdue = expected_delivery(timeline).is_some_and(has_passed);
    let has_problem = timeline.state() == State::NeedsAttention;
    if is_overdue && !has_problem { Some(language.labels.overdue_advice) } else { None }
}

fn last_forecast(timeline: &Timeline) -> Option<Moment> {
    let mut forecasts = timeline.events.iter().filter(|event| !event.is_actual());
    let delivery = forecasts.rfind(|event| event.phase == Some(Phase::Delivered))?;
    if delivery.date_only == Some(true) {
        return Some(clock::day_of(delivery).into());
    }
    Some(delivery.occurred_at.into())
}

/// The number, the carrier, and the link to the carrier's own page.
fn facts(timeline: &Timeline, language: Language) -> Markup {
    let labels = language.labels;
    let subject = &timeline.subject;
    let code = timeline.carrier_code();
    let carrier = code.and_then(Carrier::find);
    let carriers_number =
        subject.external_tracking_number.as_ref().or(subject.tracking_number.as_ref());
    let url = carrier.zip(carriers_number).and_then(|(own, number)| own.tracking_url(number));
    let name = carrier.map(Carrier::name).or(code);
    html! {
        div.facts {
            dl {
                div { dt { (labels.tracking_number) } dd { (number(timeline)) } }
                @if let Some(name) = name { div { dt { (labels.carrier) } dd { (name) } } }
            }
            @if let (Some(url), Some(name)) = (url, name) {
                a href=(url) rel="noreferrer" { (labels.carrier_link.replace("{}", name)) (icons::leaves_site()) }
            }
        }
    }
}

/// The number that the buyer was given, without the piece's id that a subject prints after it.
pub(super) fn number(timeline: &Timeline) -> String {
    let subject = &timeline.subject;
    subject.tracking_number.clone().unwrap_or_else(|| subject.to_string())
}
