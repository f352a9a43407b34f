//! Takes in a file as the API's `ingest` does, and tells what became of it.

use std::fmt::Display;

use axum::{
    body::Bytes,
    extract::State,
    http::{HeaderMap, StatusCode, header},
    response::Response,
};
use maud::{Markup, html};

use super::{layout, session::Session, widgets, words};
use crate::{
    advice,
    app::Shared,
    budget::Budget,
    http::{Body, Problem, header_text},
    intake::{self, Intake},
};

/// How many lines of each kind the account shows.
const MOST_LINES: usize = 50;

/// The reading options behind "More options": each one's key, label and example.
const MORE_OPTIONS: [(&str, &str, &str); 6] = [
    ("date_order", "Date order", "dmy, mdy or ymd"),
    ("from", "Source", "Detected, or such as ups"),
    ("sheet", "Sheet", "A name or a number"),
    ("encoding", "Encoding", "Detected, or such as shift_jis"),
    ("tracking_number", "Tracking number", "For a file that names none"),
    ("observed_at", "Observed at", "2026-06-10T09:30:00Z"),
];

const COMMON_ZONES: [&str; 10] = [
    "UTC",
    "America/New_York",
    "America/Chicago",
    "America/Los_Angeles",
    "America/Sao_Paulo",
    "Europe/London",
    "Europe/Berlin",
    "Asia/Kolkata",
    "Asia/Shanghai",
    "Australia/Sydney",
];

/// What the form sent.
#[derive(Default)]
struct Upload {
    csrf: String,
    file_name: String,
    file: Option<Bytes>,
    /// The reading options that were filled in.
    options: Vec<(String, String)>,
}

impl Upload {
    fn option(&self, key: &str) -> Option<&str> {
        self.options.iter().find(|(own, _)| own == key).map(|(_, value)| value.as_str())
    }
}

pub(super) async fn page(State(app): State<Shared>, session: Session) -> Response {
    render(&session, app.config.max_body, &Upload::default(), html! {})
}

pub(super) async fn receive(
    State(app): State<Shared>,
    session: Session,
    budget: Budget,
    headers: HeaderMap,
    Body(body): Body,
) -> Result<Response, Problem> {
    // The parser has a copy of the body, and gives out another of the file.
    budget.spend(2 * body.len())?;
    let mut upload = parse_form(&headers, body).await.map_err(|error| {
        Problem::bad_request(format!("the form cannot be read ({error}); send it again"))
    })?;
    session.check_csrf(&upload.csrf)?;

    let outcome = match upload.file.take() {
        Some(file) => {
            intake::take_in(
                &app,
                &HeaderMap::new(),
                file,
                &upload.options,
                advice::for_console,
                &budget,
            )
            .await
        }
        None => Err(Problem::bad_request("choose a file")),
    };
    let (status, account) = match outcome {
        Ok(intake) if intake.events_stored.is_some() => {
            (StatusCode::OK, account(&session, &upload, &intake))
        }
        Ok(intake) => (StatusCode::UNPROCESSABLE_ENTITY, account(&session, &upload, &intake)),
        Err(problem) if problem.status == StatusCode::BAD_REQUEST => (
            problem.status,
            html! { p.notice.bad role="alert" { (words::sentence(&problem.detail)) } },
        ),
        Err(problem) => return Err(problem),
    };
    let mut response = render(&session, app.config.max_body, &upload, account);
    *response.status_mut() = status;
    Ok(response)
}

async fn parse_form(headers: &HeaderMap, body: Bytes) -> multer::Result<Upload> {
    let boundary =
        multer::parse_boundary(header_text(headers, header::CONTENT_TYPE).unwrap_or_default())?;
    let mut keys = vec!["csrf", "file", "timezone"];
    keys.extend(MORE_OPTIONS.map(|(key, _, _)| key));
    let sizes = multer::SizeLimit::new().per_field(1024).for_field("file", u64::MAX);
    let constraints = multer::Constraints::new().allowed_fields(keys).size_limit(sizes);
    let stream = axum::body::Body::from(body).into_data_stream();
    let mut form = multer::Multipart::with_constraints(stream, boundary, constraints);

    let mut upload = Upload::default();
    while let Some(field) = form.next_field().await? {
        let key = field.name().unwrap_or_default().to_owned();
        if key == "file" {
            // The account is of one file, and a second must not be dropped without a word.
            if upload.file.is_some() {
                return Err(multer::Error::UnknownField {
                    field_name: Some("a second file".to_owned()),
                });
            }
            upload.file_name = words::clip(field.file_name().unwrap_or_default());
            let file = field.bytes().await?;
            // A browser sends the field even when no file is chosen.
            if !file.is_empty() || !upload.file_name.is_empty() {
                upload.file = Some(file);
            }
            continue;
        }
        let value = field.text().await?.trim().to_owned();
        if key == "csrf" {
            upload.csrf = value;
        } else if !value.is_empty() && upload.option(&key).is_none() {
            upload.options.push((key, value));
        }
    }
    Ok(upload)
}

