//! The state that all routes share.

use std::sync::Arc;

use async_graphql::dynamic::Schema;
use otep::{AnonymizeOptions, Timeline, Timestamp};

use crate::{
    Config, Result, Store,
    budget::Budget,
    http::{AnswerCache, Caller, Health, Lanes, Limiter, Metrics, Oidc},
    store::{Found, View, now},
};

pub(crate) type Shared = Arc<App>;

pub(crate) struct App {
    pub store: Store,
    pub config: Config,
    pub limiter: Limiter,
    pub lanes: Lanes,
    pub answers: AnswerCache,
    pub health: Health,
    pub metrics: Metrics,
    pub oidc: Oidc,
    pub started_at: Timestamp,
    pub graphql: Schema,
}

impl App {
    pub fn new(store: Store, config: Config, graphql: Schema) -> Result<Self> {
        Ok(Self {
            metrics: Metrics::new(&store),
            store: store.with_read_memory(config.request_memory),
            limiter: Limiter::new(&config),
            lanes: Lanes::new(&config)?,
            answers: AnswerCache::new(),
            health: Health::default(),
            oidc: Oidc::new(&config)?,
            started_at: now(),
            graphql,
            config,
        })
    }

    /// The timelines under a number, the most recent last, as this caller may see them. Every read
    /// of the OTEP API and the pages goes through here.
    pub async fn timelines(
        &self,
        number: &str,
        caller: &Caller,
        budget: &Budget,
    ) -> Result<Vec<Timeline>> {
        Ok(self.find(number, caller, budget).await?.timelines)
    }

    /// The same, and how they were found.
    pub async fn find(&self, number: &str, caller: &Caller, budget: &Budget) -> Result<Found> {
        if matches!(caller, Caller::Holder(_)) {
            return self.store.look_up(number, View::All, budget).await;
        }
        let view = if self.config.publish_partner_events { View::All } else { View::Public };
        let options = AnonymizeOptions::new().with_text(self.config.public_text);
        let Found { timelines, is_direct } = self.store.look_up(number, view, budget).await?;
        let public = timelines.into_iter().map(|timeline| timeline.anonymized_with(&options));
        Ok(Found { timelines: public.collect(), is_direct })
    }
}
