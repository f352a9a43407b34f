//! What `/metrics` shows of polling.

use prometheus_client::{
    metrics::{counter::Counter, family::Family, gauge::Gauge},
    registry::{Registry, Unit},
};

use super::{AT_ONCE, SourceStatus};

type Labels<const N: usize> = [(&'static str, &'static str); N];

/// Clones share their values. Counters are this server's own, and gauges are of all servers.
#[derive(Clone, Debug, Default)]
pub(crate) struct PollMetrics {
    polls: Family<Labels<2>, Counter>,
    calls_today: Family<Labels<1>, Gauge>,
    daily_quota: Family<Labels<1>, Gauge>,
    failures: Family<Labels<1>, Gauge>,
    delay: Family<Labels<1>, Gauge>,
    pub events_stored: Counter,
}

impl PollMetrics {
    pub fn register(&self, registry: &mut Registry) {
        let Self { polls, calls_today, daily_quota, failures, delay, events_stored } = self.clone();
        registry.register("polls", "Numbers that a source was asked for", polls);
        registry.register("poll_events_stored", "New events that polls brought", events_stored);
        registry.register("source_calls_today", "Calls since 00:00 GMT", calls_today);
        registry.register("source_daily_quota", "The calls that a day allows", daily_quota);
        registry.register("source_failures", "Calls in a row that failed", failures);
        let about = "How long the most overdue watch has waited";
        registry.register_with_unit("poll_delay", about, Unit::Seconds, delay);
    }

    pub fn count_poll(&self, source: &'static str, outcome: &'static str) {
        self.polls.get_or_create(&[("source", source), ("outcome", outcome)]).inc();
    }

    pub fn observe(&self, source: &'static str, status: &SourceStatus, now: i64) {
        let labels = [("source", source)];
        self.calls_today.get_or_create(&labels).set(status.calls_today(now));
        self.failures.get_or_create(&labels).set(status.failures);
        if let Some(quota) = status.daily_quota {
            self.daily_quota.get_or_create(&labels).set(quota.into());
        }
        // A watch that is due at once does not say since when.
        if status.due_at != Some(AT_ONCE) {
            let waited = status.due_at.map_or(0, |due_at| (now - due_at).max(0));
            self.delay.get_or_create(&labels).set(waited / 1000);
        }
    }
}
