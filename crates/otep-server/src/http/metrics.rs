//! The counts and durations that `/metrics` shows.

use prometheus_client::{
    metrics::{
        counter::Counter,
        family::Family,
        histogram::{Histogram, exponential_buckets},
    },
    registry::{Registry, Unit},
};

use crate::Store;

type Labels<const N: usize> = [(&'static str, String); N];

pub(crate) struct Metrics {
    registry: Registry,
    requests: Family<Labels<3>, Counter>,
    durations: Family<Labels<1>, Histogram>,
    pushes: Family<Labels<2>, Counter>,
    pub events_stored: Counter,
    pub answers_reused: Counter,
}

impl Metrics {
    pub fn new(store: &Store) -> Self {
        let requests = Family::<Labels<3>, Counter>::default();
        let durations = Family::<Labels<1>, Histogram>::new_with_constructor(|| {
            Histogram::new(exponential_buckets(0.001, 4.0, 8))
        });
        let events_stored = Counter::default();
        let answers_reused = Counter::default();

        let mut registry = Registry::with_prefix("otep");
        registry.register("http_requests", "Requests that were answered", requests.clone());
        registry.register_with_unit(
            "http_request_duration",
            "How long they took",
            Unit::Seconds,
            durations.clone(),
        );
        registry.register(
            "events_stored",
            "Events that were new to the store",
            events_stored.clone(),
        );
        registry.register(
            "answers_reused",
            "Reads that were answered without deriving a timeline",
            answers_reused.clone(),
        );
        let pushes = Family::<Labels<2>, Counter>::default();
        registry.register("pushes", "Pushes that came, by what became of them", pushes.clone());
        store.poll_metrics.register(&mut registry);
        Self { registry, requests, durations, pushes, events_stored, answers_reused }
    }

    pub fn record_request(&self, method: &str, route: String, status: u16, seconds: f64) {
        self.durations.get_or_create(&[("route", route.clone())]).observe(seconds);
        let labels =
            [("method", method.to_owned()), ("route", route), ("status", status.to_string())];
        self.requests.get_or_create(&labels).inc();
    }

    pub fn record_push(&self, source: &str, outcome: &str) {
        let labels = [("source", source.to_owned()), ("outcome", outcome.to_owned())];
        self.pushes.get_or_create(&labels).inc();
    }

    pub fn render(&self) -> String {
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry).ok();
        text
    }
}
