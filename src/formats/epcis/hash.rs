//! The CBV 2.0 event hash, for object events with the fields that we write.

use chrono::{DateTime, Utc};
use sha2::{Digest, Sha256};

use crate::{Error, ErrorKind, Result, Timestamp, error::Quoted, gs1, json::Json, project::hex};

/// The fields that the hash takes first, in its order.
const HASHED: [&str; 9] = [
    "type",
    "eventTime",
    "eventTimeZoneOffset",
    "epcList",
    "action",
    "bizStep",
    "disposition",
    "readPoint",
    "bizLocation",
];
const LEFT_OUT: [&str; 4] = ["@context", "eventID", "recordTime", "errorDeclaration"];

/// The `eventID` that the CBV 2.0 hash algorithm gives an EPCIS object event.
///
/// Use it to check that an event is as it was written. `prefixes` pairs each extension prefix with
/// its namespace; ours is `("otepx", "otep:term:")`.
///
/// # Errors
///
/// [`ErrorKind::Refused`] for a field that this crate never writes, such as `bizTransactionList`,
/// or an EPC URN other than an SSCC or an SGLN.
pub fn epcis_event_id(event: &str, prefixes: &[(&str, &str)]) -> Result<String> {
    event_id(&Json::parse(event)?, prefixes)
}

pub(super) fn event_id(event: &Json<'_>, prefixes: &[(&str, &str)]) -> Result<String> {
    let mut text: String = String::with_capacity(1024);
    for name in HASHED.into_iter().filter(|name| !event.get(name).is_null()) {
        text += &field(name, event.get(name))?;
    }
    let others = event.members().iter().filter(|(name, _)| !HASHED.contains(&&**name));
    let others = others.filter(|(name, _)| !LEFT_OUT.contains(&&**name));
    text += &sorted(others.map(|(name, value)| extension(name, value, prefixes)))?;

    Ok(["ni:///sha-256;", &hex(&Sha256::digest(text)), "?ver=CBV2.0"].concat())
}

fn field(name: &str, value: &Json<'_>) -> Result<String> {
    let word = |list: &str| -> Result<String> {
        let text: &str = text(name, value)?;
        let bare: Option<&str> = match text.strip_prefix("urn:epcglobal:cbv:") {
            Some(urn) => urn.rsplit(':').next(),
            None => Some(text).filter(|text| !text.contains(':')),
        };
        Ok(match bare {
            Some(word) => [name, "=https://ref.gs1.org/cbv/", list, "-", word].concat(),
            None => [name, "=", text].concat(),
        })
    };
    Ok(match name {
        "type" => ["eventType=", text(name, value)?].concat(),
        "eventTime" => ["eventTime=", &time(text(name, value)?.parse()?)].concat(),
        "epcList" if value.items().is_empty() => String::new(),
        "epcList" => {
            let epc = |epc: &Json<'_>| Ok(["epc=", &canonical(text(name, epc)?)?].concat());
            [name, &sorted(value.items().iter().map(epc))?].concat()
        }
        "bizStep" => word("BizStep")?,
        "disposition" => word("Disp")?,
        "readPoint" | "bizLocation" if value.members().len() == 1 => {
            [name, "id=", &canonical(text(name, value.get("id"))?)?].concat()
        }
        _ => [name, "=", text(name, value)?].concat(),
    })
}

fn extension(name: &str, value: &Json<'_>, prefixes: &[(&str, &str)]) -> Result<String> {
    let (prefix, term): (&str, &str) = name.split_once(':').ok_or_else(|| uncovered(name))?;
    let found = prefixes.iter().find(|(known, _)| *known == prefix);
    let (_, namespace) = found.ok_or_else(|| uncovered(name))?;
    let named = |sign: &str, content: &str| ["{", namespace, "}", term, sign, content].concat();
    Ok(match value {
        Json::Object(members) => named(
            "",
            &sorted(members.iter().map(|(name, value)| extension(name, value, prefixes)))?,
        ),
        _ => {
            let text: &str = text(name, value)?;
            // The algorithm writes a number without needless zeros, even one inside a string.
            let number: Option<f64> = text.parse().ok().filter(|n: &f64| n.is_finite());
            let whole =
                |n: f64| if n.fract() == 0.0 { format!("{:.0}", n + 0.0) } else { n.to_string() };
            let uri: Option<String> = gs1::canonical_uri(text);
            named("=", number.map(whole).or(uri).as_deref().unwrap_or(text))
        }
    })
}

/// In UTC, rounded half up to milliseconds.
fn time(at: Timestamp) -> String {
    let at: DateTime<Utc> = at.to_datetime().to_utc();
    let millis: i64 =
        at.timestamp() * 1000 + i64::from(at.timestamp_subsec_nanos() + 500_000) / 1_000_000;
    let rounded: DateTime<Utc> = DateTime::from_timestamp_millis(millis).unwrap_or(at);
    rounded.to_rfc3339_opts(chrono::SecondsFormat::Millis, true)
}

fn canonical(uri: &str) -> Result<String> {
    match gs1::canonical_uri(uri) {
        Some(link) => Ok(link),
        None if uri.starts_with("urn:epc:") => Err(uncovered(uri)),
        None => Ok(uri.to_owned()),
    }
}

fn text<'a>(name: &str, value: &'a Json<'_>) -> Result<&'a str> {
    value.as_str().map(str::trim).ok_or_else(|| uncovered(name))
}

fn sorted(parts: impl Iterator<Item = Result<String>>) -> Result<String> {
    let mut parts: Vec<String> = parts.collect::<Result<_>>()?;
    parts.sort();
    Ok(parts.concat())
}

fn uncovered(what: &str) -> Error {
    let message: String = format!("cannot hash {}, which this crate never writes", Quoted(what));
    Error::new(ErrorKind::Refused, message)
}
