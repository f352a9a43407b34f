//! `otep prune`, and `otep serve --retain`.

use std::time::Duration;

use anyhow::Result;
use otep_server::{ErrorKind, Store};

use crate::console::{Console, Status, counted};

pub async fn run(store: &Store, age: Duration, dry_run: bool, console: &mut Console) -> Result<()> {
    if dry_run {
        let count = usize::try_from(store.count_prunable(age).await?)?;
        console.summary(format!("would erase {}", counted(count, "tracking number")));
        return Ok(());
    }
    match store.prune(age).await {
        Ok(count) => {
            let count = usize::try_from(count)?;
            console.summary(format!("erased {}", counted(count, "tracking number")));
        }
        Err(error) if error.kind() == ErrorKind::NotPurged => {
            console.error(Status::BadInput, error)
        }
        Err(error) => return Err(error.into()),
    }
    Ok(())
}

/// Prunes at once, and then every hour, or sooner for a shorter age. It never ends by itself.
pub async fn keep_pruning(store: Store, age: Duration) {
    let pause = age.clamp(Duration::from_secs(1), Duration::from_secs(3600));
    loop {
        match store.prune(age).await {
            Ok(0) => {}
            Ok(erased) => tracing::info!(erased, "pruned"),
            Err(error) => tracing::warn!(%error, "cannot prune; trying again later"),
        }
        tokio::time::sleep(pause).await;
    }
}
