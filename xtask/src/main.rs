//! The project's chores. Run `cargo xtask` for the list.

mod codegen;
#[cfg(feature = "product")]
mod conformance;

use std::{
    env,
    path::{Path, PathBuf},
    process::ExitCode,
};

use anyhow::{Result, bail};

const USAGE: &str = "\
usage: cargo xtask <task>

  codegen            rewrite the files that derive from schema/ and codebook/
  codegen --check    fail if one of them is stale
  conformance        check against the standards' own files, found in $OTEP_REFERENCE_DIR";

fn main() -> ExitCode {
    run()
        .inspect_err(|error| eprintln!("error: {error:#}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<&str>>().as_slice() {
        ["codegen"] => codegen::write(),
        ["codegen", "--check"] => codegen::check(),
        ["conformance"] => conformance(),
        _ => bail!("{USAGE}"),
    }
}

/// The project's root.
fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

#[cfg(feature = "product")]
use conformance::run as conformance;

/// Builds this program again with the SDK. `codegen` does without, so that it works even while the
/// SDK does not compile.
#[cfg(not(feature = "product"))]
fn conformance() -> Result<()> {
    let status: std::process::ExitStatus = std::process::Command::new(env!("CARGO"))
        .args(["run", "--quiet", "--package", "xtask", "--features", "product"])
        .arg("--manifest-path")
        .arg(root().join("Cargo.toml"))
        .args(["--", "conformance"])
        .status()?;
    std::process::exit(status.code().unwrap_or(1))
}
