//! When a delivery that has failed is tried again.

use std::time::Duration;

const MINUTE: u64 = 60;
const HOUR: u64 = 60 * MINUTE;

/// The seconds before each further attempt, as Standard Webhooks gives them.
const DELAYS: [u64; 9] =
    [5, 5 * MINUTE, 30 * MINUTE, 2 * HOUR, 5 * HOUR, 10 * HOUR, 14 * HOUR, 20 * HOUR, 24 * HOUR];

/// The wait after an attempt that follows `earlier_failures`, or `None` after the last one.
///
/// Up to a tenth is added at random, so that an outage's deliveries do not all come back at once.
pub(super) fn next_delay(
    earlier_failures: usize,
    retry_after: Option<Duration>,
) -> Option<Duration> {
    let usual = Duration::from_secs(*DELAYS.get(earlier_failures)?);
    let asked = retry_after.unwrap_or_default().min(Duration::from_secs(24 * HOUR));
    Some(usual.max(asked).mul_f64(1.0 + fastrand::f64() / 10.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ten_attempts_take_three_days_and_heed_the_receiver() {
        let delays: Vec<_> = (0..).map_while(|failures| next_delay(failures, None)).collect();
        let minutes = delays.iter().sum::<Duration>().as_secs() / MINUTE;
        assert!(delays.len() == 9 && (4535..=4989).contains(&minutes));

        let seconds = |asked| next_delay(0, Some(asked)).unwrap_or_default().as_secs();
        assert!((100..=110).contains(&seconds(Duration::from_secs(100))));
        assert!(seconds(Duration::ZERO) == 5 && seconds(Duration::MAX) < 27 * HOUR);
    }
}
