//! A result or an error as the JSON that JavaScript gets.

use std::fmt::Debug;

use otep::{Error, ErrorKind, Remedy, Result};
use serde::Serialize;
use serde_json::{Value, json};

pub fn answer(result: Result<impl Serialize>) -> String {
    #[derive(Serialize)]
    struct Success<T> {
        value: T,
    }

    match result.and_then(|value| serde_json::to_string(&Success { value }).map_err(unwritable)) {
        Ok(text) => text,
        Err(error) => json!({"error": error_json(&error, error.position())}).to_string(),
    }
}

pub fn unwritable(cause: serde_json::Error) -> Error {
    Error::new(ErrorKind::Invalid, format!("the result has no JSON form: {cause}"))
}

/// `position` is the line and column in the whole input, which can hold many documents.
pub fn error_json(error: &Error, position: Option<(usize, usize)>) -> Value {
    let advised = error.clone().with_advice(advice);
    let message = match position {
        Some((line, column)) => format!("line {line}, column {column}: {}", advised.message()),
        None => advised.message().to_owned(),
    };
    json!({
        "kind": snake_case(error.kind()),
        "message": message,
        "line": position.map(|(line, _)| line),
        "column": position.map(|(_, column)| column),
        "subject": error.subject(),
        "remedy": error.remedy().map(snake_case),
        "missing_options": error.missing_options(),
    })
}

/// The option that applies a remedy.
pub fn advice(remedy: Remedy) -> Option<&'static str> {
    let words = match remedy {
        Remedy::Source => "see the option `source`",
        Remedy::Crosswalk => "see the option `crosswalks`",
        Remedy::TimeZone => "see the option `timezone`",
        Remedy::DateOrder => "see the option `date_order`",
        Remedy::TrackingNumber => "see the option `tracking_number`",
        Remedy::ObservedAt => "see the option `observed_at`",
        Remedy::Forecasts => "see the option `forecasts`",
        Remedy::Profile => "see the option `profiles`",
        Remedy::OtmResource => "see the option `resource`",
        Remedy::DocumentLimit => "see the option `max_document`",
        Remedy::EventLimit => "see the option `max_events`",
        Remedy::Sheet => "see the option `sheet`",
        Remedy::Encoding => "see the option `encoding`",
        Remedy::Repair => "`read` repairs it",
        _ => return None,
    };
    Some(words)
}

/// The name of a variant, as in `too_large`. A new variant needs no line here.
fn snake_case(variant: impl Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars() {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
