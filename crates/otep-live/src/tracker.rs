//! The front of the crate: routing, batching, and asking several sources at once.

use std::{collections::VecDeque, fmt, path::PathBuf, sync::Arc, time::Duration};

use futures_util::future::join_all;
use otep::{Advice, Reader};

use crate::{
    Credentials, Error, Outcome, Query, Result, Route, Source,
    calls::{Caller, Shared, SourceState},
    credentials::variable_name,
    http::Http,
    pace::Pacer,
    request::Values,
    route,
    tokens::TokenStore,
};

/// Asks carriers and aggregators about numbers. Its clones share tokens, connections and pace.
#[derive(Clone)]
pub struct Tracker(Arc<Inner>);

struct Inner {
    shared: Shared,
    states: Vec<SourceState>,
    retries: u32,
}

/// The settings of a [`Tracker`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    credentials: Credentials,
    reader: Reader,
    advice: Advice,
    token_file: Option<PathBuf>,
    timeout: Duration,
    retries: u32,
}

/// A query that has no final answer yet.
struct Pending {
    /// Its place among the queries.
    index: usize,
    route: Route,
    /// Whom to ask after "not found".
    fallbacks: VecDeque<Route>,
}

impl Tracker {
    /// A tracker's settings, with no credentials and no token file.
    pub fn builder() -> Builder {
        Builder {
            credentials: Credentials::new(),
            reader: Reader::new(),
            advice: |_| None,
            token_file: None,
            timeout: Duration::from_secs(30),
            retries: 3,
        }
    }

    /// Asks about each number, and gives the outcomes in the same order.
    ///
    /// Sources are asked side by side, each in batches and within its rate. After "not found", the
    /// next carrier that the number could belong to is asked. Once a source has failed, it is not
    /// asked for the remaining numbers, and they get the same error.
    pub async fn track(&self, queries: &[Query]) -> Vec<Result<Outcome>> {
        let mut results = Vec::new();
        let mut pending = Vec::new();
        for (index, query) in queries.iter().enumerate() {
            match route::plan(query, &self.0.shared.credentials) {
                Ok((route, others)) => {
                    pending.push(Pending { index, route, fallbacks: others.into() });
                    results.push(Ok(Outcome::NotFound));
                }
                Err(error) => results.push(Err(error)),
            }
        }

        while !pending.is_empty() {
            let by_source = self.0.states.iter().map(|state| self.ask_source(state, &pending));
            for (index, result) in join_all(by_source).await.into_iter().flatten() {
                if let Some(place) = results.get_mut(index) {
                    *place = result;
                }
            }
            pending.retain_mut(|query| {
                matches!(results.get(query.index), Some(Ok(Outcome::NotFound))) && query.fall_back()
            });
        }
        results
    }

    /// Makes one tracking request, with no retry and no waiting, for a program that paces itself.
    /// A token is fetched first if none is fresh, and registering takes requests of its own.
    ///
    /// # Errors
    ///
    /// The source gave no answer about any number. Or the routes are of several sources, or more
    /// than [`Tracker::batch_size`].
    pub async fn call_once(&self, routes: &[Route]) -> Result<Vec<Outcome>> {
        let Some(state) = routes.first().and_then(|route| self.state(route.source())) else {
            return Ok(Vec::new());
        };
        let (source, most) = (state.source, state.track.batch_size());
        if routes.len() > most || routes.iter().any(|route| route.source() != source) {
            let message =
                format!("a call to {} takes up to {most} of its own routes", source.title());
            return Err(Error::invalid(message));
        }
        if !source.has_credentials(&self.0.shared.credentials) {
            return Err(source.missing_credentials(&self.0.shared.credentials));
        }
        Caller { shared: &self.0.shared, state, retries: None }.track(routes).await
    }

    /// The likeliest source for a number, among those that have credentials. It does no I/O.
    ///
    /// # Errors
    ///
    /// The number is malformed, its carrier is unknown, or the credentials are not set.
    pub fn route(&self, query: &Query) -> Result<Route> {
        Ok(route::plan(query, &self.0.shared.credentials)?.0)
    }

    /// Every source that [`Tracker::track`] would try, in order.
    ///
    /// # Errors
    ///
    /// As for [`Tracker::route`].
    pub fn routes(&self, query: &Query) -> Result<Vec<Route>> {
        let (best, mut routes) = route::plan(query, &self.0.shared.credentials)?;
        routes.insert(0, best);
        Ok(routes)
    }

    /// The most numbers in one call, in the version that `OTEP_<SOURCE>_API_VERSION` chooses.
    pub fn batch_size(&self, source: &Source) -> usize {
        self.state(source).map_or(1, |state| state.track.batch_size())
    }

    /// The source's quota, unless `OTEP_<SOURCE>_DAILY_QUOTA` gives another. A tracker does not
    /// count calls against it; that takes a store.
    pub fn daily_quota(&self, source: &Source) -> Option<u32> {
        self.state(source)?.daily_quota
    }

