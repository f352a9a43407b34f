//! Chooses whom to ask about a number. It does no I/O.

use otep::{Candidate, Carrier, Check};

use crate::{Credentials, Error, ErrorKind, Query, Result, Source};

/// Longer than any barcode that holds a tracking number.
const LONGEST_NUMBER: usize = 64;

/// A number, and the source to ask about it.
#[derive(Clone, Debug)]
pub struct Route {
    source: &'static Source,
    number: String,
    warning: Option<String>,
    /// The carrier, in an aggregator's own spelling.
    pub(crate) carrier: Option<String>,
    pub(crate) registers: bool,
}

impl Route {
    /// Whom to ask.
    pub fn source(&self) -> &'static Source {
        self.source
    }

    /// The number as it is asked for: without spaces, and taken out of a barcode.
    pub fn number(&self) -> &str {
        &self.number
    }

    /// Why the number may be mistyped, or why the carrier that was named is not passed on.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    pub(crate) fn asks_the_same(&self, other: &Self) -> bool {
        self.number == other.number
            && self.carrier == other.carrier
            && self.registers == other.registers
    }

    fn warn(&mut self, warning: String) {
        self.warning = Some(match self.warning.take() {
            Some(earlier) => format!("{earlier}; {warning}"),
            None => warning,
        });
    }

    fn new(source: &'static Source, number: &str, candidate: Option<&Candidate>) -> Self {
        let mut warning = None;
        if let Some(candidate) = candidate.filter(|own| own.check() == Check::Failed) {
            let carrier = candidate.name();
            warning =
                Some(format!("its check digit is wrong for {carrier}, so it may be mistyped"));
        }
        let number = candidate.map_or(number, |candidate| candidate.number()).to_owned();
        Self { source, number, warning, carrier: None, registers: false }
    }
}

/// The best route, and those to try if its source does not know the number.
pub(crate) fn plan(query: &Query, credentials: &Credentials) -> Result<(Route, Vec<Route>)> {
    let number = clean_number(&query.number)?;
    let candidates = otep::detect(&number);
    if let Some(via) = &query.via {
        let aggregator = find_aggregator(via)?;
        let carrier = query.carrier.as_deref();
        let route = via_aggregator(aggregator, carrier, &number, &candidates, credentials)?;
        return Ok((Route { registers: query.registers, ..route }, Vec::new()));
    }
    let Some(carrier) = &query.carrier else { return detected(&number, &candidates, credentials) };

    let Some(source) = Source::find(carrier) else { return Err(no_api(carrier, &number)) };
    if source.is_aggregator() {
        let route = via_aggregator(source, None, &number, &candidates, credentials)?;
        return Ok((Route { registers: query.registers, ..route }, Vec::new()));
    }
    let candidate = candidates.iter().find(|own| own.source() == Some(source.name()));
    let route = Route::new(source, &number, candidate);
    if !source.has_credentials(credentials) {
        return Err(no_credentials(&route, credentials));
    }
    Ok((route, Vec::new()))
}

fn detected(
    number: &str,
    candidates: &[Candidate],
    credentials: &Credentials,
) -> Result<(Route, Vec<Route>)> {
    let mut routes: Vec<Route> = Vec::new();
    for candidate in candidates {
        if let Some(source) = candidate.source().and_then(Source::find)
            && !routes.iter().any(|route| route.source == source)
        {
            routes.push(Route::new(source, number, Some(candidate)));
        }
    }
    let mut usable = routes.iter().filter(|route| route.source.has_credentials(credentials));
    if let Some(best) = usable.next() {
        // A failed check is no reason to refuse a number, but it is one not to spend more calls.
        let others = usable.filter(|other| other.warning.is_none() || best.warning.is_some());
        return Ok((best.clone(), others.cloned().collect()));
    }

    match (candidates.first(), routes.split_first()) {
        (Some(best), Some((route, others))) if best.source().is_some() => {
            let mut error = no_credentials(route, credentials);
            for other in others.iter().filter(|other| other.warning.is_none()) {
                error = error.with_advice(format!("it could also be {}'s", other.source.title()));
            }
            Err(error)
        }
        (Some(best), _) if Carrier::find(best.carrier()).is_some() => {
            Err(no_api(best.carrier(), best.number()))
        }
        (Some(best), _) => Err(Error::new(
            ErrorKind::UnknownCarrier,
            format!(
                "its format is \"{}\", whose carrier cannot be called directly; ask an aggregator",
                best.name()
            ),
        )),
        (None, _) => Err(Error::new(
            ErrorKind::UnknownCarrier,
            "the number has no known format; name its carrier, or ask an aggregator",
        )),
    }
}

