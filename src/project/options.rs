//! What a format needs to know and a timeline does not say.

use crate::{
    Error, ErrorKind, Result,
    error::{Quoted, listing},
};

/// Options for [`Timeline::project_with`](crate::Timeline::project_with).
///
/// Each format reads its own, as [`Format::options`](crate::Format::options) lists them, and
/// ignores the rest.
///
/// ```
/// let mut options = otep::FormatOptions::new().with_company_prefix_length(7);
/// options.set("base", "https://track.example.com/parcels/")?;
/// # Ok::<(), otep::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FormatOptions {
    /// A URL of your own to mint subjects' IRIs under, in place of `otep:subject:`.
    pub base: Option<String>,
    /// The length of your GS1 company prefix, 6 to 12. With it, GS1 keys are written as EPC URNs.
    pub company_prefix_length: Option<u8>,
}

/// An option that a format reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FormatOption {
    /// The key for [`FormatOptions::set`] and `--set`.
    pub key: &'static str,
    /// What to give.
    pub about: &'static str,
    /// Whether the format cannot do without it.
    pub required: bool,
}

const KEYS: &[(&str, &str)] = &[
    ("base", "a URL of your own to mint subjects' IRIs under"),
    ("company_prefix_length", "the length of your GS1 company prefix, 6 to 12, for EPC URNs"),
];

impl FormatOption {
    pub(super) fn find(key: &str, required: bool) -> Option<Self> {
        let (key, about) = KEYS.iter().find(|(known, _)| *known == key)?;
        Some(Self { key, about, required })
    }
}

macro_rules! setters {
    ($($method:ident sets $field:ident: $type:ty;)*) => {$(
        #[doc = concat!("Sets [`Self::", stringify!($field), "`].")]
        #[must_use]
        pub fn $method(self, $field: $type) -> Self {
            Self { $field: Some($field.into()), ..self }
        }
    )*};
}

impl FormatOptions {
    /// No options.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        with_base sets base: impl Into<String>;
        with_company_prefix_length sets company_prefix_length: u8;
    }

    /// Sets an option from text, as `--set key=value` does.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidOption`] for an unknown key or a value that it cannot take.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let mut next: Self = self.clone();
        let value: &str = value.trim();
        let text: Option<String> = Some(value.to_owned());
        let refuse = || bad_value(key, value);
        match key {
            "base" => next.base = text,
            "company_prefix_length" => {
                next.company_prefix_length = Some(value.parse().map_err(|_| refuse())?);
            }
            _ => {
                let (key, known) = (Quoted(key), listing(KEYS.iter().map(|(key, _)| key), "or"));
                let message: String = format!("unknown option {key}; use {known}");
                return Err(Error::new(ErrorKind::InvalidOption, message));
            }
        }
        next.check().map(|()| *self = next)
    }

    pub(super) fn check(&self) -> Result<()> {
        require("base", &self.base, |base| is_uri(base))?;
        require("company_prefix_length", &self.company_prefix_length, |n| (6..=12).contains(n))
    }
}

fn require<T: ToString>(key: &str, value: &Option<T>, fits: impl Fn(&T) -> bool) -> Result<()> {
    value.iter().find(|value| !fits(value)).map_or(Ok(()), |v| Err(bad_value(key, &v.to_string())))
}

fn bad_value(key: &str, value: &str) -> Error {
    let about: &str = FormatOption::find(key, false).map_or("", |option| option.about);
    let message: String = format!("option `{key}` takes {about}; found {}", Quoted(value));
    Error::new(ErrorKind::InvalidOption, message)
}

/// Whether `text` has a scheme, and only characters that a URI may hold.
pub(crate) fn is_uri(text: &str) -> bool {
    let is_scheme = |scheme: &str| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    };
    text.split_once(':').is_some_and(|(scheme, rest)| is_scheme(scheme) && !rest.is_empty())
        && text.chars().all(|c| c.is_ascii_graphic() && !"\"<>\\^`{|}".contains(c))
}
