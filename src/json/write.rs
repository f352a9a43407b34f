//! From the tree to text, exactly as `serde_json` would write it.

use std::fmt::{self, Write};

use super::{Json, parser::plain_length};

impl Json<'_> {
    pub fn into_json(self) -> String {
        let mut text: String = String::with_capacity(4096);
        self.write(&mut text);
        text
    }

    pub(super) fn write(&self, text: &mut String) {
        match self {
            Self::Null => text.push_str("null"),
            Self::Bool(value) => text.push_str(if *value { "true" } else { "false" }),
            Self::Number(number) => drop(write!(text, "{number}")),
            Self::String(value) => string(value, text),
            Self::Array(items) => list(['[', ']'], items, text, Self::write),
            Self::Object(members) => list(['{', '}'], members, text, |(name, value), text| {
                string(name, text);
                text.push(':');
                value.write(text);
            }),
        }
    }
}

pub(super) fn list<T>(
    [open, close]: [char; 2],
    all: &[T],
    text: &mut String,
    write: impl Fn(&T, &mut String),
) {
    text.push(open);
    for (index, item) in all.iter().enumerate() {
        if index > 0 {
            text.push(',');
        }
        write(item, text);
    }
    text.push(close);
}

#[inline]
pub(crate) fn string(value: &str, text: &mut String) {
    if plain_length(value.as_bytes()) < value.len() {
        return through_serde(&value, text);
    }
    text.push('"');
    text.push_str(value);
    text.push('"');
}

pub(super) fn through_serde(value: &impl serde::Serialize, text: &mut String) {
    text.push_str(&serde_json::to_string(value).unwrap_or_default());
}

impl fmt::Display for Json<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.write(&mut text);
        f.write_str(&text)
    }
}
