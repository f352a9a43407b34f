//! The shape of a tracking number: a small part of regular expressions, which the SDK can match
//! with no parser.

/// The characters that a number can have. A set of them has one bit for each, in this order.
pub(crate) const ALPHABET: &str = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-";

/// Some characters of one set in a row, as `[0-9]{9,10}` is.
#[derive(Clone)]
pub(crate) struct Run {
    pub set: u64,
    pub min: u8,
    pub max: u8,
}

type Parsed<T> = Result<T, String>;

/// Spreads the groups out, so that a number fits the shape if it fits one of the lists of runs.
pub(super) fn parse(shape: &str) -> Parsed<Vec<Vec<Run>>> {
    let mut alternatives = vec![Vec::new()];
    let mut rest = shape;
    while !rest.is_empty() {
        let choices;
        if let Some(group) = rest.strip_prefix('(') {
            (choices, rest) = group.split_once(')').ok_or("a `(` is never closed")?;
        } else {
            (choices, rest) = rest.split_at(rest.find('(').unwrap_or(rest.len()));
            if choices.contains('|') {
                return Err("a `|` must be inside `(` and `)`".to_owned());
            }
        }
        let mut longer = Vec::new();
        for start in &alternatives {
            for choice in choices.split('|') {
                longer.push([start.clone(), parse_runs(choice)?].concat());
            }
        }
        alternatives = longer;
    }
    Ok(alternatives)
}

fn parse_runs(mut text: &str) -> Parsed<Vec<Run>> {
    let mut runs = Vec::new();
    while let Some(first) = text.chars().next() {
        let members;
        (members, text) = match text.strip_prefix('[') {
            Some(class) => class.split_once(']').ok_or("a `[` is never closed")?,
            None => text.split_at(first.len_utf8()),
        };
        let mut counts = "1";
        if let Some(braced) = text.strip_prefix('{') {
            (counts, text) = braced.split_once('}').ok_or("a `{` is never closed")?;
        }
        let (min, max) = counts.split_once(',').unwrap_or((counts, counts));
        match (min.parse(), max.parse()) {
            (Ok(min), Ok(max)) if min <= max => {
                runs.push(Run { set: parse_set(members)?, min, max });
            }
            _ => return Err(format!("`{{{counts}}}` is not a count, such as {{9}} or {{9,10}}")),
        }
    }
    Ok(runs)
}

fn parse_set(members: &str) -> Parsed<u64> {
    let characters: Vec<char> = members.chars().collect();
    let mut rest = characters.as_slice();
    let mut set = 0;
    while let [first, '-', last, after @ ..] | [first @ last, after @ ..] = rest {
        for bit in bit_of(*first)?..=bit_of(*last)? {
            set |= 1 << bit;
        }
        rest = after;
    }
    if set == 0 { Err(format!("`[{members}]` has no characters")) } else { Ok(set) }
}

fn bit_of(character: char) -> Parsed<usize> {
    let bit = ALPHABET.find(character);
    bit.ok_or_else(|| format!("`{character}` is not a digit, a capital letter or a hyphen"))
}
