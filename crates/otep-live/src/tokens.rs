//! OAuth tokens: one fetch at a time, and used until just before they expire.

use std::{path::PathBuf, sync::OnceLock};

use serde_json::Value;
use sha2::{Digest, Sha256};
use tokio::sync::Mutex;

use crate::{
    request::Values,
    token_file::{self, Token, unix_now},
};

/// For a reply that does not say. A 401 corrects it.
const USUAL_SECONDS: u64 = 3600;

/// A token is renewed this long before its end, or a tenth of its life if that is less.
const MARGIN_SECONDS: u64 = 60;

/// Where the tokens of all sources outlive the program.
pub(crate) struct TokenStore {
    pub path: Option<PathBuf>,
    /// Why it could not be written. Tracking goes on without it.
    pub problem: OnceLock<String>,
}

/// One source's token. Whoever fetches it holds the lock, so that the others wait and share it.
pub(crate) type TokenSlot = Mutex<Option<Token>>;

impl TokenStore {
    pub fn load(&self, values: &Values<'_>) -> Option<Token> {
        token_file::read(self.path.as_ref()?).remove(&owner_key(values))
    }

    pub fn save(&self, values: &Values<'_>, token: &Token) {
        let Some(path) = &self.path else { return };
        let written = token_file::update(path, |tokens| {
            tokens.insert(owner_key(values), token.clone());
        });
        if let Err(cause) = written {
            self.problem.set(format!("cannot keep tokens in {}: {cause}", path.display())).ok();
        }
    }

    /// Removes a token that was refused, but not a newer one that another program has saved.
    pub fn remove(&self, values: &Values<'_>, refused: &str) {
        if let Some(path) = &self.path
            && self.load(values).is_some_and(|token| token.value == refused)
        {
            token_file::update(path, |tokens| tokens.retain(|_, own| own.value != refused)).ok();
        }
    }
}

/// A digest of the source, its URL and its credentials, so that no others ever get the token.
fn owner_key(values: &Values<'_>) -> String {
    let mut parts = vec![values.source.name(), values.base_url()];
    for credential in &values.source.api.credentials {
        parts.push(values.source.credential(credential, values.credentials).unwrap_or_default());
    }
    hex::encode(Sha256::digest(Value::from(parts).to_string()))
}

/// The token of a reply, whose `expires_in` can be a number or a string.
pub(crate) fn parse_token(reply: &Value) -> Option<Token> {
    let value = reply.get("access_token")?.as_str()?;
    if value.is_empty() || !value.chars().all(|c| c.is_ascii_graphic()) {
        return None;
    }
    let stated = match reply.get("expires_in") {
        Some(Value::String(text)) => text.trim().parse().ok(),
        other => other.and_then(Value::as_f64),
    };
    let seconds = stated.map_or(USUAL_SECONDS, |seconds| seconds as u64);
    let usable = seconds - MARGIN_SECONDS.min(seconds.div_ceil(10));
    Some(Token { value: value.to_owned(), renew_at: unix_now().saturating_add(usable) })
}
