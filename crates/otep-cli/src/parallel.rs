//! Work on many documents at once, with the results in the order of the input.

use std::{
    sync::{
        Mutex,
        mpsc::{self, Receiver, SyncSender},
    },
    thread,
};

use anyhow::{Context, Result};

/// A thread takes this many bytes of documents at a time, so that taking turns costs little.
const BATCH: usize = 1 << 20;

/// As large as the main thread's.
const STACK: usize = 8 << 20;

/// Gives `visit` what `work` makes of each item. `size` weighs an item in bytes.
///
/// Each thread reads its own batch, so no thread is set aside for reading. Only a few batches are
/// held at a time, however slow `visit` is.
pub fn map<I, T: Send>(
    (items, size): (impl Iterator<Item = I> + Send, fn(&I) -> usize),
    jobs: usize,
    work: impl Fn(I) -> T + Sync,
    mut visit: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    if jobs == 1 {
        return items.map(work).try_for_each(visit);
    }
    let items = Mutex::new(items.fuse());
    // A batch gets its place in the queue while the input is still locked.
    let take = |queue: &SyncSender<Receiver<Vec<T>>>| -> Option<(Vec<I>, SyncSender<Vec<T>>)> {
        let (mut items, mut batch, mut bytes) = (items.lock().ok()?, Vec::new(), 0);
        while bytes < BATCH
            && let Some(item) = items.next()
        {
            bytes += size(&item).max(256);
            batch.push(item);
        }
        let (sender, receiver) = mpsc::sync_channel(1);
        (!batch.is_empty() && queue.send(receiver).is_ok()).then_some((batch, sender))
    };
    thread::scope(|scope| {
        let (queue, batches) = mpsc::sync_channel(jobs * 2);
        for queue in std::iter::repeat_n(queue, jobs) {
            let (take, work) = (&take, &work);
            let worker = move || {
                while let Some((batch, results)) = take(&queue) {
                    results.send(batch.into_iter().map(work).collect()).ok();
                }
            };
            let thread = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, worker);
            thread.context("cannot start a thread; ask for fewer with `--jobs`")?;
        }
        batches.into_iter().try_for_each(|batch| batch.recv()?.into_iter().try_for_each(&mut visit))
    })
}
