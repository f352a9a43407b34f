//! Makes one call, and stores what came of it.

use std::{pin::pin, time::Duration};

use otep::Timeline;
use otep_live::Outcome;
use tokio::time::timeout;

use super::{
    Poller,
    plan::{self, Answer, Planner},
    query,
};
use crate::{
    ErrorKind, Result,
    store::watches::{Leased, Pace, PollLease, Registration, after, clock, source_title},
};

const LONGEST_ERROR: usize = 400;

/// These register a number in one request. The others are asked for it before and after, and an
/// error does not tell which of the three requests it is from.
const REGISTER_IN_ONE_REQUEST: [&str; 2] = ["easypost", "shippo"];

/// What a call gave for one watch.
struct Reply {
    answer: Answer,
    timelines: Vec<Timeline>,
    /// Whether the source surely did nothing, and so charges nothing.
    had_no_effect: bool,
}

impl From<Answer> for Reply {
    fn from(answer: Answer) -> Self {
        Self { answer, timelines: Vec::new(), had_no_effect: false }
    }
}

impl Poller {
    pub(super) async fn poll(self, pace: Pace, lease: PollLease) {
        if let Err(error) = self.call_and_store(&pace, &lease).await {
            super::take_a_break(&error).await;
        }
    }

    async fn call_and_store(&self, pace: &Pace, lease: &PollLease) -> Result<()> {
        let mut call = pin!(self.call(pace, &lease.watches));
        let (replies, failure) = loop {
            if let Ok(called) = timeout(PollLease::RENEW_EVERY, &mut call).await {
                break called;
            }
            // The call is paid for, so it goes on. Its reply is stored if the lease is still ours.
            if let Err(error) = self.store.renew(lease).await {
                tracing::warn!(%error, "cannot renew a lease");
            }
        };
        for reply in &replies {
            self.store.poll_metrics.count_poll(pace.source, reply.answer.name());
        }
        self.rest_source(pace, lease, failure.as_ref()).await?;

        match self.store_replies(pace, lease, replies).await {
            Err(error) if error.kind() == ErrorKind::TooLarge => {
                let refused = refusal(&lease.watches, &error.to_string());
                let replies = lease.watches.iter().map(|_| refused.clone().into()).collect();
                self.store_replies(pace, lease, replies).await
            }
            stored => stored,
        }
    }

    /// Returns a reply for each watch, and the failure if it is the source's as a whole.
    async fn call(
        &self,
        pace: &Pace,
        watches: &[Leased],
    ) -> (Vec<Reply>, Option<otep_live::Error>) {
        let routed: Vec<_> =
            watches.iter().map(|watch| self.tracker.route(&query(watch, pace.source))).collect();
        let routes: Vec<_> = routed.iter().flatten().cloned().collect();
        let called =
            if routes.is_empty() { Ok(Vec::new()) } else { self.tracker.call_once(&routes).await };
        let (mut outcomes, failure) = match called {
            Ok(outcomes) => (outcomes.into_iter(), None),
            Err(error) => (Vec::new().into_iter(), Some(error)),
        };

        let mut replies = Vec::new();
        for route in routed {
            replies.push(match (route, &failure) {
                (Err(error), _) => {
                    Reply { had_no_effect: true, ..Answer::Failed(error.to_string()).into() }
                }
                (Ok(_), Some(error)) => Reply {
                    had_no_effect: was_turned_away(error, pace.source),
                    ..answer_to_failure(error, watches).into()
                },
                (Ok(_), None) => reply_of(outcomes.next(), watches),
            });
        }
        // A batch that one number has spoilt comes back with the same error for each.
        if replies.iter().all(|reply| matches!(reply.answer, Answer::Failed(_))) {
            for reply in &mut replies {
                if let Answer::Failed(message) = &reply.answer {
                    reply.answer = refusal(watches, message);
                }
            }
        }
        (replies, failure.filter(|error| source_trouble(error).is_some()))
    }

    /// Tells all servers when the source may be called again.
    async fn rest_source(
        &self,
        pace: &Pace,
        lease: &PollLease,
        failure: Option<&otep_live::Error>,
    ) -> Result<()> {
        let Some(error) = failure else {
            if lease.failures == 0 && !pace.is_strict() {
                return Ok(());
            }
            return self.store.rest_source(pace.source, after(clock(), pace.pause), None).await;
        };
        let failures = lease.failures + 1;
        let is_routine = error.kind() == otep_live::ErrorKind::TokenExpired && failures == 1;
        let mut wait = pace.pause;
        // The source's own words stay out of the log and of its row, since they can hold a number.
        let trouble = source_trouble(error).unwrap_or_default();
        if !is_routine {
            wait = wait.max(plan::source_back_off(self.poll_every, failures, error.retry_after()));
            let seconds = wait.as_secs();
            tracing::warn!(
                source = pace.source,
                failures,
                seconds,
                "backing off: the source {trouble}"
            );
        }
        let message = format!("{} {trouble}", source_title(pace.source));
        self.store.rest_source(pace.source, after(clock(), wait), Some((failures, &message))).await
    }

