//! When to poll a number next, and when to stop. All waits are in proportion to `poll_every`.

use std::time::Duration;

use otep::State;

use crate::store::{
    StopReason,
    watches::{AT_ONCE, DAY, Leased, Piece, Plan, Progress, Registration, after, source_title},
};

const GIVE_UP_UNFOUND: i64 = 14 * DAY;
const GIVE_UP_QUIET: i64 = 30 * DAY;

const ONE_DAY: Duration = Duration::from_secs(24 * 3600);

/// What a call said about one number.
#[derive(Clone, Debug)]
pub(super) enum Answer {
    Found,
    NotFound,
    NotRegistered,
    /// The source has an error for this number.
    Failed(String),
    /// The source has an error for one of the batch's numbers, and does not say which.
    BatchRefused(String),
    /// The source failed as a whole, though this number may be what makes it fail.
    Outage(String),
    /// The source did not look at the number, as with a 429.
    NotAsked(String),
}

impl Answer {
    /// Its label in the metrics.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Found => "found",
            Self::NotFound | Self::NotRegistered => "not_found",
            Self::Failed(_) | Self::BatchRefused(_) => "refused",
            Self::Outage(_) => "outage",
            Self::NotAsked(_) => "turned_away",
        }
    }
}

pub(super) struct Planner<'a> {
    /// The source that was called.
    pub source: &'a str,
    /// The sources that some server can call.
    pub served: &'a [String],
    pub poll_every: Duration,
    /// The shortest interval at which the source's quota lasts the day.
    pub shortest: Duration,
    pub now: i64,
}

