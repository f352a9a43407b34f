//! All the documents of a file, read into one result.

use otep::{Accounts, Crosswalk, Document, Documents, Error, ErrorKind, Reader, Result};
use serde::Serialize;
use serde_json::{Value, value::RawValue};

use crate::{
    answer::{advice, error_json, unwritable},
    options::{Options, as_text},
};

// About what each takes of JavaScript's heap. V8 ends the process when that is full, so a result
// that would not fit is refused here.
const BYTES_PER_CHARACTER: usize = 3;
const BYTES_PER_OBJECT: usize = 64;
const BYTES_PER_NOTICE: usize = 1000;
const BYTES_PER_ERROR: usize = 4000;

#[derive(Default, Serialize)]
pub struct Reading {
    timelines: Vec<Box<RawValue>>,
    errors: Vec<Value>,
    accounts: Accounts,
    source: Option<&'static str>,
    #[serde(skip)]
    timeline_bytes: usize,
}

pub fn read(input: &[u8], options: &str, room: usize) -> Result<Reading> {
    let mut options = Options::from_json(options)?;
    let reader = reader(&mut options)?;
    let mut documents = Documents::new(input).with_limits(reader.limits()).with_reader(&reader);
    if let Some(encoding) = options.parse("encoding")? {
        documents = documents.with_encoding(encoding);
    }
    if let Some(sheet) = options.take::<Value>("sheet", "a name or a number")? {
        documents = documents.with_sheet(as_text(&sheet));
    }
    options.finish()?;

    let mut reading = Reading::default();
    let mut is_empty = true;
    for document in &mut documents {
        is_empty = false;
        match document {
            Ok(document) => reading.add(reader.read_all(document.text()), &document)?,
            Err(error) => reading.errors.push(error_json(&error, error.position())),
        }
        if reading.heap_bytes() > room {
            let message =
                "the result would not fit in JavaScript's memory; read the input in parts";
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
    }
    if is_empty {
        return Err(Error::new(ErrorKind::Syntax, "the input is empty"));
    }
    reading.accounts.notices.extend(documents.notices());
    Ok(Reading { accounts: reading.accounts.with_advice(advice), ..reading })
}

fn reader(options: &mut Options) -> Result<Reader> {
    let mut reader = Reader::new();
    if let Some(source) = options.parse("source")? {
        reader = reader.with_source(source);
    }
    if let Some(zone) = options.parse("timezone")? {
        reader = reader.with_time_zone(zone);
    }
    if let Some(order) = options.parse("date_order")? {
        reader = reader.with_date_order(order);
    }
    if let Some(number) = options.take::<String>("tracking_number", "a string")? {
        reader = reader.with_tracking_number(number);
    }
    if let Some(time) = options.parse("observed_at")? {
        reader = reader.with_observed_at(time);
    }
    if let Some(resource) = options.parse("resource")? {
        reader = reader.with_otm_resource(resource);
    }
    for crosswalk in options.files("crosswalks", Crosswalk::from_json)? {
        reader = reader.with_crosswalk(crosswalk);
    }
    for profile in options.profiles()? {
        reader = reader.with_profile(profile);
    }
    Ok(reader
        .with_raw(options.flag("raw")?)
        .with_forecasts(options.flag("forecasts")?)
        .with_limits(options.limits()?))
}

impl Reading {
    fn add(&mut self, part: otep::Reading, document: &Document) -> Result<()> {
        for timeline in &part.timelines {
            let text = timeline.to_json();
            let objects = text.bytes().filter(|byte| matches!(byte, b'{' | b'[')).count();
            self.timeline_bytes += text.len() * BYTES_PER_CHARACTER + objects * BYTES_PER_OBJECT;
            self.timelines.push(RawValue::from_string(text).map_err(unwritable)?);
        }
        for error in &part.errors {
            let position = error.position().map(|position| document.position(position));
            let mut json = error_json(error, position);
            if position.is_none() {
                json["line"] = document.line().into();
            }
            self.errors.push(json);
        }
        self.accounts += part.accounts;
        self.source = self.source.or(part.source.map(|source| source.as_str()));
        Ok(())
    }

    fn heap_bytes(&self) -> usize {
        let notices = self.accounts.notices.len() + self.accounts.skipped.len();
        self.timeline_bytes + notices * BYTES_PER_NOTICE + self.errors.len() * BYTES_PER_ERROR
    }
}
