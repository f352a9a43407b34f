//! The SDK on one thread, against `serde_json::Value` and the `jsonschema` crate.

use std::hint::black_box;

use anyhow::{Result, ensure};
use otep::{Format, FormatOptions, Reader, Timeline, Validator};
use serde_json::Value;

use crate::{
    corpus,
    table::{self, Target},
};

const DOCUMENTS: usize = 1000;

/// Everything that any format requires.
const OPTIONS: [(&str, &str); 6] = [
    ("fulfillment_id", "7"),
    ("marketplace_id", "M"),
    ("seller_order_id", "S"),
    ("method_code", "Standard"),
    ("order_address_id", "5"),
    ("items", "1:2"),
];

pub fn run() -> Result<()> {
    let timelines: Vec<String> = (0..DOCUMENTS).map(corpus::timeline).collect();
    let (validator, reader): (Validator, Reader) = (Validator::new(), Reader::new());
    let read = |text: &str| -> Result<Timeline> {
        reader.read(text)?.timelines.pop().ok_or_else(|| anyhow::anyhow!("no timeline"))
    };

    let schema = jsonschema::validator_for(&serde_json::from_str(otep::SCHEMA)?)?;
    let ours = |text: &str| Ok(validator.validate(text).is_conformant());
    compare("Validate, against `Value` and `jsonschema`", &timelines, 2.5, ours, |text| {
        Ok(schema.is_valid(&serde_json::from_str(text)?))
    })?;

    let mut options = FormatOptions::new();
    OPTIONS.iter().try_for_each(|(key, value)| options.set(key, value))?;
    for &format in Format::ALL {
        let ours =
            |text: &str| Ok(!read(text)?.project_with(format, &options)?.document().is_empty());
        compare(
            &format!("Read and write `{format}`, against `Value`"),
            &timelines,
            1.5,
            ours,
            |text| Ok(!serde_json::to_string(&serde_json::from_str::<Value>(text)?)?.is_empty()),
        )?;
    }

    for (carrier, reply) in
        [("UPS", corpus::ups_reply as fn(usize) -> String), ("FedEx", corpus::fedex_reply)]
    {
        let replies: Vec<String> = (0..DOCUMENTS).map(reply).collect();
        let ours = |text: &str| Ok(read(text)?.current_status.is_some());
        compare(
            &format!("Read a {carrier} reply, against parsing to `Value`"),
            &replies,
            0.5,
            ours,
            |text| Ok(black_box(serde_json::from_str::<Value>(text)?).is_object()),
        )?;
    }

    let [short, long] = [10_000, 100_000].map(corpus::long_timeline);
    let whole = |text: &str| -> Result<()> {
        ensure!(validator.validate(text).is_conformant(), "the timeline is not conformant");
        black_box(read(text)?.project(Format::Epcis)?);
        Ok(())
    };
    let (short, long): (f64, f64) = table::race(|| whole(&short), || whole(&long))?;
    let figures: String =
        format!("{:.0} ms and {:.0} ms to validate, read and write EPCIS", long * 1e3, short * 1e3);
    table::row(
        "Time for 100,000 events, against 10,000",
        long / short,
        "×",
        Target::AtMost(15.0),
        &figures,
    );
    Ok(())
}

/// Each job returns whether it got the right answer.
fn compare(
    work: &str,
    documents: &[String],
    target: f64,
    ours: impl Fn(&str) -> Result<bool>,
    baseline: impl Fn(&str) -> Result<bool>,
) -> Result<()> {
    let all = |job: &dyn Fn(&str) -> Result<bool>| -> Result<()> {
        for text in documents {
            ensure!(job(black_box(text))?, "{work}: a wrong answer for {text}");
        }
        Ok(())
    };
    let (ours, baseline): (f64, f64) = table::race(|| all(&ours), || all(&baseline))?;
    let megabytes: f64 = documents.iter().map(String::len).sum::<usize>() as f64 / 1e6;
    let figures: String = format!("{:.0} and {:.0} MB/s", megabytes / ours, megabytes / baseline);
    table::row(work, baseline / ours, "×", Target::AtLeast(target), &figures);
    Ok(())
}
