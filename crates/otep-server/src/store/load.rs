//! Loads whole numbers inside a write, in bounded memory.
//!
//! A small request can add to a very large number, so its own budget cannot pay for this. Instead,
//! numbers are loaded a few at a time, and the whole store works on one large number at a time.

use std::{collections::HashMap, sync::Arc};

use super::{
    Write,
    log::Rows,
    size::{Size, cost_with_trees},
};
use crate::{Error, ErrorKind, Result};

/// The numbers that are loaded together take at most this much memory, unless one alone takes more.
const BATCH_MEMORY: usize = 2 << 20;

/// Whether a number that has grown past what can be read fails the write.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Oversize {
    Refuse,
    Allow,
}

impl Write {
    /// Those of the numbers that are in the log, in groups that can be loaded at once.
    pub(super) async fn batches(&mut self, numbers: &[String]) -> Result<Vec<Vec<Size>>> {
        let mut batches = Vec::<Vec<Size>>::new();
        let mut memory = 0_usize;
        for size in self.sizes(numbers).await? {
            memory = memory.saturating_add(size.cost());
            match batches.last_mut() {
                Some(batch) if memory <= BATCH_MEMORY => batch.push(size),
                _ => {
                    memory = size.cost();
                    batches.push(vec![size]);
                }
            }
        }
        Ok(batches)
    }

    /// Runs `work` on the rows of each number. One whose rows cannot be read is left out, so that it
    /// keeps neither an upgrade nor other numbers from being written.
    pub(super) async fn load<T: Send + 'static>(
        &mut self,
        batch: Vec<Size>,
        oversize: Oversize,
        work: impl Fn(Size, Rows) -> Result<T> + Send + 'static,
    ) -> Result<Vec<T>> {
        if oversize == Oversize::Refuse {
            for size in &batch {
                self.check_size(size.rows, size.bytes)?;
            }
        }
        let mut turn = None;
        if batch.iter().any(|size| size.cost() > BATCH_MEMORY) {
            turn = Some(Arc::clone(&self.large_number).lock_owned().await);
        }

        let select = "SELECT number, \
            string_agg(shipment || ' ' || kind || ' ' || is_private || ' ' || body, '\n') \
            FROM otep_log WHERE number IN {} GROUP BY number";
        let numbers: Vec<_> = batch.iter().map(|size| &size.number).collect();
        let mut found: HashMap<String, Rows> =
            self.with_keys(select, &numbers).await?.into_iter().collect();
        let mut loaded = Vec::new();
        for size in batch {
            let rows = found.remove(&size.number).unwrap_or_default();
            let cost = cost_with_trees(size.cost(), &rows);
            if oversize == Oversize::Refuse {
                self.check_cost(cost)?;
            }
            if cost > BATCH_MEMORY && turn.is_none() {
                turn = Some(Arc::clone(&self.large_number).lock_owned().await);
            }
            loaded.push((size, rows));
        }

        let Some(turn) = turn else { return Ok(work_on_each(loaded, work)) };
        let done = tokio::task::spawn_blocking(move || {
            let results = work_on_each(loaded, work);
            drop(turn);
            results
        });
        done.await.map_err(|cause| Error::caused(ErrorKind::Unavailable, "the work failed", cause))
    }
}

fn work_on_each<T>(loaded: Vec<(Size, Rows)>, work: impl Fn(Size, Rows) -> Result<T>) -> Vec<T> {
    let mut results = Vec::new();
    for (size, rows) in loaded {
        match work(size, rows) {
            Ok(result) => results.push(result),
            Err(error) => tracing::error!(%error, "a number is left out of the list"),
        }
    }
    results
}
