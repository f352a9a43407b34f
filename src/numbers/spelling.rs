//! A number as people type it and scanners send it.

/// The ways to read the text as a number, the most literal first. All are ASCII in upper case.
///
/// A hyphen is usually there for the eye, but it belongs to an air waybill's number and to one of
/// LaserShip's. So the text is tried with its hyphens, with none, and with only the last.
pub(super) fn readings(text: &str) -> Vec<String> {
    let plain: String = text.chars().map(to_ascii_form).filter(|c| !is_padding(*c)).collect();
    let plain = without_symbology(&plain).trim_matches('-').to_ascii_uppercase();
    if !plain.is_ascii() {
        return Vec::new();
    }
    let Some((start, end)) = plain.rsplit_once('-') else { return vec![plain] };
    let start = start.replace('-', "");
    let (with_none, with_last) = (format!("{start}{end}"), format!("{start}-{end}"));
    vec![plain, with_none, with_last]
}

/// Japanese and Chinese keyboards give full-width characters, and word processors other dashes.
fn to_ascii_form(character: char) -> char {
    match character {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(character as u32 - 0xfee0).unwrap_or(character),
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{30fc}' => '-',
        _ => character,
    }
}

/// Labels print GS1's identifiers in brackets, DPD's barcode starts with `%`, Code 39 has `*` at
/// both ends, and a spreadsheet adds quotes. Text from a web page can have invisible marks.
fn is_padding(character: char) -> bool {
    character.is_whitespace()
        || character.is_control()
        || ".,()%*#'\"".contains(character)
        || matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}')
        || matches!(character, '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// A scanner can name the kind of barcode first, as in `]C1`.
fn without_symbology(text: &str) -> &str {
    text.strip_prefix(']').and_then(|rest| rest.get(2..)).unwrap_or(text)
}
