//! Refreshes the lists of codes in a schema, and leaves the rest of its text alone.
//!
//! A list is the array that follows `"$comment": "generated: <vocabulary>"`.

use crate::{Error, Result, codebook::Vocabularies, schema::Schema};

const MARK: &str = "\"$comment\": \"generated: ";
const WITH_IDS: &str = " and their identifiers";

pub(super) fn refresh(schema: &Schema, vocabularies: &Vocabularies) -> Result<String> {
    let mut pieces = schema.text.split(MARK);
    let mut text: String = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let fail = |problem: &str| {
            let line: &str = piece.lines().next().unwrap_or_default();
            Error::new(schema.path, format_args!("{problem} at `{MARK}{line}`"))
        };
        let (head, rest) = piece.split_once('[').ok_or_else(|| fail("no list"))?;
        let (_, tail) = rest.split_once(']').ok_or_else(|| fail("no end of the list"))?;
        let wanted: &str = head.split('"').next().unwrap_or_default();
        let vocabulary = (vocabularies.iter())
            .find(|vocabulary| vocabulary.name == wanted.trim_end_matches(WITH_IDS))
            .ok_or_else(|| fail("unknown vocabulary"))?;

        let line: &str = text.lines().last().unwrap_or_default();
        let indent: String = " ".repeat(line.len() - line.trim_start().len());
        let rows: Vec<String> = (vocabulary.terms.iter())
            .map(|term| match wanted.ends_with(WITH_IDS) {
                true => format!("{indent}  \"{0}\", \"{1}{0}\"", term.code, vocabulary.id_prefix),
                false => format!("{indent}  \"{}\"", term.code),
            })
            .collect();
        text += &format!("{MARK}{head}[\n{}\n{indent}]{tail}", rows.join(",\n"));
    }
    Ok(text)
}
