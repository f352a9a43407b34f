//! The front page: a look-up box, and a place to try any payload. Nothing that is pasted is stored.

use axum::{
    Form,
    extract::{FromRequest, Request, State},
    http::{Method, StatusCode, header},
    response::Response,
};
use maud::{Markup, html};
use otep::{Format, FormatOptions, Reader, Report, SourceFormat, Timeline};
use serde::Deserialize;
use serde_json::Value;

use super::{Root, journey, look_up_form, page};
use crate::{
    api::ingest::{self, Payload},
    app::Shared,
    http::{self, Body, Problem},
};

/// More timelines, or lines of findings, than this would make the page too long to use.
const MOST_SHOWN: usize = 20;

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
struct Trial {
    payload: String,
    format: String,
    /// Reading and format options, as `key=value` with spaces between.
    options: String,
}

pub(super) async fn blank(root: Root) -> Response {
    render(&root, &Trial::default(), html! {})
}

pub(super) async fn run(
    State(app): State<Shared>,
    root: Root,
    Body(bytes): Body,
) -> Result<Response, Problem> {
    // The form's own extractor has a limit on size that is not ours.
    let form = Request::builder()
        .method(Method::POST)
        .header(header::CONTENT_TYPE, "application/x-www-form-urlencoded");
    let mut form: Request = form.body(bytes.into()).map_err(Problem::bad_request)?;
    axum::extract::DefaultBodyLimit::disable().apply(&mut form);
    let Form(trial) = Form::<Trial>::from_request(form, &()).await.map_err(Problem::bad_request)?;
    http::blocking(move || {
        let results = results(&trial, app.config.reader.clone())
            .unwrap_or_else(|problem| findings([("error", problem.detail)]));
        render(&root, &trial, results)
    })
    .await
}

fn render(root: &Root, trial: &Trial, results: Markup) -> Response {
    page(
        StatusCode::OK,
        "Track a parcel",
        html! {
            section.card { h1 { "Track a parcel" } (look_up_form(root)) }
            section.card {
                h2 { "Workbench" }
                p { "Paste a carrier's reply, a CSV export, a standard's document or a timeline. Nothing is stored." }
                form.workbench method="post" action="#results" {
                    label for="payload" { "Payload" }
                    textarea #payload name="payload" rows="10" required spellcheck="false" { (trial.payload) }
                    div {
                        label { "Format"
                            select name="format" {
                                @for format in Format::ALL {
                                    option value=(format) selected[format.as_str() == trial.format] { (format.title()) }
                                }
                            }
                        }
                        label { "Options" input name="options" value=(trial.options) placeholder="timezone=Europe/Paris items=1:2"; }
                        button #convert { "Convert" }
                    }
                }
            }
            div #results { (results) }
        },
    )
}

fn results(trial: &Trial, mut reader: Reader) -> Result<Markup, Problem> {
    let format: Format =
        if trial.format.is_empty() { Format::Otep } else { trial.format.parse()? };
    let mut options = FormatOptions::new();
    for setting in trial.options.split_whitespace() {
        let (key, value) = setting
            .split_once('=')
            .ok_or_else(|| Problem::bad_request("write each option as key=value"))?;
        if ingest::PARAMETERS.iter().any(|(known, _)| *known == key) {
            reader = ingest::with_parameter(reader, &(key.to_owned(), value.to_owned()))?;
        } else {
            options.set(key, value)?;
        }
    }
    let Payload { timelines, accounts, errors, .. } =
        ingest::read(&reader, trial.payload.as_bytes());
    let report: Option<Report> = judge(&trial.payload, &reader);
    let cited = |severity: &'static str, finding: &otep::Finding| {
        (severity, format!("{finding} ({}, {})", finding.rule, finding.citation()))
    };
    let lines = (errors.into_iter().map(|error| ("error", error)))
        .chain(report.iter().flat_map(Report::errors).map(|finding| cited("error", finding)))
        .chain(accounts.notices.iter().map(|notice| ("note", notice.to_string())))
        .chain(
            accounts
                .unknown_codes
                .iter()
                .map(|unknown| ("note", format!("no rule knows the code `{}`", unknown.code))),
        )
        .chain(accounts.skipped.iter().map(|skip| ("note", skip.to_string())))
        .chain(report.iter().flat_map(Report::warnings).map(|finding| cited("warning", finding)));
    let (read, kept, aside) = (accounts.events_read, accounts.events_kept, accounts.set_aside);
    let summary = (
        "read",
        format!("{read} events: {kept} kept, {aside} set aside, {} folded", accounts.duplicates),
    );
    Ok(html! {
        (findings([summary].into_iter().chain(lines)))
        @for timeline in timelines.iter().take(MOST_SHOWN) { (journey::render(timeline)) (projection(timeline, format, &options)) }
        @if timelines.len() > MOST_SHOWN { p { (timelines.len() - MOST_SHOWN) " more timelines are not shown." } }
    })
}

/// The validator's word on one document of a standard that has one.
fn judge(text: &str, reader: &Reader) -> Option<Report> {
    serde_json::from_str::<Value>(text).ok().filter(Value::is_object)?;
    match reader.read_all(text).source? {
        SourceFormat::Otep => Some(otep::Validator::new().validate(text)),
        SourceFormat::Otm => Some(otep::otm::Validator::new().validate(text)),
        _ => None,
    }
}

fn findings(lines: impl IntoIterator<Item = (&'static str, String)>) -> Markup {
    let mut lines = lines.into_iter();
    html! {
        section.card {
            h2 { "Findings" }
            ul.findings {
                @for (severity, words) in lines.by_ref().take(MOST_SHOWN * 5) { li { span.(severity) { (severity) } " " (words) } }
            }
            @if let more @ 1.. = lines.count() { p.small { (more) " more are not shown." } }
        }
    }
}

fn projection(timeline: &Timeline, format: Format, options: &FormatOptions) -> Markup {
    html! {
        section.card {
            h2 { (format.title()) }
            @match timeline.project_with(format, options) {
                Ok(projection) => {
                    @for skip in projection.skipped().iter().take(MOST_SHOWN) { p.small { (skip) } }
                    @let json = serde_json::from_str::<Value>(projection.document());
                    pre tabindex="0" { (json.map_or(projection.into_document(), |json| format!("{json:#}"))) }
                }
                Err(error) => p.error { (error) },
            }
        }
    }
}
