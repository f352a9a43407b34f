//! Which shipment a request wants, and in which format.

use axum::{
    extract::{FromRequestParts, Query},
    http::{HeaderMap, StatusCode, header, request::Parts},
};
use otep::{Format, FormatOptions, Timeline};

use crate::{
    advice,
    http::{self, MediaRange, Problem},
    projecting::Target,
};

pub(super) struct Wanted {
    pub target: Target,
    piece_id: Option<String>,
    /// The format and every parameter that bears on the answer, as one text.
    pub variant: String,
}

impl<S: Sync> FromRequestParts<S> for Wanted {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        let Query(parameters) = Query::<Vec<(String, String)>>::try_from_uri(&parts.uri)
            .map_err(Problem::bad_request)?;
        let mut format = None;
        let mut options = FormatOptions::new();
        let mut piece_id = None;
        let mut variant = String::new();
        for (key, value) in parameters {
            // Scripts add it to get past caches.
            if key == "_" {
                continue;
            }
            variant += &format!("{key:?}={value:?}&");
            match key.as_str() {
                "format" => format = Some(value.parse::<Format>()?),
                "piece_id" => piece_id = Some(value),
                _ => options.set(&key, &value)?,
            }
        }
        let format = match format {
            Some(format) => format,
            None => accepted_format(&parts.headers)?,
        };
        let option_bytes = parts.uri.query().unwrap_or_default().len();
        let target = Target { format, options, option_bytes, advice: advice::for_api };
        Ok(Self { target, piece_id, variant: variant + format.as_str() })
    }
}

impl Wanted {
    /// The piece that was asked for, or else the most recent shipment.
    pub fn pick(&self, mut timelines: Vec<Timeline>) -> Result<Timeline, Problem> {
        if self.piece_id.is_some() {
            timelines.retain(|timeline| timeline.subject.piece_id == self.piece_id);
        }
        timelines.pop().ok_or_else(|| Problem::not_found("no parcel has that tracking number"))
    }
}

/// The format that `Accept` likes best.
fn accepted_format(headers: &HeaderMap) -> Result<Format, Problem> {
    let ranges =
        MediaRange::parse_list(http::header_text(headers, header::ACCEPT).unwrap_or_default());
    if ranges.is_empty() {
        return Ok(Format::Otep);
    }
    let mut best = None;
    let mut best_quality = 0.0;
    for range in &ranges {
        let Some(format) = format_of(range) else { continue };
        // Any range stands for OTEP, so of equals, the first that names another format wins.
        let breaks_tie = range.quality == best_quality && best == Some(Format::Otep);
        if range.quality > best_quality || breaks_tie {
            best = Some(format);
            best_quality = range.quality;
        }
    }
    best.ok_or_else(unknown_profile)
}

/// A profile names a format by its last part, so `epcis`, `otep:format:epcis` and a URL that ends in
/// `/epcis` all do.
fn format_of(range: &MediaRange) -> Option<Format> {
    match &range.profile {
        Some(profile) => profile.rsplit([':', '/', '#']).next()?.parse().ok(),
        None if range.media_type == "text/csv" => Some(Format::Csv),
        None => Some(Format::Otep),
    }
}

fn unknown_profile() -> Problem {
    let names = Format::ALL.iter().map(|format| format.as_str()).collect::<Vec<_>>();
    let detail = format!("the `Accept` profile must be one of {}", names.join(", "));
    Problem::new(StatusCode::NOT_ACCEPTABLE, detail)
}
