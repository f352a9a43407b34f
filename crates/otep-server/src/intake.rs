//! Reads a file or a body and stores what it holds, for the API's `ingest` and the console's upload.

use axum::{body::Bytes, http::HeaderMap};
use otep::{Accounts, Advice, Documents};

use crate::{
    app::App,
    budget::Budget,
    http::{self, Problem},
    payload::{self, Payload},
    read_options,
    store::Additions,
};

/// What became of a payload.
pub(crate) struct Intake {
    pub accounts: Accounts,
    /// Each with its line.
    pub errors: Vec<String>,
    pub is_too_large: bool,
    /// `None` if there were errors and nothing else.
    pub events_stored: Option<u64>,
}

/// `headers` say how the bytes are compressed, `options` are those of [`read_options`], and `advice`
/// ends the messages.
pub(crate) async fn take_in(
    app: &App,
    headers: &HeaderMap,
    bytes: Bytes,
    options: &[(String, String)],
    advice: Advice,
    budget: &Budget,
) -> Result<Intake, Problem> {
    let mut reader = app.config.reader.clone();
    let bytes = http::unpack(headers, bytes, app.config.max_body, budget)?;
    let mut documents = Documents::new(&*bytes).with_unpacked_bytes(app.config.max_body);
    for (key, value) in options {
        match key.as_str() {
            "sheet" => documents = documents.with_sheet(value),
            "encoding" => documents = documents.with_encoding(value.parse()?),
            _ => reader = read_options::apply(reader, key, value)?,
        }
    }
    let mut additions = Additions::default();
    let Payload { accounts, errors, is_too_large } =
        payload::read(&reader, documents, advice, budget, |timeline| {
            additions.add(timeline, false)
        })?;

    // What can be read is stored, so a payload fails only if that is nothing.
    if additions.is_empty() && !errors.is_empty() {
        return Ok(Intake { accounts, errors, is_too_large, events_stored: None });
    }
    let stored = app.store.insert(additions).await?;
    app.metrics.events_stored.inc_by(stored);
    Ok(Intake { accounts, errors, is_too_large, events_stored: Some(stored) })
}
