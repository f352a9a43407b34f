//! What `convert`, `merge`, `show` and `import` share: reading every file into timelines.

use std::path::PathBuf;

use anyhow::Result;
use otep::{Crosswalk, Document, Reader, Timeline, otm::Resource};

use crate::{
    args::Reading,
    console::{Console, Status},
    input,
    ledger::Ledger,
};

/// Calls `visit` for each timeline, as it is read. What cannot be read is reported and passed over.
pub fn each_timeline(
    (files, options, resource): (&[PathBuf], &Reading, Option<Resource>),
    ledger: &mut Ledger,
    console: &mut Console,
    mut visit: impl FnMut(Timeline, &mut Ledger, &mut Console) -> Result<()>,
) -> Result<()> {
    let reader: Reader = resource.into_iter().fold(reader(options)?, Reader::with_otm_resource);
    input::each_document(files, console, |file, document, console| {
        let reading: otep::Reading = reader.read_all(document.text());
        for error in &reading.errors {
            report(file, &document, error, console);
        }
        ledger.add(reading.accounts, console);
        reading.timelines.into_iter().try_for_each(|timeline| visit(timeline, ledger, console))
    })
}

fn reader(options: &Reading) -> Result<Reader> {
    let mut reader: Reader = Reader::new().with_raw(options.raw).with_forecasts(options.forecasts);
    reader = options.from.into_iter().fold(reader, Reader::with_source);
    reader = options.timezone.iter().cloned().fold(reader, Reader::with_time_zone);
    reader = options.date_order.into_iter().fold(reader, Reader::with_date_order);
    reader = options.tracking_number.iter().fold(reader, Reader::with_tracking_number);
    reader = options.observed_at.into_iter().fold(reader, Reader::with_observed_at);
    with_files(reader, &options.crosswalk, &options.profile)
}

pub fn with_files(
    mut reader: Reader,
    crosswalks: &[PathBuf],
    profiles: &[PathBuf],
) -> Result<Reader> {
    for path in crosswalks {
        reader = reader.with_crosswalk(input::load(path, |text| Ok(Crosswalk::from_json(text)?))?);
    }
    Ok(input::profiles(profiles)?.into_iter().fold(reader, Reader::with_profile))
}

fn report(file: &str, document: &Document, error: &otep::Error, console: &mut Console) {
    let place: String = match error.position().map(|position| document.position(position)) {
        Some((line, column)) => format!("{file}:{line}:{column}"),
        None => format!("{file}:{}", document.line()),
    };
    console.damaged.insert(file.to_owned());
    console.error(Status::BadInput, format!("{place}: {}", error.message()));
}