    /// One write has the events, their webhooks and the watches' next polls.
    async fn store_replies(
        &self,
        pace: &Pace,
        lease: &PollLease,
        replies: Vec<Reply>,
    ) -> Result<()> {
        let shortest = self.interval_within_quota(pace).await?;
        let mut write = self.store.write().await?;
        let held = write.hold(lease).await?;
        let served = write.served_sources().await?;

        let mut watches = Vec::new();
        let mut polled = Vec::new();
        let mut timelines = Vec::new();
        for (watch, reply) in lease.watches.iter().zip(replies) {
            if held.contains(&watch.id) {
                write.note_numbers(&watch.id, &reply.timelines).await?;
                watches.push(watch);
                let own_number = watch.own_number_in(&reply.timelines);
                polled.push((watch, own_number, reply.answer, reply.had_no_effect));
                timelines.push(reply.timelines);
            }
        }
        let new_events = write.insert_polls(timelines).await?;
        let progress = write.progress(&watches).await?;

        let planner = Planner {
            source: pace.source,
            served: &served,
            poll_every: self.poll_every,
            shortest,
            now: clock(),
        };
        for ((poll, new), mut progress) in polled.into_iter().zip(&new_events).zip(progress) {
            let (watch, own_number, answer, had_no_effect) = poll;
            if !matches!(answer, Answer::Found) {
                progress.forget_earlier_use(watch);
            }
            let mut plan = planner.plan(watch, &answer, *new > 0, &progress);
            if watch.registers && had_no_effect {
                plan.registration = Registration::NotMade;
            }
            let number = own_number.as_deref().or(progress.leading_number());
            write.release(&watch.id, number.unwrap_or(&watch.number), &plan).await?;
        }
        write.commit().await?;
        self.store.poll_metrics.events_stored.inc_by(new_events.iter().sum());
        Ok(())
    }

    async fn interval_within_quota(&self, pace: &Pace) -> Result<Duration> {
        // Whoever polls more often than once a minute is trying things out, and does not want to wait.
        match pace.daily_quota {
            Some(quota) if self.poll_every >= Duration::from_secs(60) => {
                let watches = self.store.count_polled(pace.source).await?;
                Ok(plan::spread_over_day(watches, pace.batch_size, quota))
            }
            _ => Ok(Duration::ZERO),
        }
    }
}

fn reply_of(outcome: Option<Outcome>, batch: &[Leased]) -> Reply {
    match outcome {
        Some(Outcome::Found(reading)) if !reading.timelines.is_empty() => {
            Reply { timelines: reading.timelines, ..Answer::Found.into() }
        }
        Some(Outcome::Found(_) | Outcome::NotFound) => Answer::NotFound.into(),
        Some(Outcome::NotRegistered) => Answer::NotRegistered.into(),
        Some(Outcome::Failed(message)) => Answer::Failed(storable(&message, batch)).into(),
        _ => Answer::Failed("the reply says nothing of this number".to_owned()).into(),
    }
}

fn answer_to_failure(error: &otep_live::Error, batch: &[Leased]) -> Answer {
    let message = error.to_string();
    match error.kind() {
        otep_live::ErrorKind::TokenExpired | otep_live::ErrorKind::RateLimited => {
            Answer::NotAsked(storable(&message, batch))
        }
        _ if source_trouble(error).is_some() => Answer::Outage(storable(&message, batch)),
        _ => refusal(batch, &message),
    }
}

/// Whether a call that was to register a number surely did not.
fn was_turned_away(error: &otep_live::Error, source: &str) -> bool {
    use otep_live::ErrorKind::{NoCredentials, RateLimited, TokenExpired, Unauthorized};

    match error.kind() {
        NoCredentials | TokenExpired | Unauthorized => true,
        RateLimited => REGISTER_IN_ONE_REQUEST.contains(&source),
        _ => false,
    }
}

fn refusal(batch: &[Leased], message: &str) -> Answer {
    let message = storable(message, batch);
    if batch.len() > 1 { Answer::BatchRefused(message) } else { Answer::Failed(message) }
}

/// What is wrong with the source, unless the error is about this call's numbers.
fn source_trouble(error: &otep_live::Error) -> Option<&'static str> {
    use otep_live::ErrorKind::{RateLimited, TokenExpired, Unauthorized, Unavailable};

    match error.kind() {
        RateLimited => Some("asks for fewer calls"),
        Unavailable => Some("is not available"),
        TokenExpired => Some("refuses the access token"),
        Unauthorized => Some("refuses the credentials"),
        _ if error.is_source_fault() => Some("does not answer as its API does; check its URL"),
        _ => None,
    }
}

/// A message that is short, and has none of the batch's numbers: one of them may be erased later.
fn storable(message: &str, batch: &[Leased]) -> String {
    let mut message = message.replace(char::is_control, " ");
    for watch in batch {
        message = message.replace(&watch.tracking_number, "…");
    }
    message.chars().take(LONGEST_ERROR).collect()
}