    /// The source's time between calls, unless `OTEP_<SOURCE>_PAUSE_MS` gives another.
    pub fn pause(&self, source: &Source) -> Duration {
        self.state(source).map_or(Duration::ZERO, |state| state.pacer.pause())
    }

    /// Why the token file could not be written, if it could not. Tracking goes on without it.
    pub fn token_file_problem(&self) -> Option<&str> {
        self.0.shared.tokens.problem.get().map(String::as_str)
    }

    fn state(&self, source: &Source) -> Option<&SourceState> {
        self.0.states.iter().find(|state| state.source == source)
    }

    /// The results of the queries that go to one source, each with its query's place.
    async fn ask_source(
        &self,
        state: &SourceState,
        pending: &[Pending],
    ) -> Vec<(usize, Result<Outcome>)> {
        // A number that is given twice is asked for, and perhaps paid for, once.
        let mut routes: Vec<Route> = Vec::new();
        let mut places = Vec::new();
        for query in pending.iter().filter(|query| query.route.source() == state.source) {
            let known = routes.iter().position(|route| route.asks_the_same(&query.route));
            places.push((query.index, known.unwrap_or(routes.len())));
            if known.is_none() {
                routes.push(query.route.clone());
            }
        }

        let caller = Caller { shared: &self.0.shared, state, retries: Some(self.0.retries) };
        let mut answers = Vec::new();
        for batch in routes.chunks(state.track.batch_size()) {
            match caller.track(batch).await {
                Ok(outcomes) => answers.extend(outcomes.into_iter().map(Ok)),
                Err(error) => {
                    answers.resize(routes.len(), Err(error));
                    break;
                }
            }
        }
        let mut results = Vec::new();
        for (index, place) in places {
            results.extend(answers.get(place).map(|answer| (index, answer.clone())));
        }
        results
    }
}

impl fmt::Debug for Tracker {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let credentials = &self.0.shared.credentials;
        formatter.debug_struct("Tracker").field("credentials", credentials).finish_non_exhaustive()
    }
}

impl Pending {
    /// Moves on to the next route, and tells whether there was one.
    fn fall_back(&mut self) -> bool {
        let Some(next) = self.fallbacks.pop_front() else { return false };
        self.route = next;
        true
    }
}

impl Builder {
    /// The sources' credentials, and settings such as `OTEP_<SOURCE>_URL`.
    pub fn with_credentials(self, credentials: Credentials) -> Self {
        Self { credentials, ..self }
    }

    /// The reader of replies, with your time zone, crosswalks and limits.
    pub fn with_reader(self, reader: Reader) -> Self {
        Self { reader, ..self }
    }

    /// Your program's words for what would mend an unreadable reply, to end an [`Outcome::Failed`].
    pub fn with_advice(self, advice: Advice) -> Self {
        Self { advice, ..self }
    }

    /// Keeps tokens between runs in this file, such as [`default_token_file`](crate::default_token_file).
    pub fn with_token_file(self, path: impl Into<PathBuf>) -> Self {
        Self { token_file: Some(path.into()), ..self }
    }

    /// How long each request may take. The default is 30 seconds.
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// How often [`Tracker::track`] tries a busy or failing source again. The default is 3.
    pub fn with_retries(self, retries: u32) -> Self {
        Self { retries, ..self }
    }

    /// Makes the tracker. If the program has set no provider for rustls, this sets `ring`.
    ///
    /// # Errors
    ///
    /// A source's `_URL`, `_DAILY_QUOTA`, `_PAUSE_MS` or `_API_VERSION` is malformed.
    pub fn build(self) -> Result<Tracker> {
        let mut states = Vec::new();
        for source in Source::all() {
            Values { source, credentials: &self.credentials, routes: &[] }.check_base_url()?;
            let rate = match self.whole_number(source, "PAUSE_MS")? {
                Some(pause) => Some((1, Duration::from_millis(pause.into()))),
                None => source.rate(),
            };
            states.push(SourceState {
                source,
                track: source.track_call(&self.credentials)?,
                daily_quota: self.whole_number(source, "DAILY_QUOTA")?.or(source.daily_quota()),
                pacer: Pacer::new(rate),
                token: Default::default(),
                registered: Default::default(),
            });
        }
        let shared = Shared {
            credentials: self.credentials,
            reader: self.reader,
            advice: self.advice,
            http: Http::new(self.timeout),
            tokens: TokenStore { path: self.token_file, problem: Default::default() },
        };
        Ok(Tracker(Arc::new(Inner { shared, states, retries: self.retries })))
    }

    fn whole_number(&self, source: &Source, suffix: &str) -> Result<Option<u32>> {
        let Some(text) = self.credentials.get(source.name(), suffix) else { return Ok(None) };
        let variable = variable_name(source.name(), suffix);
        text.parse()
            .map(Some)
            .map_err(|_| Error::invalid(format!("{variable} must be a whole number")))
    }
}
