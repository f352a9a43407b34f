//! Digests, random ids and the clock.

use sha2::{Digest, Sha256};

use crate::{Error, ErrorKind, Result};

/// The SHA-256 of `parts`, in hexadecimal. As a key, it is short and plain whatever the text is.
pub(crate) fn digest(parts: &[&str]) -> String {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update(part);
        // UTF-8 never has this byte, so `["ab", "c"]` and `["a", "bc"]` differ.
        hash.update([0xff]);
    }
    hex::encode(hash.finalize())
}

/// A random UUID.
pub(crate) fn new_id() -> Result<String> {
    Ok(uuid::Builder::from_random_bytes(random()?).into_uuid().to_string())
}

/// `N` random bytes, in hexadecimal.
pub(super) fn random_hex<const N: usize>() -> Result<String> {
    Ok(hex::encode(random::<N>()?))
}

pub(super) fn random<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes)
        .map_err(|cause| Error::caused(ErrorKind::Unavailable, "no randomness", cause))?;
    Ok(bytes)
}

/// The time now, to the second.
pub(crate) fn now() -> otep::Timestamp {
    chrono::SubsecRound::trunc_subsecs(chrono::Utc::now(), 0).into()
}

/// The time now, as the tables hold it.
pub(super) fn now_millis() -> i64 {
    chrono::Utc::now().timestamp_millis()
}

pub(super) fn from_millis(millis: i64) -> otep::Timestamp {
    chrono::DateTime::from_timestamp_millis(millis).unwrap_or_default().into()
}
