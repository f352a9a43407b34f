//! `otep serve`, and the commands that work on its store.

#[cfg(target_os = "linux")]
mod allocator;
mod args;
mod erase;
mod grant;
mod list;
mod prune;
mod serve;
mod subscription;
mod token;
mod transfer;
mod watch;
mod webhook;

use std::path::Path;

use anyhow::{Result, ensure};
pub use args::Command;
use args::{Database, Token};
use otep_server::Store;
use tokio::runtime::Runtime;

use crate::console::Console;

pub fn run(command: Command, console: &mut Console) -> Result<()> {
    #[cfg(target_os = "linux")]
    if matches!(command, Command::Serve(_)) {
        allocator::restart_with_settings();
    }
    let runtime = Runtime::new()?;
    let (Database { db }, may_create) = database(&command);
    // A mistyped path must not pass for an empty store.
    ensure!(
        may_create || db.contains("://") || Path::new(db).exists(),
        "there is no store at {db}; check `--db`"
    );
    // A backup is also made before an upgrade, and opening the store would be the upgrade.
    if let Command::Backup { file, .. } = &command {
        runtime.block_on(Store::backup(db, file))?;
        console.summary(format!("backed up {db} to {}", file.display()));
        return Ok(());
    }
    let store = runtime.block_on(Store::open(db))?;
    let outcome = match command {
        Command::Serve(args) => runtime.block_on(serve::run(&args, store.clone(), console)),
        Command::Import(args) => transfer::import(&args, &store, &runtime, console),
        Command::Export { output, .. } => {
            runtime.block_on(transfer::export(&store, output.as_deref(), console))
        }
        Command::List(args) => runtime.block_on(list::shipments(&store, &args, console)),
        Command::Changes { cursor, .. } => runtime.block_on(list::changes(&store, cursor, console)),
        Command::Prune { older_than, dry_run, .. } => {
            runtime.block_on(prune::run(&store, older_than, dry_run, console))
        }
        Command::Rebuild { .. } => runtime.block_on(transfer::rebuild(&store, console)),
        Command::Grant { command, .. } => runtime.block_on(grant::run(&store, command, console)),
        Command::Subscription { command, .. } => {
            runtime.block_on(subscription::run(&store, command, console))
        }
        Command::Erase { number, lift: true, .. } => {
            runtime.block_on(erase::lift(&store, &number, console))
        }
        Command::Erase { number, .. } => runtime.block_on(erase::run(&store, &number, console)),
        Command::Token { command, .. } => runtime.block_on(token::run(&store, command, console)),
        Command::Watch { command, .. } => runtime.block_on(watch::run(&store, command, console)),
        Command::Webhook { command, .. } => {
            runtime.block_on(webhook::run(&store, command, console))
        }
        Command::Backup { .. } => Ok(()),
    };
    runtime.block_on(store.close());
    outcome
}

/// The store that a command names, and whether the command may create it.
fn database(command: &Command) -> (&Database, bool) {
    match command {
        Command::Serve(args) => (&args.database, true),
        Command::Import(args) => (&args.database, true),
        Command::List(args) => (&args.database, false),
        Command::Token { database, command } => (database, matches!(command, Token::Create { .. })),
        Command::Watch { database, command } => {
            (database, matches!(command, watch::Command::Add { .. }))
        }
        Command::Webhook { database, command } => {
            (database, matches!(command, webhook::Command::Add { .. }))
        }
        Command::Export { database, .. }
        | Command::Changes { database, .. }
        | Command::Erase { database, .. }
        | Command::Prune { database, .. }
        | Command::Rebuild { database }
        | Command::Subscription { database, .. }
        | Command::Backup { database, .. }
        | Command::Grant { database, .. } => (database, false),
    }
}
