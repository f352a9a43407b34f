//! Works through the outbox. Each receiver has a task of its own, so a slow one holds up no other.

use std::{collections::HashMap, sync::Arc, time::Duration};

use tokio::{
    sync::Semaphore,
    task::{AbortHandle, JoinSet},
    time::{Instant, sleep, timeout_at},
};

use super::{
    deliver::{Courier, Failure},
    schedule::next_delay,
};
use crate::{
    Result,
    store::{Delivery, Lease, Verdict},
};

/// How often the outbox is looked at. Another server or a command can add to it at any time.
const TICK: Duration = Duration::from_millis(250);

/// The pause after the store has failed.
const BREAK: Duration = Duration::from_secs(3);

/// After this long, another server takes over from one that was killed.
const LEASE: Duration = Duration::from_secs(10);
const RENEWAL: Duration = Duration::from_secs(2);

/// How many deliveries one server sends to one receiver at once, and how many bytes of their bodies.
const PLACES: usize = 8;
const ROOM: u32 = 2 << 20;

/// How long a receiver that is overloaded is left alone, whatever it asks for.
const SHORTEST_REST: Duration = Duration::from_secs(1);
const LONGEST_REST: Duration = Duration::from_secs(300);

type Attempts = JoinSet<(Delivery, Result<(), Failure>)>;

/// It never ends by itself. Dropping it stops all its tasks.
pub(super) async fn run(courier: Courier) {
    let mut tasks = JoinSet::new();
    let mut busy = HashMap::<String, AbortHandle>::new();
    loop {
        while tasks.try_join_next().is_some() {}
        busy.retain(|_, task| !task.is_finished());
        match courier.store.due_receivers().await {
            Ok(receivers) => {
                for receiver in receivers {
                    busy.entry(receiver.clone())
                        .or_insert_with(|| tasks.spawn(serve_receiver(courier.clone(), receiver)));
                }
            }
            Err(error) => {
                tracing::warn!(%error, "cannot read the outbox");
                sleep(BREAK).await;
            }
        }
        sleep(TICK).await;
    }
}

async fn serve_receiver(courier: Courier, receiver: String) {
    if let Err(error) = send_all_due(&courier, &receiver).await {
        // The leases run out, and the deliveries are then taken again.
        tracing::warn!(%error, "cannot work on the outbox");
        sleep(BREAK).await;
    }
}

async fn send_all_due(courier: &Courier, receiver: &str) -> Result<()> {
    loop {
        let lease = courier.store.lease_deliveries(receiver, PLACES, LEASE).await?;
        if lease.deliveries.is_empty() {
            return Ok(());
        }
        let failures = send_leased(courier, lease).await?;
        if failures.iter().any(|failure| failure.status == Some(410)) {
            tracing::warn!(receiver, "the receiver has answered 410, and gets nothing more");
            return courier.store.disable_receiver(receiver).await;
        }
        if let Some(rest) = failures.iter().filter_map(rest_after).max() {
            sleep(rest).await;
        }
    }
}

/// Sends them all at once, records what became of each, and returns the failures.
async fn send_leased(courier: &Courier, mut lease: Lease) -> Result<Vec<Failure>> {
    let mut attempts = start_attempts(courier, &lease);
    let mut failures = Vec::new();
    while !attempts.is_empty() {
        let mut verdicts = Vec::new();
        let renew_at = Instant::now() + RENEWAL;
        while let Ok(Some(ended)) = timeout_at(renew_at, attempts.join_next()).await {
            let Ok((delivery, outcome)) = ended else { continue };
            let verdict = judge(&delivery, &outcome);
            verdicts.push((delivery, verdict));
            failures.extend(outcome.err());
        }
        courier.store.settle(&mut lease, verdicts, LEASE).await?;
    }
    Ok(failures)
}

fn start_attempts(courier: &Courier, lease: &Lease) -> Attempts {
    let room = Arc::new(Semaphore::new(ROOM as usize));
    let mut attempts = JoinSet::new();
    for delivery in lease.deliveries.iter().cloned() {
        let (courier, room) = (courier.clone(), Arc::clone(&room));
        attempts.spawn(async move {
            // A body that is larger than all the room goes alone.
            let bytes = u32::try_from(delivery.bytes).unwrap_or(ROOM).min(ROOM);
            let _place = room.acquire_many(bytes).await;
            let outcome = courier.deliver(&delivery).await;
            (delivery, outcome)
        });
    }
    attempts
}

fn judge(delivery: &Delivery, outcome: &Result<(), Failure>) -> Verdict {
    let Err(failure) = outcome else { return Verdict::Done };
    let error = failure.message.clone();
    tracing::warn!(receiver = delivery.receiver, id = delivery.id, error, "a delivery failed");
    match next_delay(delivery.failures, failure.retry_after) {
        Some(after) if !failure.is_final => Verdict::Retry { after, error },
        _ => Verdict::GiveUp { error },
    }
}

fn rest_after(failure: &Failure) -> Option<Duration> {
    if !matches!(failure.status, Some(429 | 502..=504)) {
        return None;
    }
    Some(failure.retry_after.unwrap_or_default().clamp(SHORTEST_REST, LONGEST_REST))
}
