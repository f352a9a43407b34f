//! The flags of `otep track`.

use std::path::PathBuf;

use clap::Args;
use otep::{Format, Zone};

use crate::{args::one_of, credentials::CredentialsFile};

#[derive(Args)]
pub struct Track {
    /// Tracking numbers. Put one that has spaces in quotes
    #[arg(value_name = "NUMBER", required = true)]
    pub numbers: Vec<String>,
    /// The carrier, such as ups or canadapost, if it should not be detected
    #[arg(long, value_name = "CARRIER")]
    pub carrier: Option<String>,
    /// Ask an aggregator, and not the carrier: easypost, shippo, aftership or 17track
    #[arg(long, value_name = "AGGREGATOR")]
    pub via: Option<String>,
    /// Register the numbers with the aggregator, which can cost money
    #[arg(long, requires = "via")]
    pub register: bool,
    #[command(flatten)]
    pub credentials: CredentialsFile,
    /// The seconds that each request may take
    #[arg(long, value_name = "SECONDS", default_value_t = 30,
        value_parser = clap::value_parser!(u64).range(1..=3600))]
    pub timeout: u64,
    /// How often to try a busy or failing source again
    #[arg(long, value_name = "N", default_value_t = 3)]
    pub retries: u32,
    /// Write to this file, which is replaced only once all is written
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// The zone of times that have no offset, such as America/Toronto or +02:00
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true, help_heading = "Reading")]
    pub timezone: Option<Zone>,
    /// Add rules for a source's codes. The last one given goes first
    #[arg(long, value_name = "FILE", help_heading = "Reading")]
    pub crosswalk: Vec<PathBuf>,
    /// Keep each scan as it came in source.raw. It can hold personal data
    #[arg(long, help_heading = "Reading")]
    pub raw: bool,
    /// Write the accounts as JSON: where every scan went, and each repair
    #[arg(long, value_name = "FILE", help_heading = "Reading")]
    pub report: Option<PathBuf>,

    /// The format to write [default: a timeline for a person]
    #[arg(long, value_name = "FORMAT", ignore_case = true, help_heading = "Writing",
        value_parser = one_of(Format::ALL, Format::as_str))]
    pub to: Option<Format>,
    /// Set an option of the format. `otep formats` lists them
    #[arg(long, value_name = "KEY=VALUE", requires = "to", help_heading = "Writing")]
    pub set: Vec<String>,
    /// Take the format's options from a JSON object. --set goes before it
    #[arg(long, value_name = "FILE", requires = "to", help_heading = "Writing")]
    pub options: Option<PathBuf>,
}
