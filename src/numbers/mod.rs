//! Telling the carrier from a tracking number.

mod check_digits;
mod formats;
mod spelling;

use std::fmt;

use formats::{ISSUERS, Issuer, NumberFormat, POSTS, last_two};

use crate::Carrier;

/// The carriers whose numbers look like this one, the likeliest first. It is empty if none does.
///
/// Letter case, spaces, dots, stray hyphens and a scanner's prefix do not matter. A wrong check digit
/// puts a carrier last, and never rules it out: carriers' own test numbers often have one.
///
/// ```
/// use otep::Check;
///
/// let candidates = otep::detect("1z 999 aa1 01 2345 6784");
/// assert_eq!((candidates[0].carrier(), candidates[0].check()), ("ups", Check::Ok));
/// assert_eq!(candidates[0].number(), "1Z999AA10123456784");
/// ```
pub fn detect(number: &str) -> Vec<Candidate> {
    for text in spelling::readings(number) {
        let mut candidates: Vec<_> =
            ISSUERS.iter().filter_map(|issuer| best_fit(issuer, &text)).collect();
        // DHL eCommerce's loose shape takes in S10 numbers, and would go before a mistyped one.
        if candidates.iter().any(|candidate| candidate.format.ends_in_country) {
            candidates.retain(|candidate| candidate.check != Check::None);
        }
        if !candidates.is_empty() {
            candidates.sort_by_key(Candidate::order);
            return candidates;
        }
    }
    Vec::new()
}

/// An issuer is one candidate, however many of its formats the text fits.
fn best_fit(issuer: &'static Issuer, text: &str) -> Option<Candidate> {
    let fits = issuer.formats.iter().filter_map(|format| fit(issuer, format, text));
    fits.min_by_key(Candidate::order)
}

fn fit(issuer: &'static Issuer, format: &'static NumberFormat, text: &str) -> Option<Candidate> {
    if !format.fits(text) {
        return None;
    }
    let number = format.number_in(text);
    if format.holds_number {
        let others = issuer.formats.iter().filter(|other| !other.holds_number);
        let inner = others.filter_map(|other| fit(issuer, other, &number));
        return Some(Candidate { format, ..inner.min_by_key(Candidate::order)? });
    }
    Some(Candidate { issuer, format, number, check: format.check(text) })
}

/// A carrier that a number may belong to. [`detect`] gives them.
#[derive(Clone, PartialEq, Eq)]
pub struct Candidate {
    issuer: &'static Issuer,
    format: &'static NumberFormat,
    number: String,
    check: Check,
}

impl Candidate {
    /// The carrier, such as `ups` or `canadapost`, or a kind of number that many carriers use: `s10`
    /// (international post), `awb` (air waybill), `iso6346` (container) or `sscc`.
    pub fn carrier(&self) -> &'static str {
        self.issuer.code
    }

    /// The carrier's or the kind's name for people, such as `Canada Post`.
    pub fn name(&self) -> &'static str {
        self.issuer.name
    }

    /// Which of the carrier's formats it is, for people, such as `Express waybill`.
    pub fn format(&self) -> &'static str {
        self.format.name
    }

    /// Whether the check digit is right.
    pub fn check(&self) -> Check {
        self.check
    }

    /// What to ask the carrier for: in upper case, with no spaces, and taken out of a barcode.
    pub fn number(&self) -> &str {
        &self.number
    }

    /// The source whose API tracks it, as `laposte` does for Chronopost. For international post, it is
    /// the post of the country that issued the number.
    pub fn source(&self) -> Option<&'static str> {
        if !self.format.ends_in_country {
            return self.issuer.source;
        }
        let post = POSTS.iter().find(|(country, _)| *country == last_two(&self.number));
        post.map(|(_, source)| *source)
    }

    /// The public tracking page for the number, if the codebook has one.
    pub fn tracking_url(&self) -> Option<String> {
        if let Some(url) = self.issuer.url {
            return Some(url.replace("{}", &self.number));
        }
        Carrier::find(self.source().unwrap_or(self.issuer.code))?.tracking_url(&self.number)
    }

    fn order(&self) -> (Check, u8) {
        (self.check, self.format.rank)
    }
}

impl fmt::Debug for Candidate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Candidate")
            .field("carrier", &self.carrier())
            .field("format", &self.format())
            .field("number", &self.number)
            .field("check", &self.check)
            .finish()
    }
}

/// What a number's check digit says. They are ordered from the best evidence to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Check {
    /// It is right, as it is by chance for one wrong number in ten.
    Ok,
    /// The format has no check digit, or its rule is not known.
    None,
    /// It is wrong. The number is mistyped, made up, or another carrier's.
    Failed,
}

impl Check {
    /// `ok`, `none` or `failed`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::None => "none",
            Self::Failed => "failed",
        }
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
