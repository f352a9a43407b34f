//! Works through the outbox. Each receiver has a task of its own, so a slow one holds up no other.

use std::{collections::HashMap, sync::Arc, time::Duration};

use tokio::{
    sync::Semaphore,
    task::{AbortHandle, JoinSet},
    time::{Instant, sleep, sleep_until, timeout_at},
};

use super::{
    deliver::{Courier, Failure},
    schedule::next_delay,
};
use crate::{
    Error, ErrorKind, Result,
    store::{Delivery, Lease, Verdict},
};

/// How often the outbox is looked at. Another server or a command can add to it at any time.
const TICK: Duration = Duration::from_millis(250);

/// The pause after the store has failed.
const BREAK: Duration = Duration::from_secs(3);

/// After this long, another server takes over from one that was killed.
const LEASE: Duration = Duration::from_secs(10);
const RENEWAL: Duration = Duration::from_secs(1);
const GATHERING: Duration = Duration::from_millis(20);

/// How many deliveries one server sends to one receiver at once, and how many bytes of their bodies.
const PLACES: usize = 8;
const ROOM: u32 = 2 << 20;

/// How long a receiver that is overloaded is left alone, whatever it asks for.
const SHORTEST_REST: Duration = Duration::from_secs(1);
const LONGEST_REST: Duration = Duration::from_secs(300);

type Attempt = (Delivery, Result<(), Failure>);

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

/// Keeps the receiver's places full until nothing more is due.
async fn send_all_due(courier: &Courier, receiver: &str) -> Result<()> {
    let store = &courier.store;
    let room = Arc::new(Semaphore::new(ROOM as usize));
    let mut lease = Lease::new()?;
    let mut attempts = JoinSet::new();
    let mut rest_until = Instant::now();
    loop {
        if attempts.is_empty() {
            sleep_until(rest_until).await;
        }
        let free = PLACES - attempts.len();
        if free > 0 && Instant::now() >= rest_until {
            for delivery in store.extend_lease(&mut lease, receiver, free, LEASE).await? {
                attempts.spawn(attempt(courier.clone(), delivery, Arc::clone(&room)));
            }
        }
        if attempts.is_empty() {
            return Ok(());
        }

        let mut verdicts = Vec::new();
        let mut is_gone = false;
        for (delivery, outcome) in next_outcomes(&mut attempts).await? {
            if let Err(failure) = &outcome {
                is_gone |= failure.status == Some(410);
                rest_until = rest_until.max(Instant::now() + rest_after(failure));
            }
            let verdict = judge(&delivery, &outcome);
            verdicts.push((delivery, verdict));
        }
        store.settle(&mut lease, verdicts, LEASE).await?;
        if is_gone {
            tracing::warn!(receiver, "the receiver has answered 410, and gets nothing more");
            return store.disable_receiver(receiver).await;
        }
    }
}

async fn attempt(courier: Courier, delivery: Delivery, room: Arc<Semaphore>) -> Attempt {
    // A body that is larger than all the room goes alone.
    let bytes = u32::try_from(delivery.bytes).unwrap_or(ROOM).min(ROOM);
    let _place = room.acquire_many(bytes).await;
    let outcome = courier.deliver(&delivery).await;
    (delivery, outcome)
}

/// The attempts that end next. There are none if the lease must be renewed first.
async fn next_outcomes(attempts: &mut JoinSet<Attempt>) -> Result<Vec<Attempt>> {
    let mut outcomes = Vec::new();
    let mut deadline = Instant::now() + RENEWAL;
    while let Ok(Some(ended)) = timeout_at(deadline, attempts.join_next()).await {
        outcomes.push(ended.map_err(|cause| {
            Error::caused(ErrorKind::Unavailable, "a delivery broke off", cause)
        })?);
        // Those that end at nearly the same time are recorded in one write.
        deadline = deadline.min(Instant::now() + GATHERING);
    }
    Ok(outcomes)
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

fn rest_after(failure: &Failure) -> Duration {
    if !matches!(failure.status, Some(429 | 502..=504)) {
        return Duration::ZERO;
    }
    failure.retry_after.unwrap_or_default().clamp(SHORTEST_REST, LONGEST_REST)
}