fn via_aggregator(
    source: &'static Source,
    carrier: Option<&str>,
    number: &str,
    candidates: &[Candidate],
    credentials: &Credentials,
) -> Result<Route> {
    if !source.has_credentials(credentials) {
        return Err(source.missing_credentials(credentials));
    }
    let candidate = match carrier {
        Some(carrier) => candidates.iter().find(|own| code_of(own.carrier()) == code_of(carrier)),
        None => candidates.first(),
    };
    let mut route = Route::new(source, number, candidate);

    // An aggregator detects carriers better than we do, so it gets our guess only if it needs one.
    let needs_carrier = source.api.track.path.contains("{carrier}");
    let mut carrier = carrier;
    if needs_carrier && carrier.is_none() {
        carrier = candidate.and_then(carrier_of);
        if carrier.is_none() {
            let message = format!("{} needs the carrier's name; give it", source.title());
            return Err(Error::new(ErrorKind::UnknownCarrier, message));
        }
    }
    if let Some(carrier) = carrier {
        if !carrier.chars().any(char::is_alphanumeric) {
            return Err(Error::invalid("a carrier's name needs a letter or a digit"));
        }
        let name = name_at(source, carrier);
        if source.numbers_its_carriers() && name.parse::<u32>().is_err() {
            route.warn(format!(
                "{} takes a carrier only as a number from its own list, so it is not told `{carrier}` and will detect one",
                source.title()
            ));
        } else {
            route.carrier = Some(name.to_owned());
        }
    }
    Ok(route)
}

/// What an aggregator calls a carrier. Only our own codes and names are translated, because any
/// other spelling may be the aggregator's own.
fn name_at<'a>(aggregator: &'a Source, carrier: &'a str) -> &'a str {
    match Carrier::find(carrier) {
        Some(known)
            if known.code().eq_ignore_ascii_case(carrier)
                || known.name().eq_ignore_ascii_case(carrier) =>
        {
            aggregator.api.carrier_names.get(known.code()).map_or(known.code(), String::as_str)
        }
        _ => carrier,
    }
}

/// A kind of number, such as `s10`, is no carrier, though its country may show one.
fn carrier_of(candidate: &Candidate) -> Option<&'static str> {
    Carrier::find(candidate.carrier()).map(Carrier::code).or(candidate.source())
}

fn code_of(carrier: &str) -> &str {
    Carrier::find(carrier).map_or(carrier, |known| known.code())
}

fn find_aggregator(name: &str) -> Result<&'static Source> {
    if let Some(source) = Source::find(name).filter(|source| source.is_aggregator()) {
        return Ok(source);
    }
    let message = format!("`{name}` is no aggregator; use one of {}", names(true));
    Err(Error::new(ErrorKind::UnknownCarrier, message))
}

fn names(of_aggregators: bool) -> String {
    let sources = Source::all().iter().filter(|source| source.is_aggregator() == of_aggregators);
    sources.map(Source::name).collect::<Vec<_>>().join(", ")
}

fn clean_number(text: &str) -> Result<String> {
    let number: String = text.chars().filter(|c| !c.is_whitespace() && !c.is_control()).collect();
    // A comma would make two numbers of one in a batch, and dots alone would change a URL's path.
    let is_plausible = number.len() <= LONGEST_NUMBER
        && number.chars().all(|c| c.is_ascii_graphic() && c != ',')
        && number.chars().any(|c| c.is_ascii_alphanumeric());
    if !is_plausible {
        return Err(Error::invalid(format!(
            "a tracking number has 1 to {LONGEST_NUMBER} ASCII letters, digits and signs, and no comma"
        )));
    }
    Ok(number)
}

fn no_credentials(route: &Route, credentials: &Credentials) -> Error {
    let mut error = route.source.missing_credentials(credentials);
    if let Some(warning) = &route.warning {
        error = error.with_advice(warning);
    }
    with_public_page(error, route.source.name(), &route.number)
}

fn no_api(carrier: &str, number: &str) -> Error {
    let message = match Carrier::find(carrier) {
        Some(known) => format!("{} cannot be called directly; ask an aggregator", known.name()),
        None => format!(
            "`{carrier}` is no carrier that can be called; name one of {}, or ask an aggregator",
            names(false)
        ),
    };
    with_public_page(Error::new(ErrorKind::UnknownCarrier, message), carrier, number)
}

fn with_public_page(error: Error, carrier: &str, number: &str) -> Error {
    match Carrier::find(carrier).and_then(|carrier| carrier.tracking_url(number)) {
        Some(url) => error.with_advice(format!("its public page is {url}")),
        None => error,
    }
}
