//! From text to the tree. `serde_json` does the parsing, and limits the depth to 128.

use std::{borrow::Cow, collections::HashSet, fmt};

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use super::{Json, Members};
use crate::{Error, ErrorKind, Result};

impl<'a> Json<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let text: &str = text.trim_start_matches('\u{feff}');
        serde_json::from_str(text).map_err(|error| syntax_error(text, &error))
    }
}

/// Whether the text starts as an object or an array does.
pub(crate) fn starts(text: &str) -> bool {
    let text: &str = text.trim_start();
    // A title such as `[Export]` above a table is not an array.
    let is_array = |rest: &str| !rest.starts_with(char::is_alphabetic);
    text.starts_with('{') || text.strip_prefix('[').is_some_and(is_array)
}

fn syntax_error(text: &str, error: &serde_json::Error) -> Error {
    if text.trim().is_empty() {
        return Error::new(ErrorKind::Syntax, "the input is empty");
    }
    let full: String = error.to_string();
    let message: String = match full.split(" at line ").next().unwrap_or_default() {
        _ if error.is_eof() => "the JSON is cut short; check that all of it was saved".to_owned(),
        "recursion limit exceeded" => "the JSON is nested more than 128 levels deep".to_owned(),
        cause => format!("not valid JSON: {cause}"),
    };
    // serde_json counts columns in bytes, and editors in characters.
    let line: &str = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let column: usize = line.char_indices().take_while(|(at, _)| *at < error.column()).count();
    Error::new(ErrorKind::Syntax, message).at(error.line(), column)
}

impl<'de> Deserialize<'de> for Json<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Builder)
    }
}

struct Builder;

impl<'de> Visitor<'de> for Builder {
    type Value = Json<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any JSON value")
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(Json::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Self::Value, E> {
        Ok(Json::Bool(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Self::Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Self::Value, E> {
        Ok(value.into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Self::Value, E> {
        Ok(value.into())
    }

    fn visit_borrowed_str<E>(self, value: &'de str) -> Result<Self::Value, E> {
        Ok(value.into())
    }

    fn visit_str<E>(self, value: &str) -> Result<Self::Value, E> {
        Ok(value.to_owned().into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Self::Value, A::Error> {
        let mut items: Vec<Json<'de>> = Vec::new();
        while let Some(item) = access.next_element()? {
            items.push(item);
        }
        Ok(Json::Array(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Self::Value, A::Error> {
        let mut members: Members<'de> = Vec::new();
        while let Some((Json::String(name), value)) = access.next_entry()? {
            members.push((name, value));
        }
        // This is how a number arrives when another crate turns on `arbitrary_precision`.
        if let [(name, Json::String(digits))] = members.as_slice()
            && name == "$serde_json::private::Number"
            && let Ok(number) = digits.parse()
        {
            return Ok(Json::Number(number));
        }
        keep_last_of_each_name(&mut members);
        Ok(Json::Object(members))
    }
}

fn keep_last_of_each_name(members: &mut Members<'_>) {
    let repeats = |(index, (name, _)): (usize, &(Cow<'_, str>, Json<'_>))| -> bool {
        members.iter().take(index).any(|(earlier, _)| earlier == name)
    };
    if members.len() > 32 || members.iter().enumerate().any(repeats) {
        let mut seen: HashSet<Cow<'_, str>> = HashSet::new();
        members.reverse();
        members.retain(|(name, _)| seen.insert(name.clone()));
        members.reverse();
    }
}