impl Planner<'_> {
    pub fn plan(
        &self,
        watch: &Leased,
        answer: &Answer,
        has_news: bool,
        progress: &Progress,
    ) -> Plan {
        let mut plan = Plan {
            source: self.source.to_owned(),
            next_poll_at: AT_ONCE,
            news_at: watch.news_at,
            misses: watch.misses + 1,
            goes_alone: false,
            registration: match answer {
                Answer::Found | Answer::NotFound if watch.via.is_some() => Registration::Accepted,
                Answer::NotRegistered => Registration::Missing,
                _ => Registration::Unknown,
            },
            error: self.error(watch, answer),
            stop_reason: None,
        };
        match answer {
            Answer::Found => {
                plan.misses = 0;
                if has_news || watch.news_at.is_none() {
                    plan.news_at = Some(self.now);
                }
                plan.next_poll_at = self.in_intervals(self.intervals(plan.news_at, progress));
            }
            Answer::NotFound | Answer::NotRegistered | Answer::Failed(_) => {
                let mut candidates = watch.sources_to_try(self.served).into_iter();
                let first = candidates.clone().next();
                if candidates.any(|own| own == self.source)
                    && let Some(next) = candidates.next()
                {
                    return Plan { source: next.clone(), misses: watch.misses, ..plan };
                }
                if let Some(first) = first {
                    plan.source = first.clone();
                }
                plan.goes_alone = watch.goes_alone && matches!(answer, Answer::Failed(_));
                // An aggregator takes some minutes to fetch a number that is new to it.
                let is_new = watch.registers && plan.registration == Registration::Accepted;
                let intervals = if is_new { 0.25 } else { doubling(plan.misses, 8.0) };
                plan.next_poll_at = self.in_intervals(intervals);
            }
            // These tell nothing of the number, so none of them stops a watch.
            Answer::BatchRefused(_) => {
                return Plan { goes_alone: true, misses: watch.misses, ..plan };
            }
            Answer::NotAsked(_) => {
                return Plan { goes_alone: watch.goes_alone, misses: watch.misses, ..plan };
            }
            Answer::Outage(_) => {
                // It goes behind the others, so that the next try is with another number.
                let wait = scaled(self.poll_every, doubling(plan.misses, 32.0) / 32.0);
                return Plan {
                    next_poll_at: after(self.now, wait),
                    goes_alone: plan.misses >= 3,
                    ..plan
                };
            }
        }
        plan.stop_reason = self.stop_reason(watch, plan.news_at, progress);
        plan
    }

    fn error(&self, watch: &Leased, answer: &Answer) -> String {
        let title = source_title(self.source);
        match answer {
            Answer::Found => String::new(),
            Answer::NotFound if watch.registers => {
                format!("it is registered, and {title} has no scans yet")
            }
            Answer::NotFound => format!("not found at {title}"),
            Answer::NotRegistered => {
                format!(
                    "it is not registered with {title}; watch it anew with `register`, which can cost money"
                )
            }
            Answer::Failed(message)
            | Answer::BatchRefused(message)
            | Answer::Outage(message)
            | Answer::NotAsked(message) => message.clone(),
        }
    }

    fn stop_reason(
        &self,
        watch: &Leased,
        news_at: Option<i64>,
        progress: &Progress,
    ) -> Option<StopReason> {
        if progress.has_ended() {
            return Some(StopReason::Ended);
        }
        if news_at.is_none() && progress.pieces.is_empty() {
            return (self.now - watch.added_at > GIVE_UP_UNFOUND).then_some(StopReason::NotFound);
        }
        let quiet = self.quiet_for(news_at.or(Some(watch.added_at)), progress);
        (quiet > GIVE_UP_QUIET).then_some(StopReason::Quiet)
    }

    /// A scan that came by a push is news too, though no poll brought it.
    fn quiet_for(&self, news_at: Option<i64>, progress: &Progress) -> i64 {
        let last_scan = progress.last_seen().filter(|at| *at <= self.now + DAY);
        self.now - news_at.max(last_scan).unwrap_or(self.now)
    }

    /// How many times `poll_every` to wait. The most urgent piece decides.
    fn intervals(&self, news_at: Option<i64>, progress: &Progress) -> f64 {
        let days_quiet = self.quiet_for(news_at, progress) / DAY;
        let moving = progress.pieces.iter().filter(|piece| !piece.is_at_rest());
        let usual = moving.map(|piece| self.intervals_of(piece)).reduce(f64::min).unwrap_or(1.0);
        match days_quiet {
            7.. => 12.0,
            3.. if usual != NEAR_ESTIMATE => 4.0,
            _ => usual,
        }
    }

    fn intervals_of(&self, piece: &Piece) -> f64 {
        match piece.state {
            State::OutForDelivery => 1.0 / 3.0,
            State::ReadyForCollection | State::Returning => 4.0,
            _ if piece.due_at.is_some_and(|due_at| (due_at - self.now).abs() < DAY) => {
                NEAR_ESTIMATE
            }
            State::Announced => 2.0,
            _ => 1.0,
        }
    }

    fn in_intervals(&self, intervals: f64) -> i64 {
        let wait = scaled(self.poll_every, intervals).max(self.shortest);
        after(self.now, scaled(wait, jitter()))
    }
}

/// The intervals to wait within a day of the estimate of delivery.
const NEAR_ESTIMATE: f64 = 0.5;

/// How long to leave a source alone after that many failed calls in a row.
pub(super) fn source_back_off(
    poll_every: Duration,
    failures: i64,
    asked: Option<Duration>,
) -> Duration {
    // At the default of 30 minutes, this starts at half a minute.
    let own = scaled(poll_every, doubling(failures, 64.0) / 64.0).max(Duration::from_millis(100));
    scaled(own, jitter()).max(asked.unwrap_or_default()).min(ONE_DAY)
}

/// The interval at which that many watches take four fifths of a daily quota. The rest is for new
/// numbers and refreshes.
pub(super) fn spread_over_day(watches: u64, batch_size: usize, quota: u32) -> Duration {
    let calls_a_round = watches.div_ceil(batch_size.max(1) as u64) as f64;
    scaled(ONE_DAY, calls_a_round / (0.8 * f64::from(quota.max(1))))
}

/// 1, 2, 4 and so on, up to `most`.
fn doubling(count: i64, most: f64) -> f64 {
    f64::from(1_u32 << (count - 1).clamp(0, 16)).min(most)
}

fn scaled(duration: Duration, factor: f64) -> Duration {
    Duration::try_from_secs_f64(duration.as_secs_f64() * factor).unwrap_or(Duration::MAX)
}

