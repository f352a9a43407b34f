//! An issuer's keys, kept fresh. A token that a kept key fits never waits for a fetch.

use std::{
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use axum::http::StatusCode;
use jsonwebtoken::jwk::Jwk;
use serde_json::Value;
use tokio::sync::OwnedMutexGuard;

use super::Problem;
use crate::{Error, ErrorKind, Result, error::Cause};

/// The keys are fetched no more often than this.
const PAUSE: Duration = Duration::from_secs(1);

const LARGEST_KEY_SET: usize = 1 << 20;

pub(super) struct KeySet {
    source: Source,
    /// How long keys are trusted, and so how long a withdrawn one can work.
    lifetime: Duration,
    /// The keys, and when they were fetched.
    kept: Mutex<Option<(Arc<[Jwk]>, Instant)>>,
    /// When the last fetch ended. It is locked while one runs.
    last_fetch: Arc<tokio::sync::Mutex<Option<Instant>>>,
}

enum Source {
    File(String),
    Url(reqwest::Client, String),
}

impl KeySet {
    /// `keys` is a file or a URL.
    pub fn new(keys: &str, lifetime: Duration) -> Result<Arc<Self>> {
        let source = Source::new(keys).map_err(|cause| {
            Error::caused(ErrorKind::Invalid, format!("cannot use the keys at {keys}"), cause)
        })?;
        Ok(Arc::new(Self { source, lifetime, kept: Mutex::default(), last_fetch: Arc::default() }))
    }

    /// The keys that are kept. Well before their time is up, a fetch starts in the background.
    pub async fn current(self: &Arc<Self>) -> Result<Arc<[Jwk]>, Problem> {
        let Some((keys, age)) = self.trusted() else { return self.fetch_now().await };
        if age >= self.lifetime / 3
            && let Ok(turn) = Arc::clone(&self.last_fetch).try_lock_owned()
        {
            tokio::spawn(Arc::clone(self).fetch(turn));
        }
        Ok(keys)
    }

    /// The keys after a fetch, for a token that no kept key fits.
    pub async fn fetch_now(self: &Arc<Self>) -> Result<Arc<[Jwk]>, Problem> {
        let turn = Arc::clone(&self.last_fetch).lock_owned().await;
        // As a task of its own, the fetch ends even if this request times out.
        tokio::spawn(Arc::clone(self).fetch(turn)).await.ok();
        let (keys, _) = self.trusted().ok_or_else(|| {
            let detail = "the issuer's keys cannot be had; try again";
            Problem::new(StatusCode::SERVICE_UNAVAILABLE, detail)
        })?;
        Ok(keys)
    }

    /// The keys and their age, unless they are too old.
    fn trusted(&self) -> Option<(Arc<[Jwk]>, Duration)> {
        let (keys, fetched_at) = self.kept.lock().ok()?.clone()?;
        let age = fetched_at.elapsed();
        if age < self.lifetime { Some((keys, age)) } else { None }
    }

    async fn fetch(self: Arc<Self>, mut last_fetch: OwnedMutexGuard<Option<Instant>>) {
        if last_fetch.is_some_and(|at| at.elapsed() < PAUSE.min(self.lifetime / 3)) {
            return;
        }
        match self.source.fetch().await.and_then(|text| parse(&text)) {
            Ok(keys) => {
                if let Ok(mut kept) = self.kept.lock() {
                    *kept = Some((keys, Instant::now()));
                }
            }
            Err(error) => {
                tracing::warn!(error = error.to_string(), "cannot fetch an issuer's keys")
            }
        }
        *last_fetch = Some(Instant::now());
    }
}

impl Source {
    /// A file is read now too, so that a wrong path stops the server from starting.
    fn new(keys: &str) -> Result<Self, Cause> {
        if !keys.starts_with("https://") && !keys.starts_with("http://") {
            parse(&std::fs::read(keys)?)?;
            return Ok(Self::File(keys.to_owned()));
        }
        let client = super::client_builder().timeout(Duration::from_secs(5)).build()?;
        Ok(Self::Url(client, keys.to_owned()))
    }

    async fn fetch(&self) -> Result<Vec<u8>, Cause> {
        let (client, url) = match self {
            Self::File(path) => return Ok(tokio::fs::read(path).await?),
            Self::Url(client, url) => (client, url),
        };
        let mut response = client.get(url).send().await?.error_for_status()?;
        let mut text = Vec::new();
        while let Some(chunk) = response.chunk().await? {
            // A set that is cut off here fails to parse.
            if text.len() > LARGEST_KEY_SET {
                break;
            }
            text.extend(chunk);
        }
        Ok(text)
    }
}

/// A key of an unknown kind does not cost the others.
fn parse(text: &[u8]) -> Result<Arc<[Jwk]>, Cause> {
    let set = serde_json::from_slice::<Value>(text)?;
    let keys = set["keys"].as_array().ok_or("it has no `keys`")?;
    Ok(keys.iter().filter_map(|key| serde_json::from_value(key.clone()).ok()).collect())
}
