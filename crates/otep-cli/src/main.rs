//! The `otep` command. It owns the files and the terminal; the SDK owns the protocol.

mod advice;
mod args;
mod cli;
mod commands;
mod console;
#[cfg(feature = "live")]
mod credentials;
mod input;
mod ledger;
mod output;
mod parallel;
#[cfg(feature = "server")]
mod server;
mod settings;
mod table;
mod timelines;
#[cfg(feature = "live")]
mod track_args;

use std::{io, process::ExitCode};

use clap::Parser;

use crate::{
    cli::Cli,
    console::{Console, Status},
};

#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let cli = Cli::parse();
    let mut console = Console::new(cli.quiet);
    // A closed pipe, as after `| head`, means that the reader has all that it wants.
    if let Err(error) = commands::run(cli.command, &mut console)
        && !is_closed_pipe(&error)
    {
        console.error(Status::WrongCall, advice::explain(&error));
    }
    ExitCode::from(console.status() as u8)
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|e| e.kind() == io::ErrorKind::BrokenPipe)
}
