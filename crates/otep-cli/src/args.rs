//! The flags of the commands that need no store.

use std::{num::NonZero, path::PathBuf, str::FromStr, thread};

use clap::{
    Args, ValueEnum,
    builder::{PossibleValuesParser, TypedValueParser},
};
use otep::{DateOrder, Encoding, Format, Limits, SourceFormat, Timestamp, Zone};

#[derive(Args)]
pub struct Files {
    /// JSON, JSON Lines, XML, CSV, EDI or a workbook, plain or in gzip. `-` or none means standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Write to this file, which is replaced only once all is written
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Convert {
    #[command(flatten)]
    pub files: Files,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub writing: Writing,
}

#[derive(Args)]
pub struct Show {
    #[command(flatten)]
    pub files: Files,
    #[command(flatten)]
    pub reading: Reading,
    /// Name OTM's resource, as in resource=trips, where it cannot be detected
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// The source, if it should not be detected
    #[arg(long, value_name = "SOURCE", ignore_case = true,
        value_parser = one_of(SourceFormat::ALL, SourceFormat::as_str))]
    pub from: Option<SourceFormat>,
    /// The zone of times that have no offset, such as America/Toronto or +02:00
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    pub timezone: Option<Zone>,
    /// Whether 03/04/2026 has the day first (dmy) or the month (mdy); ymd is for 26-03-04
    #[arg(long, value_name = "ORDER")]
    pub date_order: Option<DateOrder>,
    /// The sheet of a workbook, by name or number, where several have a table
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// The encoding of text, such as shift_jis or windows-1250, if it should not be detected
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,
    /// The tracking number, for a reply that names none
    #[arg(long, value_name = "NUMBER")]
    pub tracking_number: Option<String>,
    /// The time of the poll, for a current status that comes with no time
    #[arg(long, value_name = "TIME")]
    pub observed_at: Option<Timestamp>,
    /// Add rules for a source's codes, or describe a new source. The last one given goes first
    #[arg(long, value_name = "FILE")]
    pub crosswalk: Vec<PathBuf>,
    /// Load the status codes of another profile
    #[arg(long, value_name = "FILE")]
    pub profile: Vec<PathBuf>,
    /// Keep the plans and estimates of OTM and X12, as forecast events
    #[arg(long)]
    pub forecasts: bool,
    /// Keep each scan as it came in source.raw. It can hold personal data
    #[arg(long, alias = "keep-raw")]
    pub raw: bool,
    /// Write the accounts as JSON: where every scan went, and each repair
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub capacity: Capacity,
}

#[derive(Args)]
#[command(next_help_heading = "Speed and limits")]
pub struct Capacity {
    /// How many threads work on JSON Lines. The order is kept [default: every core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// The largest document, in bytes or as in 256M. JSON Lines have one a line [default: 64M]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_document: Option<usize>,
    /// The most events in one timeline [default: 200000]
    #[arg(long, value_name = "N")]
    max_events: Option<usize>,
}

impl Capacity {
    pub fn jobs(&self) -> usize {
        match self.jobs {
            Some(jobs) => usize::from(jobs),
            None => thread::available_parallelism().map_or(1, NonZero::get),
        }
    }

    pub fn limits(&self) -> Limits {
        let mut limits = Limits::new();
        if let Some(bytes) = self.max_document {
            limits = limits.with_document_bytes(bytes);
        }
        if let Some(events) = self.max_events {
            limits = limits.with_events(events);
        }
        limits
    }
}

#[derive(Args)]
#[command(next_help_heading = "Writing")]
pub struct Writing {
    /// The format to write
    #[arg(long, value_name = "FORMAT", default_value = "otep", ignore_case = true,
        value_parser = one_of(Format::ALL, Format::as_str))]
    pub to: Format,
    /// Set an option of the format. `otep formats` lists them
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// Take the format's options from a JSON object. --set goes before it
    #[arg(long, value_name = "FILE")]
    pub options: Option<PathBuf>,
}

#[derive(Args)]
pub struct Validate {
    #[command(flatten)]
    pub files: Files,
    /// The standard to check against
    #[arg(long, value_name = "STANDARD", default_value = "otep", ignore_case = true)]
    pub from: Standard,
    /// Name OTM's resource, as in resource=trips, where it cannot be detected
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// The encoding of text, such as shift_jis or windows-1250, if it should not be detected
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,
    /// Print a JSON report for each document, with every finding
    #[arg(long)]
    pub json: bool,
    /// Load the status codes of another profile
    #[arg(long, value_name = "FILE")]
    pub profile: Vec<PathBuf>,
    #[command(flatten)]
    pub capacity: Capacity,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Standard {
    Otep,
    Otm,
}

#[derive(Args)]
pub struct Detect {
    /// Tracking numbers or barcodes. With none, or `-`, one a line from standard input
    #[arg(value_name = "NUMBER")]
    pub numbers: Vec<String>,
    /// Print one line of JSON for each number
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Codes {
    /// Print this list alone
    pub list: Option<CodeList>,
    /// Print the whole codebook as JSON, mappings and crosswalks too
    #[arg(long, conflicts_with_all = ["list", "profile"])]
    pub json: bool,
    /// List the statuses of this profile too
    #[arg(long, value_name = "FILE")]
    pub profile: Vec<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum CodeList {
    Statuses,
    Phases,
    Reasons,
    Details,
    States,
    Types,
}

/// Bytes, or with `K`, `M` or `G` so many kibibytes, mebibytes or gibibytes.
pub fn size(text: &str) -> Result<usize, &'static str> {
    const HOW: &str = "write a size as in 500000, 512K, 256M or 1G";
    let digits_end = text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len());
    let (digits, unit) = text.split_at(digits_end);
    // `M`, `MB` and `MiB` all mean the same.
    let unit_bytes = match unit.trim().to_uppercase().trim_end_matches(['I', 'B']) {
        "" => 1,
        "K" => 1 << 10,
        "M" => 1 << 20,
        "G" => 1 << 30,
        _ => return Err(HOW),
    };
    let count: usize = digits.parse().map_err(|_| HOW)?;
    count.checked_mul(unit_bytes).ok_or(HOW)
}

/// Parses one of `all`, and lets `--help` and completions list them.
pub fn one_of<T>(
    all: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> + use<T>
where
    T: FromStr<Err = otep::Error> + Copy + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(|name| name.parse())
}
