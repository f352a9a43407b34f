//! The calls to one source: its token, tracking and registering, with their retries.

use std::collections::HashSet;

use otep::{Advice, Reader};
use otep_layout::api::{Auth, Call};
use tokio::{sync::Mutex, time::sleep};

use crate::{
    Credentials, Error, ErrorKind, Outcome, Result, Route, Source, batch,
    http::Http,
    pace::Pacer,
    reply::{self, Reply},
    request::Values,
    secrets::Secrets,
    token_file::Token,
    tokens::{TokenSlot, TokenStore, parse_token},
};

/// Past this many, registered numbers are forgotten, so that a server's memory does not grow.
const MOST_REMEMBERED: usize = 100_000;

/// What the calls to all sources share.
pub(crate) struct Shared {
    pub credentials: Credentials,
    pub reader: Reader,
    pub advice: Advice,
    pub http: Http,
    pub tokens: TokenStore,
}

/// What is kept about one source between calls.
pub(crate) struct SourceState {
    pub source: &'static Source,
    pub track: &'static Call,
    pub daily_quota: Option<u32>,
    pub pacer: Pacer,
    pub token: TokenSlot,
    /// Shippo doubles its webhooks for a number that is registered twice.
    pub registered: Mutex<HashSet<String>>,
}

pub(crate) struct Caller<'a> {
    pub shared: &'a Shared,
    pub state: &'a SourceState,
    /// `None` makes each request once and at once, for a program that paces itself.
    pub retries: Option<u32>,
}

