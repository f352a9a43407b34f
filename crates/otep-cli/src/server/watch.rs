//! `otep watch`.

use std::io;

use anyhow::{Context, Result};
use clap::Subcommand;
use otep::{Check, Timestamp};
use otep_server::{NewWatch, Store, Watch};

use super::list::{json_lines, state_style};
use crate::{
    console::{Console, DIM, ERROR, Status, counted},
    output::print,
    table::{self, Cell, plain},
};

/// How many watches are added in one write, or listed from one read.
const CHUNK: usize = 1000;

#[derive(Subcommand)]
pub enum Command {
    /// Have `serve` poll these numbers. It is `serve` that needs the credentials
    Add {
        /// `-` reads them from standard input, one on each line
        #[arg(required = true, value_name = "NUMBER")]
        numbers: Vec<String>,
        /// Their carrier [default: each whose format a number has]
        #[arg(long)]
        carrier: Option<String>,
        /// Ask this aggregator, and not the carrier
        #[arg(long, value_name = "AGGREGATOR")]
        via: Option<String>,
        /// Register them with that aggregator, which can cost money
        #[arg(long, requires = "via")]
        register: bool,
    },
    /// List the watched numbers, the newest first
    List {
        /// Print JSON Lines
        #[arg(long)]
        json: bool,
    },
    /// Have watched numbers polled now, even if they have stopped
    Refresh {
        /// `-` reads them from standard input
        #[arg(required = true, value_name = "NUMBER")]
        numbers: Vec<String>,
    },
    /// Stop polling these numbers. Their timelines stay
    Remove {
        /// `-` reads them from standard input
        #[arg(required = true, value_name = "NUMBER")]
        numbers: Vec<String>,
    },
}

pub async fn run(store: &Store, command: Command, console: &mut Console) -> Result<()> {
    match command {
        Command::Add { numbers, carrier, via, register } => {
            let mut watches = Vec::new();
            for number in with_standard_input(numbers)? {
                let mut watch = NewWatch::new(number).with_register(register);
                watch.carrier = carrier.clone();
                watch.via = via.clone();
                watches.push(watch);
            }
            add(store, watches, console).await
        }
        Command::List { json } => list(store, json, console).await,
        Command::Refresh { numbers } => {
            let mut count = 0;
            for number in with_standard_input(numbers)? {
                count += count_if_watched(store.poll_soon(&number).await?, &number, console);
            }
            console.summary(format!("{} due now", counted(count, "number")));
            Ok(())
        }
        Command::Remove { numbers } => {
            let mut count = 0;
            for number in with_standard_input(numbers)? {
                count += count_if_watched(store.remove_watch(&number).await?, &number, console);
            }
            console.summary(format!("removed {}", counted(count, "number")));
            Ok(())
        }
    }
}

/// The numbers, with the lines of standard input in the place of `-`.
fn with_standard_input(arguments: Vec<String>) -> Result<Vec<String>> {
    let mut numbers = Vec::new();
    for argument in arguments {
        if argument != "-" {
            numbers.push(argument);
            continue;
        }
        let text = io::read_to_string(io::stdin()).context("cannot read standard input")?;
        let lines = text.trim_start_matches('\u{feff}').lines();
        numbers.extend(lines.filter(|line| !line.trim().is_empty()).map(str::to_owned));
    }
    Ok(numbers)
}

fn count_if_watched(is_watched: bool, number: &str, console: &mut Console) -> usize {
    if !is_watched {
        console.error(Status::BadInput, format!("{number} is not watched"));
    }
    usize::from(is_watched)
}

async fn add(store: &Store, watches: Vec<NewWatch>, console: &mut Console) -> Result<()> {
    let mut accepted = Vec::new();
    for watch in watches {
        match watch.check() {
            Ok(()) => {
                if fails_every_check(&watch.tracking_number) {
                    console.note(format!(
                        "{}: its check digit is wrong, so it may be mistyped",
                        watch.tracking_number
                    ));
                }
                accepted.push(watch);
            }
            Err(error) => {
                // The store names the members of a request, which are flags here.
                let message = error
                    .to_string()
                    .replace("`carrier`", "`--carrier`")
                    .replace("`via`", "`--via`");
                console.error(Status::BadInput, format!("{}: {message}", watch.tracking_number));
            }
        }
    }
    let mut added = 0;
    for chunk in accepted.chunks(CHUNK) {
        added += usize::try_from(store.add_watches(chunk).await?)?;
    }
    let mut summary = format!("added {}", counted(added, "number"));
    if accepted.len() > added {
        summary += &format!("; {} already watched", accepted.len() - added);
    }
    console.summary(summary);
    Ok(())
}

fn fails_every_check(number: &str) -> bool {
    let candidates = otep::detect(number);
    !candidates.is_empty() && candidates.iter().all(|own| own.check() == Check::Failed)
}

async fn list(store: &Store, as_json: bool, console: &Console) -> Result<()> {
    let mut cursor = None;
    let mut count = 0;
    loop {
        let page = store.watches(cursor.as_deref(), CHUNK).await?;
        count += page.results.len();
        if as_json {
            print(&json_lines(&page.results)?)?;
        } else {
            print(&table::render(page.results.iter().map(row)))?;
        }
        cursor = page.next;
        if cursor.is_none() {
            console.summary(counted(count, "watched number"));
            return Ok(());
        }
    }
}

fn row(watch: &Watch) -> Vec<Cell> {
    let source = watch.source.as_ref().or(watch.via.as_ref()).or(watch.carrier.as_ref());
    let next = match (watch.stop_reason, watch.next_poll_at) {
        (Some(reason), _) => format!("stopped: {reason}"),
        (None, Some(at)) => format!("next {}", minute(at)),
        (None, None) => "waiting".to_owned(),
    };
    let last = watch
        .last_poll_at
        .map_or("not polled yet".to_owned(), |at| format!("polled {}", minute(at)));
    vec![
        plain(&watch.tracking_number),
        plain(source.map_or("", String::as_str)),
        watch.state.map_or(plain(""), |state| (state_style(state), state.to_string())),
        (DIM, last),
        plain(next),
        (ERROR, watch.last_error.clone().unwrap_or_default()),
    ]
}

fn minute(at: Timestamp) -> String {
    at.to_datetime().format("%Y-%m-%d %H:%MZ").to_string()
}