/// From 0.9 to 1.1, so that numbers which were added together drift apart.
fn jitter() -> f64 {
    0.9 + 0.2 * f64::from(getrandom::u32().unwrap_or(0)) / f64::from(u32::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOW: i64 = 20_000 * DAY;
    const HOUR: Duration = Duration::from_secs(3600);

    fn plan(watch: &Leased, answer: &Answer, pieces: Vec<Piece>) -> Plan {
        let served = ["fedex", "gls"].map(str::to_owned);
        let planner = Planner {
            source: "fedex",
            served: &served,
            poll_every: HOUR,
            shortest: Duration::ZERO,
            now: NOW,
        };
        planner.plan(watch, answer, false, &Progress { pieces })
    }

    fn found(days_quiet: i64, pieces: &[(State, Option<i64>)]) -> Plan {
        let last_seen = NOW - days_quiet * DAY;
        let mut watch = Leased::sample(&["fedex"], last_seen);
        watch.news_at = Some(last_seen);
        let pieces = pieces.iter().map(|&(state, due_at)| Piece {
            number: String::new(),
            position: 0,
            state,
            last_seen,
            due_at,
        });
        plan(&watch, &Answer::Found, pieces.collect())
    }

    #[track_caller]
    fn assert_waits(plan: &Plan, hours: f64) {
        let waited = (plan.next_poll_at - NOW) as f64 / 3_600_000.0;
        assert!((0.899..=1.101).contains(&(waited / hours)), "{waited} hours, not {hours}");
        assert_eq!(plan.stop_reason, None);
    }

    #[test]
    fn polls_are_closer_near_delivery_and_further_apart_when_idle() {
        for (days_quiet, state, due_at, hours) in [
            (0, State::Announced, None, 2.0),
            (0, State::InTransit, Some(NOW + 3 * DAY), 1.0),
            (4, State::InTransit, Some(NOW + DAY / 2), 0.5),
            (0, State::OutForDelivery, None, 1.0 / 3.0),
            (0, State::Returning, None, 4.0),
            (4, State::OutForDelivery, None, 4.0),
            (29, State::InTransit, None, 12.0),
        ] {
            assert_waits(&found(days_quiet, &[(state, due_at)]), hours);
        }
    }

    #[test]
    fn it_stops_once_every_piece_is_at_rest_or_all_is_quiet() {
        assert_waits(&found(0, &[(State::Delivered, None), (State::InTransit, None)]), 1.0);
        let ended = found(0, &[(State::Delivered, None), (State::Returned, None)]);
        assert_eq!(ended.stop_reason, Some(StopReason::Ended));
        assert_eq!(found(31, &[(State::Returning, None)]).stop_reason, Some(StopReason::Quiet));
    }

    #[test]
    fn an_unknown_number_goes_to_the_next_source_that_is_served_then_waits_and_is_given_up() {
        let next =
            plan(&Leased::sample(&["fedex", "dhl", "gls"], NOW), &Answer::NotFound, Vec::new());
        assert_eq!((next.source.as_str(), next.next_poll_at), ("gls", AT_ONCE));

        let mut watch = Leased::sample(&["dhl", "gls", "fedex"], NOW);
        for (misses, hours) in [(0, 1.0), (2, 4.0), (70, 8.0)] {
            watch.misses = misses;
            let again = plan(&watch, &Answer::NotFound, Vec::new());
            assert_waits(&again, hours);
            assert_eq!(again.source, "gls");
        }
        watch.added_at = NOW - 15 * DAY;
        assert_eq!(
            plan(&watch, &Answer::NotFound, Vec::new()).stop_reason,
            Some(StopReason::NotFound)
        );
        assert_eq!(plan(&watch, &Answer::Outage(String::new()), Vec::new()).stop_reason, None);
    }

    #[test]
    fn a_small_quota_is_spread_over_the_day() {
        assert_eq!(spread_over_day(100, 1, 250), HOUR * 12);
        assert_eq!(spread_over_day(1000, 10, 500), HOUR * 6);
    }
}
