//! Carriers' own replies, against what `expected.json` says each holds.

use anyhow::{Context, Result, ensure};
use otep::{Event, Reader, Reading, SourceFormat, Timeline, Timestamp};
use serde_json::Value;

use super::{Check, Reference, corpus::Case};

/// Adds every timeline to `cases`, so that each is projected to every format too.
pub fn check(reference: &Reference, cases: &mut Vec<Case>) -> Result<Vec<Check>> {
    let samples: Vec<Value> = serde_json::from_value(reference.json("carriers/expected.json")?)?;
    let mut checks: Vec<Check> = Vec::new();
    for source in SourceFormat::ALL {
        let mut check = Check::new(format!("{source}: samples agree"));
        let (mut scans, mut coded): (usize, usize) = (0, 0);
        for sample in samples.iter().filter(|sample| sample["source"] == source.as_str()) {
            let file: &str = sample["file"].as_str().context("a sample has no file")?;
            let reading: Reading =
                Reader::new().read_all(&reference.text(&format!("carriers/{file}"))?);
            check.record(file, agrees(&reading, *source, sample));
            for event in reading.timelines.iter().flat_map(all_events) {
                scans += 1;
                coded += usize::from(event.status_code.is_some() || event.detail.is_some());
            }
            cases.extend(reading.timelines.into_iter().map(|timeline| (file.to_owned(), timeline)));
        }
        if scans > 0 {
            check.remark = format!("{coded} of {scans} scans have a status or a detail");
            checks.push(check);
        }
    }
    Ok(checks)
}

fn agrees(reading: &Reading, source: SourceFormat, expected: &Value) -> Result<()> {
    let Reading { timelines, accounts, .. } = reading;
    ensure!(reading.source == Some(source), "detected as {:?}", reading.source);
    ensure!(
        accounts.is_balanced() && accounts.skipped.is_empty(),
        "skipped {:?}",
        accounts.skipped
    );
    ensure!(expected["scan_events"] == accounts.events_read, "read {} scans", accounts.events_read);
    let delivered: bool =
        !timelines.is_empty() && timelines.iter().all(|t| t.delivered == Some(true));
    ensure!(expected["delivered"] == delivered, "delivered is {delivered}");
    if let Some(latest) = expected["latest_utc"].as_str() {
        let found: Option<Timestamp> =
            timelines.iter().flat_map(all_events).map(|e| e.occurred_at).max();
        ensure!(found == Some(latest.parse()?), "the newest scan is at {found:?}");
    }
    timelines.iter().map(Timeline::validate).try_for_each(|report| {
        ensure!(report.is_conformant(), "{report}");
        Ok(())
    })
}

fn all_events(timeline: &Timeline) -> impl Iterator<Item = &Event> {
    timeline.events.iter().chain(timeline.set_aside.iter().map(|aside| &aside.event))
}
