//! Every call but reading.

use otep::{
    Candidate, Documents, Error, ErrorKind, Format, FormatOption, Merger, Report, Result,
    SourceFormat, State, Timeline, Validator,
};
use serde_json::{Value, json};

use crate::{answer::advice, options::Options};

pub fn project(timeline: &str, format: &str, options: &str) -> Result<Value> {
    let format: Format = format.parse()?;
    let options = Options::from_json(options)?.into_format_options()?;
    let projection = parse_timeline(timeline)?.project_with(format, &options)?;
    Ok(json!({
        "document": projection.document(),
        "media_type": projection.media_type(),
        "skipped": projection.skipped(),
        "notices": projection.notices(),
    }))
}

pub fn validate(text: &str, options: &str) -> Result<Report> {
    let mut options = Options::from_json(options)?;
    let mut validator = Validator::new().with_limits(options.limits()?);
    for profile in options.profiles()? {
        validator = validator.with_profile(profile);
    }
    options.finish()?;
    Ok(validator.validate(text).with_advice(advice))
}

pub fn validate_file(input: &[u8], options: &str) -> Result<Report> {
    let limits = Options::from_json(options)?.limits()?;
    let mut text = String::new();
    for document in Documents::new(input).with_limits(limits) {
        text += document?.text();
        text.push('\n');
        // The validator reports the size, so the rest need not be unpacked.
        if text.len() > limits.document_bytes {
            break;
        }
    }
    validate(&text, options)
}

pub fn merge(timelines: &[String], options: &str) -> Result<Vec<Timeline>> {
    let mut options = Options::from_json(options)?;
    let mut merger = Merger::new();
    for profile in options.profiles()? {
        merger = merger.with_profile(profile);
    }
    options.finish()?;
    for (index, text) in timelines.iter().enumerate() {
        match parse_timeline(text) {
            Ok(timeline) => merger.add(timeline),
            Err(error) => {
                return Err(Error::new(error.kind(), format!("`timelines[{index}]`: {error}")));
            }
        }
    }
    Ok(merger.finish().timelines)
}

pub fn state(timeline: &str) -> Result<State> {
    Ok(parse_timeline(timeline)?.state())
}

pub fn detect(number: &str) -> Value {
    otep::detect(number).iter().map(candidate_json).collect()
}

pub fn formats() -> Value {
    Format::ALL.iter().map(format_json).collect()
}

pub fn sources() -> Value {
    SourceFormat::ALL.iter().map(source_json).collect()
}

fn parse_timeline(text: &str) -> Result<Timeline> {
    match Timeline::from_json(text) {
        // It may have been read under higher limits than the default ones, which `from_json` keeps.
        Err(error) if error.kind() == ErrorKind::TooLarge => {
            serde_json::from_str(text).map_err(|_| error)
        }
        result => result,
    }
}

fn candidate_json(candidate: &Candidate) -> Value {
    json!({
        "carrier": candidate.carrier(),
        "name": candidate.name(),
        "format": candidate.format(),
        "check": candidate.check().as_str(),
        "number": candidate.number(),
        "source": candidate.source(),
        "tracking_url": candidate.tracking_url(),
    })
}

fn format_json(format: &Format) -> Value {
    json!({
        "name": format.as_str(),
        "title": format.title(),
        "media_type": format.media_type(),
        "options": format.options().map(option_json).collect::<Value>(),
    })
}

fn option_json(option: FormatOption) -> Value {
    json!({"key": option.key, "about": option.about, "required": option.required})
}

fn source_json(source: &SourceFormat) -> Value {
    json!({"name": source.as_str(), "title": source.title()})
}
