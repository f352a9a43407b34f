//! The project's chores. Run `cargo xtask` for the list.

mod archive;
mod bindings;
mod cargo;
mod codegen;
#[cfg(feature = "product")]
mod conformance;
mod fuzz;
mod package;

use std::{env, process::ExitCode};

use anyhow::{Result, bail};
use cargo::{Profile, build_command, cargo, root, run};
#[cfg(feature = "product")]
use conformance::run as conformance;

const USAGE: &str = "\
usage: cargo xtask <task>

  codegen                   rewrite the files that derive from schema/ and codebook/
  codegen --check           fail if one of them is stale
  conformance               check against the standards' own files, found in $OTEP_REFERENCE_DIR
  bench [PART...]           measure sdk, formats, command, baseline, server, serving, python and
                            footprint, or only these; baseline and serving compare with the otep at
                            $OTEP_BASELINE, and python needs the wheel of `cargo xtask bindings`
  fuzz SECONDS [TARGET...]  fuzz each target, or only these, for that long
  package [--debug]         use the crates from their packages and from git, as a stranger would, and
                            leave a release archive in target/dist
  bindings [--debug]        leave a Python wheel and an npm tarball in target/dist
  bindings --check [FILE...]
                            install and test those, and compare their EPCIS for FILE with the command's";

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    if let Err(error) = task(&arguments) {
        eprintln!("error: {error:#}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn task(arguments: &[&str]) -> Result<()> {
    match arguments {
        ["codegen"] => codegen::write(),
        ["codegen", "--check"] => codegen::check(),
        ["conformance"] => conformance(),
        ["bench", parts @ ..] => bench(parts),
        ["fuzz", seconds, targets @ ..] if seconds.parse::<u32>().is_ok_and(|n| n > 0) => {
            fuzz::all(seconds, targets)
        }
        ["package"] => package::check(Profile::Release),
        ["package", "--debug"] => package::check(Profile::Debug),
        ["bindings"] => bindings::build(Profile::Release),
        ["bindings", "--debug"] => bindings::build(Profile::Debug),
        ["bindings", "--check", replies @ ..] => bindings::check(replies),
        _ => bail!("{USAGE}"),
    }
}

/// The two are built apart, or the command's features would slow the baselines.
fn bench(parts: &[&str]) -> Result<()> {
    let otep = build_command(Profile::Release)?;
    run(cargo("run --quiet --release --package otep-bench --bin otep-bench --")
        .arg(otep)
        .args(parts))
}

/// Builds this program again with the product. `codegen` does without, so that it works even while
/// the SDK does not compile.
#[cfg(not(feature = "product"))]
fn conformance() -> Result<()> {
    // The folder may be given relative to where the task was started.
    let mut again = cargo("run --quiet --package xtask --features product -- conformance");
    run(again.current_dir(env::current_dir()?))
}
