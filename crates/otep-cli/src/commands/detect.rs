//! `otep detect`.

use std::io::{self, BufRead, IsTerminal, Read};

use anyhow::{Context, Result, bail};
use otep::{Candidate, Check};
use serde_json::{Value, json};

use crate::{
    args::Detect,
    console::{BOLD, DIM, GOOD, NOTE, WARNING, printable},
    output::print,
    table::{self, Cell, plain},
};

/// No number is nearly this long, so input with such a line is not a list of numbers.
const LONGEST_LINE: u64 = 64 << 10;

pub fn run(args: &Detect) -> Result<()> {
    if args.numbers.is_empty() {
        if io::stdin().is_terminal() {
            bail!("give a number, as in `otep detect 1Z999AA10123456784`, or pipe in one a line");
        }
        return report_standard_input(args);
    }
    for number in &args.numbers {
        match number.as_str() {
            "-" => report_standard_input(args)?,
            _ => report(number, args)?,
        }
    }
    Ok(())
}

/// Answers each line as it comes, so that a scanner can be piped in.
fn report_standard_input(args: &Detect) -> Result<()> {
    let mut input = io::stdin().lock();
    loop {
        let mut line = Vec::new();
        let read = input.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line);
        match read.context("cannot read standard input")? as u64 {
            0 => return Ok(()),
            LONGEST_LINE => bail!("a line of standard input is too long; give one number a line"),
            _ => {}
        }
        let line = String::from_utf8_lossy(&line);
        let number = line.trim_start_matches('\u{feff}').trim();
        if !number.is_empty() {
            report(number, args)?;
        }
    }
}

fn report(number: &str, args: &Detect) -> Result<()> {
    let candidates = otep::detect(number);
    if args.json {
        let candidates: Value = candidates.iter().map(candidate_json).collect();
        return print(&format!("{}\n", json!({"number": number, "candidates": candidates})));
    }
    let heading = format!("{BOLD}{}{BOLD:#}\n", printable(number));
    let Some(best) = candidates.first() else {
        return print(&format!("{heading}  no known carrier has numbers like it\n"));
    };
    // A failed check says little beside one that holds.
    let shown = candidates
        .iter()
        .filter(|candidate| candidate.check() != Check::Failed || best.check() != Check::Ok);
    print(&(heading + &table::render(shown.map(candidate_row))))
}

fn candidate_json(candidate: &Candidate) -> Value {
    json!({"carrier": candidate.carrier(), "check": candidate.check().as_str()})
}

fn candidate_row(candidate: &Candidate) -> Vec<Cell> {
    let (style, check) = match candidate.check() {
        Check::Ok => (GOOD, "check digit ok"),
        Check::None => (DIM, "not checked"),
        Check::Failed => (WARNING, "wrong check digit"),
    };
    vec![
        (NOTE, candidate.carrier().to_owned()),
        plain(format!("{} ({})", candidate.name(), candidate.format())),
        (style, check.to_owned()),
        plain(candidate.tracking_url().unwrap_or_default()),
    ]
}
