//! Prints the table of `docs/performance.md`. Each baseline is measured in the same run.
//!
//! The arguments are the path of an optimised `otep`, and then the parts to run, if not all.

mod command;
mod corpus;
mod footprint;
mod http;
mod sdk;
mod server;
mod table;

use std::{env, path::Path};

use anyhow::{Context, Result, ensure};

type Part = fn(&Path) -> Result<()>;

const PARTS: [(&str, Part); 4] = [
    ("sdk", |_| sdk::run()),
    ("command", command::run),
    ("server", server::run),
    ("footprint", |_| footprint::run()),
];

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let (otep, wanted) = arguments.split_first().context("run `cargo xtask bench`")?;
    let names: [&str; 4] = PARTS.map(|(name, _)| name);
    ensure!(wanted.iter().all(|name| names.contains(&name.as_str())), "the parts are {names:?}");

    table::head();
    let is_wanted =
        |(name, _): &(&str, Part)| wanted.is_empty() || wanted.iter().any(|w| w == name);
    PARTS.into_iter().filter(is_wanted).try_for_each(|(_, run)| run(Path::new(otep)))
}
