//! Prints the tables of `docs/performance.md`. Whatever is compared is measured in the same run.
//!
//! The arguments are the path of an optimised `otep`, and then the parts to run, if not all.

mod baseline;
mod command;
mod corpus;
mod footprint;
mod formats;
mod http;
mod load;
mod python;
mod sdk;
mod server;
mod serving;
mod table;

use std::{env, path::Path};

use anyhow::{Context, Result, ensure};

type Part = fn(&Path) -> Result<()>;

const PARTS: [(&str, Part); 8] = [
    ("sdk", |_| sdk::run()),
    ("formats", |_| formats::run()),
    ("command", command::run),
    ("baseline", baseline::run),
    ("server", server::run),
    ("serving", serving::run),
    ("footprint", |_| footprint::run()),
    ("python", |_| python::run()),
];

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let (otep, wanted) = arguments.split_first().context("run `cargo xtask bench`")?;
    let names = PARTS.map(|(name, _)| name);
    ensure!(wanted.iter().all(|name| names.contains(&name.as_str())), "the parts are {names:?}");

    for (name, run) in PARTS {
        if wanted.is_empty() || wanted.iter().any(|own| own == name) {
            println!("## {name}\n");
            run(Path::new(otep))?;
            println!();
        }
    }
    Ok(())
}
