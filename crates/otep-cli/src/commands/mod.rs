//! One module for each command.

mod codes;
mod convert;
mod detect;
mod formats;
mod show;
#[cfg(feature = "live")]
mod track;
mod validate;

use std::{fs, path::Path};

use anyhow::{Context, Result};
use clap::CommandFactory;

use crate::{
    cli::{Cli, Command},
    console::Console,
    output::print,
};

pub fn run(command: Command, console: &mut Console) -> Result<()> {
    match command {
        Command::Convert(args) => convert::convert(&args, console),
        Command::Merge(args) => convert::merge(&args, console),
        Command::Validate(args) => validate::run(&args, console),
        Command::Show(args) => show::run(&args, console),
        #[cfg(feature = "live")]
        Command::Track(args) => track::run(&args, console),
        Command::Detect(args) => detect::run(&args),
        #[cfg(feature = "server")]
        Command::Server(command) => crate::server::run(command, console),
        Command::Codes(args) => print(&codes::render(&args)?),
        Command::Formats { json: true } => print(&format!("{:#}\n", formats::as_json())),
        Command::Formats { json: false } => print(&formats::render()),
        Command::Schema => print(otep::SCHEMA),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "otep", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
        Command::Man { folder } => write_man_pages(&folder),
    }
}

fn write_man_pages(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(Cli::command(), folder))
        .with_context(|| format!("cannot write man pages in {}", folder.display()))
}
