//! Checks OIDC tokens. Keys come from the configuration alone, and never from a token's own header.

use std::{
    collections::HashMap,
    sync::Arc,
    time::{Duration, Instant},
};

use axum::http::StatusCode;
use jsonwebtoken::{
    AlgorithmFamily, DecodingKey, Header, Validation,
    dangerous::insecure_decode_claims,
    errors::ErrorKind,
    jwk::{Jwk, PublicKeyUse},
};
use serde_json::{Value, json};
use tokio::sync::Mutex;

use super::Problem;
use crate::{Config, Error, Result};

/// How long keys are used before they are fetched again, and so how long a withdrawn one works.
const FRESH: Duration = Duration::from_secs(300);

/// A token that no key fits causes a fetch, but no more often than this.
const PAUSE: Duration = Duration::from_secs(1);

/// How many seconds two clocks may differ by.
const LEEWAY: u64 = 5;

const LARGEST_KEY_SET: usize = 1 << 20;

pub(crate) struct Oidc {
    issuers: HashMap<String, KeySet>,
    audience: Option<String>,
}

struct KeySet {
    source: Source,
    cache: Mutex<Cache>,
}

enum Source {
    File(String),
    Url(reqwest::Client, String),
}

#[derive(Default)]
struct Cache {
    keys: Option<Arc<[Jwk]>>,
    tried_at: Option<Instant>,
}

impl Oidc {
    pub fn new(config: &Config) -> Result<Self> {
        let key_set =
            |keys: &str| Ok(KeySet { source: Source::new(keys)?, cache: Mutex::default() });
        let issuers =
            config.issuers.iter().map(|issuer| Ok((issuer.name.clone(), key_set(&issuer.keys)?)));
        Ok(Self { issuers: issuers.collect::<Result<_>>()?, audience: config.audience.clone() })
    }

    /// The organisation that a valid token speaks for.
    pub async fn organisation(&self, token: &str) -> Result<String, Problem> {
        let refuse = |why: &str| Problem::unauthorized(format!("the token {why}"));
        // The issuer is read before the check only to choose the keys that check it.
        let unchecked = jsonwebtoken::decode_header(token)
            .ok()
            .zip(insecure_decode_claims::<Value>(token).ok());
        let (header, claims): (Header, Value) =
            unchecked.ok_or_else(|| refuse("is no JWT that can be read"))?;
        let issuer = claims["iss"].as_str().and_then(|name| self.issuers.get_key_value(name));
        let (issuer, key_set) = issuer.ok_or_else(|| refuse("is not from a trusted issuer"))?;

        let mut rules = Validation::new(header.alg);
        rules.set_issuer(&[issuer]);
        (rules.leeway, rules.validate_nbf, rules.validate_aud) =
            (LEEWAY, true, self.audience.is_some());
        if let Some(audience) = &self.audience {
            rules.set_audience(&[audience]);
            rules.set_required_spec_claims(&["exp", "aud"]);
        }
        let mut verdict = verify(token, &header, &rules, &key_set.keys(FRESH).await?);
        if verdict.is_none() {
            verdict = verify(token, &header, &rules, &key_set.keys(PAUSE).await?);
        }
        let claims: Value = verdict
            .ok_or_else(|| refuse("is not signed by a key of its issuer"))?
            .map_err(|why| refuse(&why))?;
        let organisation: Option<&str> =
            claims["logistics_agent_uri"].as_str().filter(|iri| !iri.is_empty());
        organisation.map(str::to_owned).ok_or_else(|| refuse("has no `logistics_agent_uri`"))
    }
}

