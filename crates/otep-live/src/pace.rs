//! When to call: within a source's rate, and later after each failure.

use std::{collections::VecDeque, time::Duration};

use tokio::{
    sync::Mutex,
    time::{Instant, sleep_until},
};

use crate::{Error, ErrorKind};

const FIRST_BACKOFF: Duration = Duration::from_millis(500);
/// Some sources want a minute between calls, but their refusal may end much sooner.
const LONGEST_FIRST_BACKOFF: Duration = Duration::from_secs(3);

/// A source that asks for more than this gets no retry, and its error says how long to wait.
const LONGEST_WAIT: Duration = Duration::from_secs(60);

/// Lets so many calls start in any period.
pub(crate) struct Pacer {
    rate: Option<(u32, Duration)>,
    starts: Mutex<VecDeque<Instant>>,
}

impl Pacer {
    pub fn new(rate: Option<(u32, Duration)>) -> Self {
        Self { rate, starts: Mutex::default() }
    }

    pub fn pause(&self) -> Duration {
        self.rate.and_then(|(calls, period)| period.checked_div(calls)).unwrap_or_default()
    }

    pub async fn wait_for_turn(&self) {
        let Some((calls, period)) = self.rate else { return };
        let mut starts = self.starts.lock().await;
        if starts.len() >= calls as usize
            && let Some(&oldest) = starts.front()
        {
            sleep_until(oldest + period).await;
            starts.pop_front();
        }
        starts.push_back(Instant::now());
    }

    /// How long to wait after `error`, or `None` if another try would not help.
    pub fn backoff(&self, error: &Error, retries_made: u32) -> Option<Duration> {
        let first = match error.kind() {
            ErrorKind::RateLimited => self.pause().clamp(FIRST_BACKOFF, LONGEST_FIRST_BACKOFF),
            ErrorKind::Unavailable => FIRST_BACKOFF,
            _ => return None,
        };
        if let Some(asked) = error.retry_after() {
            return (asked <= LONGEST_WAIT).then_some(asked);
        }
        let doubled = first.saturating_mul(2_u32.saturating_pow(retries_made)).min(LONGEST_WAIT);
        // The jitter keeps programs that failed together from coming back together.
        Some(doubled.mul_f64(1.0 + fastrand::f64() / 2.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_backoff_doubles_with_jitter() {
        let error = Error::new(ErrorKind::Unavailable, "");
        for (retries_made, least) in [(0, 500), (1, 1000), (2, 2000), (u32::MAX, 60_000)] {
            let wait = Pacer::new(None).backoff(&error, retries_made).unwrap();
            assert!((least..=least * 3 / 2).contains(&wait.as_millis()), "{wait:?}");
        }
    }
}
