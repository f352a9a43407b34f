//! What a typed number stands for, and which sources may know it. None of this needs credentials.

use std::sync::LazyLock;

use otep::{Carrier, Check};
use otep_live::{Credentials, Query, Source, Tracker};

use super::NewWatch;
use crate::{
    Error, Result,
    store::{
        digest,
        shipments::{folded, narrow},
    },
};

const LONGEST_NUMBER: usize = 64;

/// A [`NewWatch`] that has been checked.
pub(super) struct Target {
    pub id: String,
    pub number: String,
    pub carrier: String,
    pub via: String,
    pub register: bool,
    /// Best first.
    pub sources: Vec<&'static str>,
}

pub(super) fn target(watch: &NewWatch) -> Result<Target> {
    let typed = compact(&watch.tracking_number);
    check_number(&typed)?;
    let carrier = given(watch.carrier.as_deref()).map(carrier_code).transpose()?;
    let via = given(watch.via.as_deref()).map(aggregator).transpose()?;
    if watch.register && via.is_none() {
        return Err(Error::invalid("only an aggregator registers numbers; name one as `via`"));
    }

    let mut candidates = otep::detect(&typed);
    if candidates.is_empty() {
        candidates = otep::detect(&folded(&typed));
    }
    if let Some(carrier) = &carrier {
        candidates.retain(|own| own.carrier() == carrier || own.source() == Some(carrier));
    }
    let best = candidates.iter().find(|own| via.is_some() || own.source().is_some());
    let number = best.map_or(typed, |best| best.number().to_owned());

    let mut sources = Vec::new();
    if let Some(via) = via {
        check_route(&number, via, carrier.as_deref())?;
        sources.push(via);
    } else if let Some(carrier) = &carrier {
        sources.push(source_of_carrier(carrier)?);
    } else {
        for candidate in candidates.iter().filter(|own| own.number() == number) {
            if let Some(source) = candidate.source()
                && !sources.contains(&source)
            {
                sources.push(source);
            }
        }
    }
    if sources.is_empty() {
        let problem = match candidates.first() {
            Some(likeliest) => {
                format!("otep calls no API for the format `{}`", likeliest.carrier())
            }
            None => "the number has no known format".to_owned(),
        };
        return Err(Error::invalid(format!(
            "{problem}; name its `carrier`, or an aggregator as `via`"
        )));
    }
    Ok(Target {
        id: id_of(&number),
        number,
        carrier: carrier.unwrap_or_default(),
        via: via.unwrap_or_default().to_owned(),
        register: watch.register,
        sources,
    })
}

/// The ids that a watch of this number can have, the likeliest first. A barcode has several.
pub(super) fn possible_ids(typed: &str) -> Vec<String> {
    let mut ids = vec![id_of(typed)];
    for candidate in otep::detect(&folded(typed)) {
        let id = id_of(candidate.number());
        if !ids.contains(&id) {
            ids.push(id);
        }
    }
    ids
}

pub(super) fn fails_check(number: &str, source: &str) -> bool {
    let candidates = otep::detect(number);
    let best = candidates.iter().find(|own| own.source() == Some(source));
    best.is_some_and(|best| best.check() == Check::Failed)
}

pub(super) fn id_of(number: &str) -> String {
    digest(&[&folded(number)])
}

/// In upper case and without spaces, but with its punctuation.
fn compact(typed: &str) -> String {
    typed.chars().map(narrow).filter(|c| !c.is_whitespace()).flat_map(char::to_uppercase).collect()
}

/// A comma or a slash would change the meaning of a batch's URL.
fn check_number(number: &str) -> Result<()> {
    let is_plain = number.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
    if is_plain && number.len() <= LONGEST_NUMBER && !folded(number).is_empty() {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "a tracking number has 1 to {LONGEST_NUMBER} letters and digits, and perhaps `-`, `_` or `.`"
    )))
}

/// Refuses what the aggregator could never be asked, as when it needs a carrier and none is known.
fn check_route(number: &str, via: &str, carrier: Option<&str>) -> Result<()> {
    static ROUTER: LazyLock<otep_live::Result<Tracker>> = LazyLock::new(router);

    let mut query = Query::new(number).with_via(via);
    if let Some(carrier) = carrier {
        query = query.with_carrier(carrier);
    }
    match ROUTER.as_ref().map_err(Clone::clone).and_then(|router| router.route(&query)) {
        Ok(_) => Ok(()),
        Err(error) if error.kind() == otep_live::ErrorKind::UnknownCarrier => {
            Err(Error::invalid(format!("{error} as `carrier`")))
        }
        Err(error) => Err(Error::invalid(error.to_string())),
    }
}

/// A tracker that only plans routes. It plans none without credentials, so it has placeholders.
fn router() -> otep_live::Result<Tracker> {
    let mut credentials = Credentials::new();
    for source in Source::all().iter().filter(|source| source.is_aggregator()) {
        for variable in source.variables() {
            credentials = credentials.with(variable, "unused");
        }
    }
    Tracker::builder().with_credentials(credentials).build()
}

fn given(name: Option<&str>) -> Option<&str> {
    name.map(str::trim).filter(|name| !name.is_empty())
}

/// An aggregator has names of its own for carriers, so one that the codebook lacks is kept.
fn carrier_code(name: &str) -> Result<String> {
    if name.len() > LONGEST_NUMBER || name.contains(char::is_control) {
        return Err(Error::invalid("the carrier must be a short name, such as `ups`"));
    }
    Ok(Carrier::find(name).map_or(name, |known| known.code()).to_owned())
}

fn source_of_carrier(carrier: &str) -> Result<&'static str> {
    match Source::find(carrier) {
        Some(source) if !source.is_aggregator() => Ok(source.name()),
        _ => Err(no_api(carrier)),
    }
}

fn aggregator(name: &str) -> Result<&'static str> {
    match Source::find(name) {
        Some(source) if source.is_aggregator() => Ok(source.name()),
        _ => Err(Error::invalid(format!("`via` must be one of {}", source_names(true)))),
    }
}

fn no_api(carrier: &str) -> Error {
    Error::invalid(format!(
        "otep calls no API for `{carrier}`; give one of {} as `carrier`, or one of {} as `via`",
        source_names(false),
        source_names(true)
    ))
}

fn source_names(aggregators: bool) -> String {
    let sources = Source::all().iter().filter(|source| source.is_aggregator() == aggregators);
    sources.map(Source::name).collect::<Vec<_>>().join(", ")
}
