//! Carriers by name, from `codebook/carriers.json`.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::{Event, Timeline};

/// A carrier that the codebook knows by name.
///
/// ```
/// let carrier = otep::Carrier::find("Postes Canada").unwrap();
/// assert_eq!((carrier.code(), carrier.name()), ("canadapost", "Canada Post"));
/// assert!(carrier.tracking_url("7023210039414604").unwrap().ends_with("=7023210039414604"));
/// ```
#[derive(Debug)]
pub struct Carrier {
    pub(crate) code: &'static str,
    pub(crate) name: &'static str,
    aliases: &'static [&'static str],
    /// Readers keep a source's own spelling of it, which users' programs may test for.
    verbatim: bool,
    /// A wider code that the same parcel can also go by, as `dhl-parcel` is for `dhl-parcel-nl`.
    part_of: Option<&'static str>,
    /// Its tracking page, with `{}` for the number.
    pub(crate) url: Option<&'static str>,
}

include!(concat!(env!("OUT_DIR"), "/carriers.rs"));

impl Carrier {
    /// The carrier that free text names: `Canada Post`, `canada_post` and `CANADAPOST` are one.
    pub fn find(text: &str) -> Option<&'static Self> {
        // The text is usually our own code, which is quicker to compare.
        if let Some(carrier) = CARRIERS.iter().find(|carrier| carrier.code == text) {
            return Some(carrier);
        }
        CARRIERS.iter().find(|carrier| carrier.is_named(text))
    }

    /// The code that readers write as `carrier_code`, such as `canadapost`.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// Its name for people, such as `Canada Post`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its public tracking page for a number, if the codebook has one.
    pub fn tracking_url(&self, number: &str) -> Option<String> {
        const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-');
        Some(self.url?.replace("{}", &utf8_percent_encode(number, ESCAPED).to_string()))
    }

    /// Whether the text is its code, its name or an alias.
    pub(crate) fn is_named(&self, text: &str) -> bool {
        is_loosely_equal(self.code, text)
            || is_loosely_equal(self.name, text)
            || self.aliases.iter().any(|alias| is_loosely_equal(alias, text))
    }

    /// What a reader calls the carrier: our code for it, or else the text itself.
    pub(crate) fn code_for(text: &str) -> &str {
        match Self::find(text) {
            Some(carrier) if !carrier.verbatim => carrier.code,
            _ => text,
        }
    }

    /// The wider code of the carrier that the text names, if that carrier is a part of another.
    pub(crate) fn wider_code(text: &str) -> Option<&'static str> {
        Self::find(text)?.part_of
    }

    /// One code for every spelling of a carrier, and for its parts, which share its numbers.
    pub(crate) fn network_for(text: &str) -> &str {
        Self::find(text).map_or(text, |carrier| carrier.part_of.unwrap_or(carrier.code))
    }
}

impl Timeline {
    /// The first carrier that an event names, as the event spells it. [`Carrier::find`] has its name.
    pub fn carrier_code(&self) -> Option<&str> {
        leading_code(self.all_events())
    }
}

/// The first carrier that these events name. Another poll may know which part of that carrier has
/// the parcel, and then it is that part.
pub(crate) fn leading_code<'e>(events: impl Iterator<Item = &'e Event>) -> Option<&'e str> {
    let codes = events.filter_map(|event| event.source.carrier_code.as_deref());
    let mut codes = codes.filter(|code| !code.trim().is_empty());
    let first = codes.next()?;
    let own = Carrier::code_for(first);
    let part = codes.find(|code| *code != first && Carrier::wider_code(code) == Some(own));
    Some(part.unwrap_or(first))
}

/// Ignores letter case, spaces and punctuation.
pub(crate) fn is_loosely_equal(a: &str, b: &str) -> bool {
    letters_and_digits(a).eq(letters_and_digits(b))
}

fn letters_and_digits(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|c| c.is_alphanumeric()).map(|c| c.to_ascii_lowercase())
}
