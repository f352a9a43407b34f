//! What a reply means: for the call as a whole, and for each number.

use std::time::Duration;

use otep::{Advice, Notice, Reader, Reading, SourceFormat, Subject};
use otep_layout::api::{Answer, Meaning};
use serde_json::Value;

use crate::{
    Error, ErrorKind, Outcome, Result, Source, batch, credentials::variable_name, http::Response,
    secrets::Secrets, token_file::unix_now,
};

const SECONDS_A_DAY: u64 = 24 * 60 * 60;
const LONGEST_QUOTE: usize = 300;

/// Where sources and their gateways put the words of an error.
const WORDS: [&str; 17] = [
    "response.errors.message",
    "errors.message",
    "errors.errorDescription",
    "error.message",
    "error_description",
    "data.rejected.error.message",
    "data.errors.message",
    "meta.message",
    "fault.faultstring",
    "moreInformation",
    "returnMessage",
    "detail",
    "message",
    "httpMessage",
    "title",
    "errors.name",
    "error",
];

pub(crate) struct Reply {
    source: &'static Source,
    pub status: u16,
    retry_after: Option<Duration>,
    /// The body, without secrets. It is null if it is no JSON.
    pub json: Value,
    /// The body as it came. It is searched, and never shown.
    text: String,
    secrets: Secrets,
    /// The variable of an account number that the request went without.
    unset_account: Option<String>,
}

impl Reply {
    pub fn new(source: &'static Source, response: Response, secrets: Secrets) -> Self {
        let Response { status, retry_after, body } = response;
        let mut json = parse(&body);
        secrets.hide_in_json(&mut json);
        Self { source, status, retry_after, json, text: body, secrets, unset_account: None }
    }

    pub fn with_unset_account(self, unset_account: Option<String>) -> Self {
        Self { unset_account, ..self }
    }

    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }

    /// Fails unless the reply is about the numbers that were asked for.
    pub fn check(&self) -> Result<()> {
        self.check_rate()?;
        let is_about_numbers = match self.status {
            200..300 => self.json.is_object() || self.json.is_array(),
            400 | 422 => true,
            401 | 408 | 429 | 500.. => false,
            _ => self.meaning(&self.json).is_some(),
        };
        if is_about_numbers { Ok(()) } else { Err(self.error()) }
    }

    /// Fails if the source says, in words of its own, that it was called too often.
    pub fn check_rate(&self) -> Result<()> {
        let error = match self.meaning(&self.json) {
            Some(Meaning::RateLimited) => self.failure(ErrorKind::RateLimited),
            Some(Meaning::DailyQuotaSpent) => {
                let rest_of_day = Duration::from_secs(SECONDS_A_DAY - unix_now() % SECONDS_A_DAY);
                self.failure(ErrorKind::RateLimited).with_retry_after(Some(rest_of_day))
            }
            _ => return Ok(()),
        };
        Err(error)
    }

    /// The error that its status stands for.
    pub fn error(&self) -> Error {
        match self.status {
            200..300 | 408 | 500.. => self.failure(ErrorKind::Unavailable),
            429 => self.failure(ErrorKind::RateLimited),
            401 | 403 => self.unauthorized(),
            300..=399 => self.wrong_url().with_advice("no redirect is followed"),
            404 | 405 => self.wrong_url(),
            _ => self.failure(ErrorKind::Refused),
        }
    }

    pub fn unauthorized(&self) -> Error {
        let variables = self.source.variables().join(" and ");
        self.failure(ErrorKind::Unauthorized).with_advice(format!("check {variables}"))
    }

    fn wrong_url(&self) -> Error {
        let variable = variable_name(self.source.name(), "URL");
        self.failure(ErrorKind::Refused)
            .with_advice(format!("the URL may be wrong, so check {variable}"))
            .for_whole_source()
    }

    fn failure(&self, kind: ErrorKind) -> Error {
        Error::new(kind, self.describe(&self.json)).with_retry_after(self.retry_after)
    }

    /// What one number's part of the reply says.
    pub fn outcome(&self, part: &Value, number: &str, reader: &Reader, advice: Advice) -> Outcome {
        let mut reading = Reading::default();
        if self.is_success() {
            let mut reader = reader.clone().with_tracking_number(number);
            if let Ok(format) = self.source.name().parse::<SourceFormat>() {
                reader = reader.with_source(format);
            }
            reading = reader.read_all(&part.to_string());
        }
        // A number can have several results, of which only some are "not found".
        let has_scans = reading.accounts.events_read > reading.accounts.snapshots;
        if has_scans && !reading.timelines.is_empty() {
            return self.found(reading, part, number);
        }
        match (self.meaning(part), reading.errors.first()) {
            (Some(Meaning::NotFound), _) => Outcome::NotFound,
            (Some(Meaning::NotRegistered), _) => Outcome::NotRegistered,
            (Some(_), _) => Outcome::Failed(self.describe(part)),
            (None, _) if !reading.timelines.is_empty() => self.found(reading, part, number),
            (None, Some(error)) => {
                let error = error.clone().with_advice(advice);
                Outcome::Failed(self.quote(without_subject(&error)))
            }
            (None, None) if self.is_success() => {
                Outcome::Failed(format!("{} left it out of its answer", self.source.title()))
            }
            (None, None) => Outcome::Failed(self.describe(part)),
        }
    }

    /// A reply that never names the number is kept, since a parcel can go by several.
    fn found(&self, mut reading: Reading, part: &Value, number: &str) -> Outcome {
        let is_named = reading.timelines.iter().any(|own| has_id(&own.subject, number));
        if !is_named && !batch::mentions(part, number) {
            let message = format!(
                "{} answered under another number, so this may be another parcel",
                self.source.title()
            );
            reading.accounts.notices.push(Notice::new(Outcome::OTHER_NUMBER, message));
        }
        Outcome::Found(reading)
    }

    /// Why one number could not be registered, if it could not.
    pub fn registration_failure(&self, part: &Value) -> Option<String> {
        match self.meaning(part) {
            Some(Meaning::Registered) => None,
            Some(Meaning::Failed) => Some(self.describe(part)),
            _ if self.is_success() => None,
            _ => Some(self.describe(part)),
        }
    }

    /// Whether it refuses a batch as a whole, for what may be the fault of one number.
    pub fn refuses_batch(&self) -> bool {
        matches!(self.status, 400 | 422) && !self.json.is_array()
    }

    fn meaning(&self, json: &Value) -> Option<Meaning> {
        self.answer(json)?.means
    }

    fn answer(&self, json: &Value) -> Option<&'static Answer> {
        self.source.api.answers.iter().find(|answer| {
            answer.status.is_none_or(|status| status == self.status)
                && answer.contains.as_ref().is_none_or(|words| self.text.contains(words))
                && answer.when.iter().all(|(path, fitting)| has_value(json, path, fitting))
        })
    }

    /// Who answered what, in its own words, and our advice for that answer.
    fn describe(&self, json: &Value) -> String {
        let mut text = format!("{} answered", self.source.title());
        if !self.is_success() {
            text += &format!(" {}", self.status);
        }
        if let Some(words) = error_words(json) {
            text += &format!(": {}", self.quote(words.trim_end_matches('.')));
        } else if self.text.trim().is_empty() {
            text += " with an empty body";
        } else if self.json.is_null() {
            text += " with a body that is no JSON, perhaps from a gateway";
        } else if self.is_success() {
            text += " with something unexpected";
        }
        if let Some(advice) = self.answer(json).and_then(|answer| answer.advice.as_ref()) {
            text += &format!("; {advice}");
        }
        if let (Some(variable), 400..=403 | 422) = (&self.unset_account, self.status) {
            text += &format!("; {variable} is not set, and may be needed");
        }
        text
    }

    /// A source's words as one short line. Secrets go first, so that the cut leaves no half of one.
    fn quote(&self, words: &str) -> String {
        let words = self.secrets.hide_in_message(words).replace(char::is_control, " ");
        words.chars().take(LONGEST_QUOTE).collect()
    }
}

