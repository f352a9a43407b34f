//! The scans that have no meaning in OTEP, counted by their native codes.

use std::collections::BTreeMap;

use otep::{Event, Timeline};
use serde::{Deserialize, Serialize};

use super::summary::{outline, scans, short_json};
use crate::{
    Error, Result,
    store::{Store, digest, entries::json, number_of, with_timeout},
};

/// The scans of one carrier with the same native codes, or with no code and the same wording.
pub(crate) struct UncodedScans {
    pub example: Event,
    /// The number that the example is from.
    pub tracking_number: String,
    pub scans: u64,
    pub numbers: u64,
}

#[derive(Serialize, Deserialize)]
struct Example {
    tracking_number: String,
    event: Event,
}

/// How many such scans one number has, and the first of them as a row's body.
pub(super) struct Tally {
    pub scans: i64,
    pub body: String,
}

/// The tallies of a number's timelines, by the digest of each code.
pub(super) fn count(timelines: &[Timeline]) -> BTreeMap<String, Tally> {
    let mut tallies = BTreeMap::new();
    for timeline in timelines {
        for event in scans(timeline).filter(|event| is_uncoded(event)) {
            let tally = tallies.entry(code_key(event)).or_insert_with(|| {
                let tracking_number = number_of(&timeline.subject);
                Tally {
                    scans: 0,
                    body: short_json(&Example { tracking_number, event: outline(event) }),
                }
            });
            tally.scans += 1;
        }
    }
    tallies
}

fn is_uncoded(event: &Event) -> bool {
    event.status_code.is_none() && event.detail.is_none() && event.incident_reason.is_none()
}

fn code_key(event: &Event) -> String {
    let source = &event.source;
    let code = source.external_event_code.as_ref().or(event.description.as_ref());
    digest(&[&json(&(&source.provider_id, &source.carrier_code, code, &source.codes))])
}

impl Store {
    /// The 500 most frequent kinds, the most frequent first.
    pub(crate) async fn uncoded_scans(&self) -> Result<Vec<UncodedScans>> {
        let select = sqlx::query_as(
            "SELECT CAST(SUM(scans) AS BIGINT) AS total, COUNT(*), MIN(body) FROM otep_uncoded \
             GROUP BY code ORDER BY total DESC, code LIMIT 500",
        );
        let rows: Vec<(i64, i64, String)> = with_timeout(select.fetch_all(&self.pool)).await?;
        let mut kinds = Vec::new();
        for (scans, numbers, body) in rows {
            let Example { tracking_number, event } =
                serde_json::from_str(&body).map_err(Error::corrupt)?;
            kinds.push(UncodedScans {
                example: event,
                tracking_number,
                scans: scans.unsigned_abs(),
                numbers: numbers.unsigned_abs(),
            });
        }
        Ok(kinds)
    }
}
