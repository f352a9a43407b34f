//! What a server does between requests.

mod addresses;
mod deliver;
mod dispatch;
mod logins;
mod poll;
mod schedule;

use deliver::Courier;
use poll::Poller;

use crate::{Config, Result, Store};

/// Polls watched numbers, and sends webhooks and notifications.
///
/// Run one beside each [`router`](crate::router()): any number can share a store, and one may be
/// killed at any moment.
///
/// ```no_run
/// # async fn example(store: otep_server::Store) -> otep_server::Result<()> {
/// let worker = otep_server::Worker::new(store, otep_server::Config::new())?;
/// tokio::spawn(worker.run(std::future::pending()));
/// # Ok(())
/// # }
/// ```
#[derive(Debug)]
pub struct Worker {
    courier: Courier,
    poller: Poller,
}

impl Worker {
    /// Give it the same settings as the router.
    ///
    /// # Errors
    ///
    /// A setting is wrong.
    pub fn new(store: Store, config: Config) -> Result<Self> {
        let store = store.with_read_memory(config.request_memory);
        let poller = Poller::new(store.clone(), &config)?;
        Ok(Self { courier: Courier::new(store, &config)?, poller })
    }

    /// Works until `stop` is ready. What was under way is taken up again by the next worker.
    pub async fn run(self, stop: impl Future<Output = ()>) {
        tokio::select! {
            () = stop => {}
            () = dispatch::run(self.courier) => {}
            () = self.poller.run() => {}
        }
    }
}
