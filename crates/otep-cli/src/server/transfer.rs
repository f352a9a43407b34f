//! `otep import`, `otep export` and `otep rebuild`.

use std::path::Path;

use anyhow::Result;
use otep_server::Store;
use tokio::runtime::Runtime;

use super::args::Import;
use crate::{
    console::{Console, counted},
    ledger::Ledger,
    output::Output,
    settings::Settings,
    timelines::Sources,
};

/// Each commit waits for the disk, so one takes many timelines.
const TIMELINES_A_COMMIT: usize = 500;

pub fn import(
    args: &Import,
    store: &Store,
    runtime: &Runtime,
    console: &mut Console,
) -> Result<()> {
    let mut ledger = Ledger::open(args.reading.report.as_deref())?;
    let resource = Settings::resource_alone(&args.set)?;
    let sources = Sources { files: &args.files, flags: &args.reading, resource };
    let mut pending = Vec::new();
    let mut stored = 0;
    sources.each_timeline(
        &mut ledger,
        console,
        |timeline| timeline,
        |timeline, _, _| {
            pending.push(timeline);
            if pending.len() == TIMELINES_A_COMMIT {
                stored += runtime.block_on(store.append(pending.drain(..)))?;
            }
            Ok(())
        },
    )?;
    stored += runtime.block_on(store.append(pending))?;
    ledger.close(console)?;
    console.summary(format!("stored {}", counted(usize::try_from(stored)?, "new event")));
    Ok(())
}

pub async fn export(store: &Store, path: Option<&Path>, console: &mut Console) -> Result<()> {
    let mut output = Output::open(path)?;
    let mut export = store.export();
    let mut count = 0;
    while let Some(page) = export.next_page().await? {
        count += page.len();
        for timeline in page {
            output.plain(&(timeline.to_json() + "\n"))?;
        }
    }
    output.close(console)?;
    console.summary(format!("exported {}", counted(count, "timeline")));
    Ok(())
}

pub async fn rebuild(store: &Store, console: &Console) -> Result<()> {
    let count = usize::try_from(store.rebuild().await?)?;
    console.summary(format!("rebuilt the list from {}", counted(count, "tracking number")));
    Ok(())
}
