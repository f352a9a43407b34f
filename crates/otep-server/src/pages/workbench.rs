//! The workbench: a place to try any payload. Nothing that is pasted is stored.

use axum::{
    Extension, Form,
    body::Bytes,
    extract::{FromRequest, Request, State},
    http::{Method, StatusCode, header},
    response::Response,
};
use maud::{Markup, html};
use otep::{
    Accounts, Documents, Finding, Format, FormatOptions, Reader, Report, SourceFormat, Timeline,
};
use serde::{Deserialize, de::IgnoredAny};
use serde_json::Value;

use super::{journey, language::Language, visit::Visit};
use crate::{
    advice,
    app::Shared,
    budget::{Budget, tree_cost},
    http::{Body, BodyLimit, Problem},
    payload::{self, Payload},
    projecting::Target,
    read_options, reports,
};

/// Anyone may use the workbench, and a carrier's reply is far smaller.
pub(super) const BODY_LIMIT: BodyLimit = BodyLimit {
    bytes: 512 << 10,
    advice: "the workbench is for trying a small payload, so use `otep convert` for this one",
};

/// More timelines or skipped events than this would make the page too long to use.
const MOST_SHOWN: usize = 20;
const MOST_FINDINGS: usize = 100;

/// A finding's severity, which is also its CSS class, and its words.
type Line = (&'static str, String);

/// The form's fields.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
struct Trial {
    payload: String,
    format: String,
    /// Reading and format options, as `key=value` with spaces between.
    options: String,
}

pub(super) async fn blank(Extension(visit): Extension<Visit>) -> Response {
    render(visit, &Trial::default(), html! {})
}

pub(super) async fn run(
    State(app): State<Shared>,
    Extension(visit): Extension<Visit>,
    budget: Budget,
    Body(bytes): Body,
) -> Result<Response, Problem> {
    // The page shows the payload again, escaped.
    budget.spend(12 * bytes.len())?;
    let trial = parse_form(bytes).await?;
    let results = match results(&trial, app.config.reader.clone(), &budget) {
        Ok(results) => results,
        Err(problem) if problem.is_too_large() && budget.can_grow() => return Err(problem),
        Err(problem) => findings(&[("error", problem.detail)], 0),
    };
    Ok(render(visit, &trial, results))
}

/// The form's own extractor would refuse a body that has no `Content-Type`, so this gives it one.
async fn parse_form(body: Bytes) -> Result<Trial, Problem> {
    let request = Request::builder()
        .method(Method::POST)
        .header(header::CONTENT_TYPE, "application/x-www-form-urlencoded")
        .body(body.into())
        .map_err(Problem::bad_request)?;
    let Form(trial) = Form::from_request(request, &()).await.map_err(Problem::bad_request)?;
    Ok(trial)
}

fn render(visit: Visit, trial: &Trial, results: Markup) -> Response {
    let visit = visit.in_english();
    visit.page(
        StatusCode::OK,
        "Workbench",
        html! {
            section.card {
                h1 { "Workbench" }
                p { "Paste a carrier's reply, a CSV export, a standard's document or a timeline. Nothing is stored." }
                form.workbench method="post" action={ (visit.root) "/workbench#results" } {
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

fn results(trial: &Trial, reader: Reader, budget: &Budget) -> Result<Markup, Problem> {
    let (reader, target) = apply_options(trial, reader)?;
    let mut timelines = Vec::new();
    let documents = Documents::new(trial.payload.as_bytes());
    let Payload { accounts, errors, .. } =
        payload::read(&reader, documents, advice::for_workbench, budget, |timeline| {
            if timelines.len() == MOST_SHOWN {
                return 0;
            }
            let cost = 2 * tree_cost(&timeline.to_json()) + journey::cost(&timeline);
            timelines.push(timeline);
            cost
        })?;
    let report = validate(&trial.payload, budget.reader(reader));
    if let Some(report) = &report {
        reports::retry_if_too_large(report, budget)?;
    }
    let mut sections = Vec::new();
    for timeline in &timelines {
        let projection = projection(timeline, &target, budget)?;
        sections.push(html! { (journey::render(timeline, Language::english())) (projection) });
    }

    let lines = collect_lines(&accounts, errors, report.as_ref());
    Ok(html! {
        (findings(&lines.shown, lines.hidden))
        @for section in sections { (section) }
        @if accounts.timelines > MOST_SHOWN { p { (accounts.timelines - MOST_SHOWN) " more timelines are not shown." } }
    })
}

/// The Options field holds both the reader's options and the format's.
fn apply_options(trial: &Trial, mut reader: Reader) -> Result<(Reader, Target), Problem> {
    let format = if trial.format.is_empty() { Format::Otep } else { trial.format.parse()? };
    let mut options = FormatOptions::new();
    for setting in trial.options.split_whitespace() {
        let Some((key, value)) = setting.split_once('=') else {
            return Err(Problem::bad_request("write each option as key=value"));
        };
        if read_options::is_known(key) {
            reader = read_options::apply(reader, key, value)?;
        } else {
            options.set(key, value)?;
        }
    }
    let option_bytes = trial.options.len();
    Ok((reader, Target { format, options, option_bytes, advice: advice::for_workbench }))
}

/// The validator's word on one document of a standard that has one.
fn validate(text: &str, reader: Reader) -> Option<Report> {
    let is_object = text.trim_start().starts_with('{');
    if !is_object || serde_json::from_str::<IgnoredAny>(text).is_err() {
        return None;
    }
    let limits = reader.limits();
    let source = reader.read_all(text).source?;
    let report = match source {
        SourceFormat::Otep => otep::Validator::new().with_limits(limits).validate(text),
        SourceFormat::Otm => otep::otm::Validator::new().with_limits(limits).validate(text),
        _ => return None,
    };
    Some(report.with_advice(advice::for_workbench))
}

/// The first lines of findings, and a count of the rest.
#[derive(Default)]
struct Lines {
    shown: Vec<Line>,
    hidden: usize,
}

impl Lines {
    fn add(&mut self, severity: &'static str, words: String) {
        if self.shown.len() < MOST_FINDINGS {
            self.shown.push((severity, words));
        } else {
            self.hidden += 1;
        }
    }

    fn add_findings(&mut self, severity: &'static str, findings: &[Finding]) {
        for finding in findings {
            self.add(severity, format!("{finding} ({}, {})", finding.rule, finding.citation()));
        }
    }
}

/// A summary, and then errors, notes and warnings.
fn collect_lines(accounts: &Accounts, errors: Vec<String>, report: Option<&Report>) -> Lines {
    let mut lines = Lines::default();
    let Accounts { events_read, events_kept, set_aside, duplicates, .. } = accounts;
    let summary = format!(
        "{events_read} events: {events_kept} kept, {set_aside} set aside, {duplicates} folded"
    );
    lines.add("read", summary);
    for error in errors {
        lines.add("error", error);
    }
    if let Some(report) = report {
        lines.add_findings("error", report.errors());
    }
    for notice in &accounts.notices {
        lines.add("note", notice.to_string());
    }
    for unknown in &accounts.unknown_codes {
        lines.add("note", format!("no rule knows the code `{}`", unknown.code));
    }
    for skip in &accounts.skipped {
        lines.add("note", skip.to_string());
    }
    if let Some(report) = report {
        lines.add_findings("warning", report.warnings());
    }
    lines
}

fn findings(shown: &[Line], hidden: usize) -> Markup {
    html! {
        section.card {
            h2 { "Findings" }
            ul.findings {
                @for (severity, words) in shown { li { span.(severity) { (severity) } " " (words) } }
            }
            @if hidden > 0 { p.small { (hidden) " more are not shown." } }
        }
    }
}

fn projection(timeline: &Timeline, target: &Target, budget: &Budget) -> Result<Markup, Problem> {
    let content = match target.project(timeline, budget) {
        Ok(projection) => {
            // The document is indented, escaped, and copied into the page.
            let text = projection.document();
            budget.spend(6 * tree_cost(text) + 18 * text.len())?;
            let indented = serde_json::from_str::<Value>(text).map(|json| format!("{json:#}"));
            html! {
                @for notice in projection.notices() { p.small { (notice) } }
                @for skip in projection.skipped().iter().take(MOST_SHOWN) { p.small { (skip) } }
                pre tabindex="0" { (indented.as_deref().unwrap_or(text)) }
            }
        }
        Err(problem) if problem.is_too_large() => return Err(problem),
        Err(problem) => html! { p.error { (problem.detail) } },
    };
    Ok(html! { section.card { h2 { (target.format.title()) } (content) } })
}