fn render(session: &Session, max_body: usize, upload: &Upload, account: Markup) -> Response {
    // What is filled in applies to the next file too, so it must not be hidden.
    let has_more_options = MORE_OPTIONS.iter().any(|(key, _, _)| upload.option(key).is_some());
    let subtitle =
        "Scans that are stored already are not stored twice, so a file is safe to send again.";
    let content = html! {
        (widgets::heading("Upload a file", subtitle, html! {}))
        div.narrow {
            (account)
            form.card.padded.stack method="post" action=(session.link("/upload")) enctype="multipart/form-data" {
                (session.csrf_field())
                label {
                    "File"
                    input #file type="file" name="file" required;
                    small {
                        "A carrier's reply, CSV, Excel, JSON, XML or EDI, plain or in gzip, of up to "
                        @if max_body >= 1 << 20 { (max_body >> 20) " MiB." } @else { (max_body) " bytes." }
                    }
                }
                label {
                    "Time zone"
                    input #timezone name="timezone" value=[upload.option("timezone")] list="zones" placeholder="Such as Europe/Berlin"
                        autocomplete="off" spellcheck="false";
                    small { "For times that have no offset. If it is empty, each scan's place decides." }
                }
                datalist #zones { @for zone in COMMON_ZONES { option value=(zone) {} } }
                details open[has_more_options] {
                    summary { "More options" }
                    div.fields {
                        @for (key, label, example) in MORE_OPTIONS {
                            label { (label) input name=(key) value=[upload.option(key)] placeholder=(example) autocomplete="off"; }
                        }
                    }
                }
                div.actions { button.primary #send { "Upload" } }
            }
        }
    };
    layout::page(session, &layout::UPLOAD, "Upload", content)
}

fn account(session: &Session, upload: &Upload, intake: &Intake) -> Markup {
    let Intake { accounts, errors, events_stored, .. } = intake;
    let (tone, verdict) = match events_stored {
        None => ("bad", "Nothing could be read"),
        Some(_) if !errors.is_empty() || !accounts.skipped.is_empty() => {
            ("warning", "Read in part")
        }
        Some(0) => ("quiet", "Nothing new"),
        Some(_) => ("good", "Stored"),
    };
    let figures = [
        ("Shipments", accounts.timelines as u64),
        ("Scans read", accounts.events_read as u64),
        ("New", events_stored.unwrap_or(0)),
        ("Repeated", accounts.duplicates as u64),
        ("Set aside", accounts.set_aside as u64),
        ("Skipped", accounts.skipped.len() as u64),
    ];
    html! {
        section.card #account role="status" {
            header { h2 { (upload.file_name) } span.badge.(tone) { (verdict) } }
            @if events_stored.is_some() {
                dl.totals { @for (name, count) in figures { div { dt { (name) } dd { (words::number(count)) } } } }
            }
            (lines("Errors", "bad", errors, true))
            (lines("Skipped scans", "warning", &accounts.skipped, true))
            (lines("Unknown codes", "warning", &accounts.unknown_codes, true))
            (lines("Repairs and assumptions", "quiet", &accounts.notices, false))
            @if events_stored.is_some() {
                footer { a href=(session.link("/shipments")) { "See the shipments" } }
            }
        }
    }
}

fn lines(title: &str, tone: &str, lines: &[impl Display], is_open: bool) -> Markup {
    html! {
        @if !lines.is_empty() {
            details.lines open[is_open] {
                summary { (title) " " span.badge.(tone) { (words::number(lines.len() as u64)) } }
                ul {
                    @for line in lines.iter().take(MOST_LINES) { li { (words::with_code(&line.to_string())) } }
                    @if lines.len() > MOST_LINES { li { "And " (words::number((lines.len() - MOST_LINES) as u64)) " more." } }
                }
            }
        }
    }
}
