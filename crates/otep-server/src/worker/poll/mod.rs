//! Polls the watched numbers. Each source has a task of its own, so one's outage holds up no other.

mod assign;
mod call;
mod plan;

use std::time::Duration;

use otep_live::{Query, Source, Tracker};
use tokio::{task::JoinSet, time::sleep};

use crate::{
    Config, Error, ErrorKind, Result, Store, advice,
    store::watches::{Leased, Pace, clock},
};

/// How many calls one server has under way to one source.
const PLACES: usize = 4;

/// How often the store is looked at. Another server or a command can add a watch at any time.
const TICK: Duration = Duration::from_millis(250);

/// The pause after the store has failed.
const BREAK: Duration = Duration::from_secs(3);

#[derive(Clone, Debug)]
pub(super) struct Poller {
    store: Store,
    tracker: Tracker,
    poll_every: Duration,
}

impl Poller {
    pub fn new(store: Store, config: &Config) -> Result<Self> {
        if config.poll_every.is_zero() {
            return Err(Error::invalid("the time between polls must be more than 0, as in `30m`"));
        }
        let limits = config.reader.limits();
        let memory = limits.memory_bytes.unwrap_or(usize::MAX).min(config.request_memory);
        let reader = config.reader.clone().with_limits(limits.with_memory_bytes(memory));
        let mut builder = Tracker::builder()
            .with_credentials(config.credentials.clone())
            .with_reader(reader)
            .with_advice(advice::for_watches);
        if let Some(path) = &config.token_file {
            builder = builder.with_token_file(path);
        }
        let tracker = builder
            .build()
            .map_err(|cause| Error::caused(ErrorKind::Invalid, "cannot call carriers", cause))?;
        Ok(Self { store, tracker, poll_every: config.poll_every })
    }

    /// It never ends by itself. Dropping it stops all its tasks.
    pub async fn run(self) {
        let mut paces = Vec::new();
        for source in Source::all().iter().filter(|source| self.can_call(source)) {
            paces.push(self.pace(source));
        }
        // A number goes to the likeliest source that is served, so all must be before any is assigned.
        for pace in &paces {
            while let Err(error) = self.store.serve_source(pace.source, pace.daily_quota).await {
                take_a_break(&error).await;
            }
        }
        let own: Vec<_> = paces.iter().map(|pace| pace.source).collect();
        let mut tasks = JoinSet::new();
        for pace in paces {
            tracing::info!(source = pace.source, "polling");
            tasks.spawn(self.clone().keep_polling(pace));
        }
        self.keep_assigning(&own).await;
    }

    fn can_call(&self, source: &Source) -> bool {
        let any = Query::new("0");
        let query = if source.is_aggregator() {
            any.with_via(source.name()).with_carrier("ups")
        } else {
            any.with_carrier(source.name())
        };
        self.tracker.route(&query).is_ok()
    }

    fn pace(&self, source: &'static Source) -> Pace {
        Pace {
            source: source.name(),
            batch_size: self.tracker.batch_size(source),
            daily_quota: self.tracker.daily_quota(source),
            pause: self.tracker.pause(source),
            // This is less than any interval, so a number that was just polled is not taken again.
            fill_ahead: self.poll_every / 4,
        }
    }

    async fn keep_polling(self, pace: Pace) {
        let mut calls = JoinSet::new();
        loop {
            while calls.try_join_next().is_some() {}
            let wait = match self.start_call(pace, &mut calls).await {
                Ok(wait) => wait,
                Err(error) => {
                    take_a_break(&error).await;
                    continue;
                }
            };
            tokio::select! {
                () = sleep(wait) => {}
                Some(_) = calls.join_next() => {}
            }
        }
    }

    /// Starts a call if one is due, and returns how long to wait before looking again. Until a call
    /// is due, it only reads.
    async fn start_call(&self, pace: Pace, calls: &mut JoinSet<()>) -> Result<Duration> {
        let status = self.store.source_status(pace.source).await?;
        let Some(status) = status.filter(|status| status.is_served) else {
            // Another server has taken this one for dead.
            self.store.serve_source(pace.source, pace.daily_quota).await?;
            return Ok(TICK);
        };
        let now = clock();
        self.store.poll_metrics.observe(pace.source, &status, now);
        let Some(due_at) = pace.next_call_at(&status, now) else { return Ok(TICK) };
        if due_at > now {
            return Ok(TICK.min(Duration::from_millis(due_at.abs_diff(now))));
        }
        if calls.len() >= PLACES {
            return Ok(TICK);
        }
        let Some(lease) = self.store.lease(&pace).await? else { return Ok(TICK / 5) };
        if !lease.watches.is_empty() {
            calls.spawn(self.clone().poll(pace, lease));
        }
        Ok(Duration::ZERO)
    }
}

/// What to ask `source` about a watch.
fn query(watch: &Leased, source: &str) -> Query {
    let query = Query::new(&watch.tracking_number);
    let Some(via) = &watch.via else { return query.with_carrier(source) };
    let query = query.with_via(via).with_register(watch.registers);
    match &watch.carrier {
        Some(carrier) => query.with_carrier(carrier),
        None => query,
    }
}

/// Any lease runs out, and its watches are then taken again.
async fn take_a_break(error: &Error) {
    tracing::warn!(%error, "cannot work on the watches");
    sleep(BREAK).await;
}