/// The JSON of a body, or null.
pub(crate) fn parse(body: &str) -> Value {
    serde_json::from_str(body.trim_start_matches('\u{feff}')).unwrap_or_default()
}

fn has_id(subject: &Subject, number: &str) -> bool {
    let ids = [&subject.tracking_number, &subject.piece_id, &subject.gs1_sscc];
    ids.into_iter().flatten().any(|id| batch::is_same_number(id, number))
}

fn without_subject(error: &otep::Error) -> &str {
    let message = error.message();
    let rest =
        error.subject().and_then(|subject| message.strip_prefix(subject)?.strip_prefix(": "));
    rest.unwrap_or(message)
}

fn error_words(json: &Value) -> Option<&str> {
    WORDS.iter().find_map(|path| values_at(json, path).into_iter().find_map(Value::as_str))
}

fn has_value(json: &Value, path: &str, fitting: &[String]) -> bool {
    let values = values_at(json, path);
    fitting.iter().any(|pattern| match pattern.as_str() {
        "" => values.is_empty(),
        "*" => !values.is_empty(),
        pattern => values.iter().any(|value| is_written_as(value, pattern)),
    })
}

fn is_written_as(value: &Value, text: &str) -> bool {
    match value {
        Value::String(own) => own == text,
        Value::Number(number) => number.to_string() == text,
        _ => false,
    }
}

/// What a dotted path leads to, through any arrays on the way.
fn values_at<'j>(json: &'j Value, path: &str) -> Vec<&'j Value> {
    let mut values: Vec<_> = as_items(json).iter().collect();
    for name in path.split('.') {
        values = values.into_iter().filter_map(|own| own.get(name)).flat_map(as_items).collect();
    }
    values
}

fn as_items(json: &Value) -> &[Value] {
    match json {
        Value::Null => &[],
        Value::Array(items) => items,
        other => std::slice::from_ref(other),
    }
}