/// `None` if no key made the signature. A shared secret never counts: a public key could pass for one.
fn verify(
    token: &str,
    header: &Header,
    rules: &Validation,
    keys: &[Jwk],
) -> Option<Result<Value, String>> {
    let fits = |Jwk { common, .. }: &&Jwk| {
        (header.kid.is_none() || common.key_id == header.kid)
            && common.key_algorithm.as_ref().is_none_or(|own| json!(own) == json!(header.alg))
            && common.public_key_use.as_ref().is_none_or(|usage| *usage == PublicKeyUse::Signature)
    };
    let keys = keys.iter().filter(fits).filter_map(|jwk| DecodingKey::from_jwk(jwk).ok());
    keys.filter(|key| key.family() != AlgorithmFamily::Hmac).find_map(|key| {
        match jsonwebtoken::decode(token, &key, rules) {
            Ok(data) => Some(Ok(data.claims)),
            Err(error) => Some(Err(match error.kind() {
                ErrorKind::ExpiredSignature => "has expired".to_owned(),
                ErrorKind::ImmatureSignature => "is not valid yet".to_owned(),
                ErrorKind::InvalidAudience => "is for another audience".to_owned(),
                ErrorKind::MissingRequiredClaim(name) => format!("has no `{name}`"),
                _ => return None,
            })),
        }
    })
}

impl KeySet {
    /// The keys, fetched anew if the last try is older than `age`. While that fails, the old ones serve.
    async fn keys(&self, age: Duration) -> Result<Arc<[Jwk]>, Problem> {
        let mut cache = self.cache.lock().await;
        let age: Duration = if cache.keys.is_some() { age } else { PAUSE };
        if cache.tried_at.is_none_or(|at| at.elapsed() >= age) {
            match self.source.fetch().await.and_then(|text| parse(&text)) {
                Ok(keys) => cache.keys = Some(keys),
                Err(error) => tracing::warn!(error, "cannot fetch an issuer's keys"),
            }
            cache.tried_at = Some(Instant::now());
        }
        cache.keys.clone().ok_or_else(|| {
            Problem::new(
                StatusCode::SERVICE_UNAVAILABLE,
                "the issuer's keys cannot be had; try again",
            )
        })
    }
}

impl Source {
    /// A file is read now too, so that a wrong path stops the server from starting.
    fn new(keys: &str) -> Result<Self> {
        let fail =
            |cause: String| Error::invalid(format!("cannot use the keys at {keys}: {cause}"));
        if !keys.starts_with("https://") && !keys.starts_with("http://") {
            std::fs::read(keys)
                .map_err(|e| e.to_string())
                .and_then(|text| parse(&text))
                .map_err(fail)?;
            return Ok(Self::File(keys.to_owned()));
        }
        #[allow(deprecated, reason = "the other provider adds minutes of C to every build")]
        rustls::crypto::ring::default_provider().install_default().ok();
        let client = reqwest::Client::builder()
            .timeout(Duration::from_secs(5))
            .redirect(reqwest::redirect::Policy::none());
        Ok(Self::Url(client.build().map_err(|e| fail(e.to_string()))?, keys.to_owned()))
    }

    async fn fetch(&self) -> Result<Vec<u8>, String> {
        let (client, url) = match self {
            Self::File(path) => return tokio::fs::read(path).await.map_err(|e| e.to_string()),
            Self::Url(client, url) => (client, url),
        };
        let mut response = client
            .get(url)
            .send()
            .await
            .and_then(|r| r.error_for_status())
            .map_err(|e| e.to_string())?;
        let mut text: Vec<u8> = Vec::new();
        while let Some(chunk) = response
            .chunk()
            .await
            .map_err(|e| e.to_string())?
            .filter(|_| text.len() <= LARGEST_KEY_SET)
        {
            text.extend(chunk);
        }
        Ok(text)
    }
}

/// A key of an unknown kind does not cost the others.
fn parse(text: &[u8]) -> Result<Arc<[Jwk]>, String> {
    let set: Value = serde_json::from_slice(text).map_err(|error| error.to_string())?;
    let keys: &[Value] = set["keys"].as_array().ok_or("it has no `keys`")?;
    Ok(keys.iter().filter_map(|key| serde_json::from_value(key.clone()).ok()).collect())
}
