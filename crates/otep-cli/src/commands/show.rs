//! `otep show`.

use anstyle::Style;
use anyhow::Result;
use otep::{Detail, Event, IncidentReason, Location, Moment, Phase, State, StatusCode, Timeline};

use crate::{
    args::Show,
    console::{BOLD, Console, DIM, GOOD, WARNING, printable},
    ledger::Ledger,
    output::Output,
    settings::Settings,
    table::{self, Cell, plain},
    timelines::Sources,
};

/// Some sources' codes are whole sentences, which the description repeats.
const LONGEST_SHOWN_CODE: usize = 16;

pub fn run(args: &Show, console: &mut Console) -> Result<()> {
    let mut output = Output::open(args.files.output.as_deref())?;
    let mut ledger = Ledger::open(args.reading.report.as_deref())?;
    let resource = Settings::resource_alone(&args.set)?;
    let sources = Sources { files: &args.files.files, flags: &args.reading, resource };
    sources.each_timeline(
        &mut ledger,
        console,
        |timeline| render(&timeline),
        |text, _, _| {
            let gap = if output.is_empty() { "" } else { "\n" };
            output.styled(&format!("{gap}{text}"))
        },
    )?;
    output.close(console)?;
    ledger.close(console)
}

pub(super) fn render(timeline: &Timeline) -> String {
    let mut text = headline(timeline) + "\n";
    text += &table::render(timeline.events.iter().map(|event| row(event, None)));
    if !timeline.set_aside.is_empty() {
        let rows =
            timeline.set_aside.iter().map(|aside| row(&aside.event, Some(words(&aside.why))));
        text += &format!("  {DIM}Set aside:{DIM:#}\n{}", table::render(rows));
    }
    text
}

fn headline(timeline: &Timeline) -> String {
    let mut line = format!("{BOLD}{}{BOLD:#}", printable(&timeline.subject));
    let carrier = timeline.events.iter().find_map(|event| event.source.carrier_code.as_ref());
    if let Some(carrier) = carrier {
        line += &format!(" ({})", printable(carrier));
    }
    let state = timeline.state();
    let name = if state == State::Unknown { "no status yet".to_owned() } else { words(&state) };
    let style = state_style(state);
    line += &format!(": {style}{name}{style:#}");
    if let Some(cause) = timeline.state_event().and_then(|event| cause(event, state))
        && cause != name
    {
        line += &format!(" ({cause})");
    }
    if let Some(eta) = timeline.estimated_delivery
        && !state.has_ended()
        && state != State::ReadyForCollection
    {
        line += &format!(", expected {}", when(eta));
    }
    line
}

/// What the event that gave the state adds to it: a problem, a delay, or another profile's status.
fn cause(event: &Event, state: State) -> Option<String> {
    if let Some(detail) = &event.detail
        && !matches!(detail, Detail::ReturnedToSender | Detail::CustomsCleared)
    {
        return Some(words(detail));
    }
    let Some(status) = &event.status_code else {
        return event
            .incident_reason
            .as_ref()
            .filter(|_| state == State::NeedsAttention)
            .map(words);
    };
    let is_routine = status.is_listed()
        && status.phase() != Some(Phase::Exception)
        && *status != StatusCode::RejectedByRecipient;
    if is_routine { None } else { Some(words(status)) }
}

fn row(event: &Event, set_aside: Option<String>) -> Vec<Cell> {
    let mut at = Moment::from(event.occurred_at);
    if event.date_only == Some(true) {
        at = at.date().into();
    }
    let place = event.location.as_ref().map(place).unwrap_or_default();

    let mut about = Vec::from_iter(event.description.clone());
    let remarks = remarks(event, set_aside);
    if !remarks.is_empty() {
        about.push(format!("[{}]", remarks.join("; ")));
    }
    vec![(DIM, when(at)), what_happened(event), plain(place), plain(about.join(" "))]
}

/// The status, or else the detail, or else the source's own code.
fn what_happened(event: &Event) -> Cell {
    if let Some(status) = &event.status_code {
        return (phase_style(event.phase.as_ref()), words(status));
    }
    if let Some(detail) = &event.detail {
        return plain(words(detail));
    }
    match &event.source.external_event_code {
        Some(code) if code.len() <= LONGEST_SHOWN_CODE => (DIM, format!("code {code}")),
        _ => (DIM, "no status".to_owned()),
    }
}

/// What the other columns leave unsaid.
fn remarks(event: &Event, set_aside: Option<String>) -> Vec<String> {
    let mut remarks = Vec::from_iter(set_aside);
    if let Some(time_type) = &event.time_type
        && !event.is_actual()
    {
        remarks.push(words(time_type));
    }
    if let (Some(_), Some(detail)) = (&event.status_code, &event.detail) {
        remarks.push(words(detail));
    }
    if let Some(reason) = &event.incident_reason
        && *reason != IncidentReason::Unknown
    {
        remarks.push(words(reason));
    }
    if let Some(recipient) = event.pod.as_ref().and_then(|pod| pod.recipient.as_ref()) {
        remarks.push(format!("to {recipient}"));
    }
    if let Some(why) = &event.reopen {
        remarks.push(format!("re-opened: {why}"));
    }
    remarks
}

fn when(moment: Moment) -> String {
    let day = moment.date().format("%a %Y-%m-%d");
    match moment {
        Moment::Instant(at) => format!("{day} {}", at.to_datetime().format("%H:%M %:z")),
        Moment::Local(at) => format!("{day} {}", at.format("%H:%M")),
        _ => day.to_string(),
    }
}

fn place(location: &Location) -> String {
    let point = location.point().map(|(lat, lng)| format!("{lat}, {lng}"));
    let name = location.name.clone().or(location.gln.clone()).or(point);
    match (name, &location.country) {
        (Some(name), Some(country)) if !name.ends_with(country) => format!("{name}, {country}"),
        (Some(name), _) => name,
        (None, country) => country.clone().unwrap_or_default(),
    }
}

fn words(code: &impl ToString) -> String {
    printable(code.to_string().replace('_', " "))
}

fn state_style(state: State) -> Style {
    match state {
        State::Delivered | State::ReadyForCollection => GOOD,
        State::NeedsAttention | State::Returning | State::Returned | State::Cancelled => WARNING,
        _ => BOLD,
    }
}

fn phase_style(phase: Option<&Phase>) -> Style {
    match phase {
        Some(Phase::Delivered) => GOOD,
        Some(Phase::Exception | Phase::Return) => WARNING,
        _ => BOLD,
    }
}