impl Caller<'_> {
    /// Tracks one batch, and registers those of its numbers that need it and may.
    pub async fn track(&self, routes: &[Route]) -> Result<Vec<Outcome>> {
        let Some(register) = &self.state.source.api.register else {
            return self.look_up(routes).await;
        };
        if register.gives_tracking
            && let [route] = routes
            && route.registers
            && !self.state.registered.lock().await.contains(route.number())
        {
            return self.register_and_read(register, routes).await;
        }

        let mut outcomes = self.look_up(routes).await?;
        let mut places = Vec::new();
        let mut unregistered = Vec::new();
        for (outcome, route) in outcomes.iter_mut().zip(routes) {
            if route.registers && matches!(outcome, Outcome::NotRegistered) {
                places.push(outcome);
                unregistered.push(route.clone());
            }
        }
        if !unregistered.is_empty() {
            let later = if register.gives_tracking {
                self.register_and_read(register, &unregistered).await?
            } else {
                self.register_and_look_up(register, &unregistered).await?
            };
            for (place, outcome) in places.into_iter().zip(later) {
                *place = outcome;
            }
        }
        Ok(outcomes)
    }

    async fn look_up(&self, routes: &[Route]) -> Result<Vec<Outcome>> {
        let call = self.state.track;
        let reply = self.send(call, routes, true).await?;
        if !(reply.refuses_batch() && routes.len() > 1 && self.retries.is_some()) {
            return Ok(self.outcomes(&reply, call, routes));
        }
        // One malformed number can spoil a batch, so each is asked for alone.
        let mut outcomes = Vec::new();
        for route in routes.chunks(1) {
            outcomes.extend(self.outcomes(&self.send(call, route, true).await?, call, route));
        }
        Ok(outcomes)
    }

    async fn register_and_read(&self, register: &Call, routes: &[Route]) -> Result<Vec<Outcome>> {
        let reply = self.send(register, routes, false).await?;
        if reply.is_success() {
            let mut registered = self.state.registered.lock().await;
            if registered.len() >= MOST_REMEMBERED {
                registered.clear();
            }
            registered.extend(routes.iter().map(|route| route.number().to_owned()));
        } else if reply.status == 404 {
            return Err(reply.error());
        }
        Ok(self.outcomes(&reply, register, routes))
    }

    async fn register_and_look_up(
        &self,
        register: &Call,
        routes: &[Route],
    ) -> Result<Vec<Outcome>> {
        let mut failures = Vec::new();
        for routes in routes.chunks(register.batch_size()) {
            let reply = self.send(register, routes, false).await?;
            for part in batch::split(reply.json.clone(), &register.results, routes) {
                failures.push(reply.registration_failure(&part));
            }
        }
        if failures.iter().all(Option::is_some) {
            return Ok(failures.into_iter().flatten().map(Outcome::Failed).collect());
        }
        let mut outcomes = Vec::new();
        for (outcome, failure) in self.look_up(routes).await?.into_iter().zip(failures) {
            outcomes.push(match (outcome, failure) {
                (_, Some(failure)) => Outcome::Failed(failure),
                // It is registered now, and the aggregator has not caught up.
                (Outcome::NotRegistered, None) => Outcome::NotFound,
                (outcome, None) => outcome,
            });
        }
        Ok(outcomes)
    }

    fn outcomes(&self, reply: &Reply, call: &Call, routes: &[Route]) -> Vec<Outcome> {
        let parts = batch::split(reply.json.clone(), &call.results, routes);
        let mut outcomes = Vec::new();
        for (part, route) in parts.iter().zip(routes) {
            outcomes.push(reply.outcome(
                part,
                route.number(),
                &self.shared.reader,
                self.shared.advice,
            ));
        }
        outcomes
    }

    /// Makes a call until it is answered. One that is not `repeatable` may have worked though it
    /// failed, so it is made again only if the source said that it turned it away.
    async fn send(&self, call: &Call, routes: &[Route], repeatable: bool) -> Result<Reply> {
        let Some(retries) = self.retries else { return self.send_once(call, routes).await };
        self.state.pacer.wait_for_turn().await;
        let mut retries_made = 0;
        let mut renewals = 0;
        loop {
            let error = match self.send_once(call, routes).await {
                Ok(reply) => return Ok(reply),
                Err(error) => error,
            };
            if error.kind() == ErrorKind::TokenExpired {
                // A token can also expire while we wait to retry, so each wait earns a renewal.
                if renewals > retries_made {
                    return Err(error.with_kind(ErrorKind::Unauthorized));
                }
                renewals += 1;
                continue;
            }
            let may_repeat = repeatable || error.kind() == ErrorKind::RateLimited;
            match self.state.pacer.backoff(&error, retries_made) {
                Some(wait) if may_repeat && retries_made < retries => sleep(wait).await,
                _ => return Err(with_wait(error)),
            }
            retries_made += 1;
        }
    }

    async fn send_once(&self, call: &Call, routes: &[Route]) -> Result<Reply> {
        let source = self.state.source;
        let values = Values { source, credentials: &self.shared.credentials, routes };
        let token = self.token(&values).await?;
        let response =
            self.shared.http.send(source, values.request(call, token.as_deref())?).await?;
        let reply = Reply::new(source, response, secrets(&values, token.as_deref()))
            .with_unset_account(source.unset_account(values.credentials));
        match (reply.check(), token) {
            (Ok(()), _) => Ok(reply),
            (Err(error), Some(token))
                if reply.status == 401 && error.kind() == ErrorKind::Unauthorized =>
            {
                self.drop_token(&values, &token).await;
                Err(error.with_kind(ErrorKind::TokenExpired))
            }
            (Err(error), _) => Err(error),
        }
    }

    /// A fresh token, if the source uses tokens.
    async fn token(&self, values: &Values<'_>) -> Result<Option<String>> {
        let Auth::Oauth { token: call } = &values.source.api.auth else { return Ok(None) };
        let mut slot = self.state.token.lock().await;
        if !slot.as_ref().is_some_and(Token::is_fresh) {
            *slot = self.shared.tokens.load(values);
        }
        if slot.is_none() {
            let token = self.fetch_token(call, values).await.map_err(Error::for_whole_source)?;
            self.shared.tokens.save(values, &token);
            *slot = Some(token);
        }
        Ok(slot.as_ref().map(|token| token.value.clone()))
    }

    async fn fetch_token(&self, call: &Call, values: &Values<'_>) -> Result<Token> {
        let response = self.shared.http.send(values.source, values.request(call, None)?).await?;
        if (200..300).contains(&response.status)
            && let Some(token) = parse_token(&reply::parse(&response.body))
        {
            return Ok(token);
        }
        let reply = Reply::new(values.source, response, secrets(values, None));
        reply.check_rate()?;
        // OAuth, and GLS with it, refuses an unknown client with a 400.
        let error = if reply.status == 400 { reply.unauthorized() } else { reply.error() };
        Err(error.with_context("cannot get a token"))
    }

    /// Forgets a refused token, unless another call has replaced it already.
    async fn drop_token(&self, values: &Values<'_>, refused: &str) {
        let mut slot = self.state.token.lock().await;
        slot.take_if(|token| token.value == refused);
        self.shared.tokens.remove(values, refused);
    }
}

fn secrets(values: &Values<'_>, token: Option<&str>) -> Secrets {
    let api = &values.source.api;
    let mut secrets = Secrets::default();
    for credential in api.credentials.iter().filter(|credential| !credential.account) {
        if let Some(value) = values.source.credential(credential, values.credentials) {
            secrets.add(value);
        }
    }
    let authenticating = match &api.auth {
        Auth::Oauth { token } => token,
        _ => &api.track,
    };
    if let Some(basic) = values.basic(authenticating) {
        secrets.add(&basic);
    }
    if let Some(token) = token {
        secrets.add(token);
    }
    secrets
}

fn with_wait(error: Error) -> Error {
    match error.retry_after().map(|wait| wait.as_secs()) {
        Some(seconds @ 120..) => {
            error.with_advice(format!("try again in {} minutes", seconds.div_ceil(60)))
        }
        Some(seconds @ 2..) => error.with_advice(format!("try again in {seconds} seconds")),
        _ => error,
    }
}
