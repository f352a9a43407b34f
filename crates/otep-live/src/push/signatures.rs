//! How each sender proves that a push is its own. A secret is used as text, and never decoded.

use base64::{Engine, prelude::BASE64_STANDARD};
use hmac::{Hmac, KeyInit, Mac};
use otep::chrono::{DateTime, TimeDelta, Utc};
use serde::Deserialize;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;
use unicode_normalization::UnicodeNormalization;

use super::Request;

/// The ages at which a push of EasyPost's second scheme counts. Its clock may be ahead of ours.
const EASYPOST_AGES: std::ops::RangeInclusive<TimeDelta> =
    TimeDelta::seconds(-30)..=TimeDelta::seconds(60);

/// The two members of USPS's body that it signs, unescaped.
#[derive(Deserialize)]
pub(super) struct UspsSigned {
    timestamp: String,
    pub payload: String,
}

pub(super) fn aftership(request: &Request, secret: &str) -> bool {
    is_hmac(base64_header(request, "aftership-hmac-sha256"), secret, &[request.body])
}

/// DHL signs nothing. The subscriber puts the secret in the URL, or in a header of any name.
pub(super) fn dhl(request: &Request, secret: &str) -> bool {
    is_secret(request.query_token(), secret)
        || is_secret(request.bearer_token(), secret)
        || request.headers.iter().any(|(_, value)| is_secret(Some(value), secret))
}

pub(super) fn easypost(request: &Request, secret: &str) -> bool {
    let secret: String = secret.nfkd().collect();
    is_hmac(easypost_header(request, "x-hmac-signature"), &secret, &[request.body])
        || easypost_second_scheme(request, &secret)
}

/// The path is the one in the header, as a proxy may have changed the request's own.
fn easypost_second_scheme(request: &Request, secret: &str) -> bool {
    let (Some(time), Some(path)) = (request.header("x-timestamp"), request.header("x-path")) else {
        return false;
    };
    let Ok(sent_at) = DateTime::parse_from_rfc2822(time) else { return false };
    let age = DateTime::<Utc>::from(request.received_at).signed_duration_since(sent_at);
    let signed = [time.as_bytes(), b"POST", path.as_bytes(), request.body];
    EASYPOST_AGES.contains(&age)
        && is_hmac(easypost_header(request, "x-hmac-signature-v2"), secret, &signed)
}

fn easypost_header(request: &Request, name: &str) -> Option<Vec<u8>> {
    let (scheme, signature) = request.header(name)?.split_once('=')?;
    if scheme.eq_ignore_ascii_case("hmac-sha256-hex") { hex::decode(signature).ok() } else { None }
}

pub(super) fn fedex(request: &Request, secret: &str) -> bool {
    is_hmac(base64_header(request, "fdx-signature"), secret, &[request.body])
}

/// 17TRACK's is a plain digest, and no HMAC.
pub(super) fn seventeen_track(request: &Request, secret: &str) -> bool {
    let Some(Ok(given)) = request.header("sign").map(hex::decode) else { return false };
    let digest = Sha256::new().chain_update(request.body).chain_update("/").chain_update(secret);
    digest.finalize().as_slice().ct_eq(&given).into()
}

/// Most accounts have only the token. The signature's time is not judged, since a retry may keep it.
pub(super) fn shippo(request: &Request, secret: &str) -> bool {
    if is_secret(request.query_token(), secret) {
        return true;
    }
    let header = request.header("shippo-auth-signature").unwrap_or_default();
    let (Some(time), Some(signature)) = (field(header, "t="), field(header, "v1=")) else {
        return false;
    };
    is_hmac(hex::decode(signature).ok(), secret, &[time.as_bytes(), b".", request.body])
}

fn field<'h>(header: &'h str, start: &str) -> Option<&'h str> {
    header.split(',').find_map(|field| field.trim().strip_prefix(start))
}

pub(super) fn shopify(request: &Request, secret: &str) -> bool {
    let given = base64_header(request, "x-shopify-hmac-sha256")
        .or_else(|| base64_header(request, "shopify-hmac-sha256"));
    is_hmac(given, secret, &[request.body])
}

/// UPS signs nothing, and sends the secret itself.
pub(super) fn ups(request: &Request, secret: &str) -> bool {
    is_secret(request.header("credential"), secret) || is_secret(request.bearer_token(), secret)
}

/// `hmac-header` is the header's former name.
pub(super) fn usps(request: &Request, secret: &str) -> bool {
    let given = base64_header(request, "x-hmac").or_else(|| base64_header(request, "hmac-header"));
    let Some(UspsSigned { timestamp, payload }) = request.json() else { return false };
    is_hmac(given, secret, &[timestamp.as_bytes(), payload.as_bytes()])
}

fn base64_header(request: &Request, name: &str) -> Option<Vec<u8>> {
    BASE64_STANDARD.decode(request.header(name)?).ok()
}

/// Whether `given` is the HMAC-SHA256 of the parts, with nothing between them.
fn is_hmac(given: Option<Vec<u8>>, secret: &str, parts: &[&[u8]]) -> bool {
    let Some(given) = given else { return false };
    let Ok(mut hmac) = Hmac::<Sha256>::new_from_slice(secret.as_bytes()) else { return false };
    for part in parts {
        hmac.update(part);
    }
    hmac.verify_slice(&given).is_ok()
}

/// Digests are compared, so that the time taken does not tell the secret's length either.
fn is_secret(given: Option<impl AsRef<[u8]>>, secret: &str) -> bool {
    let Some(given) = given else { return false };
    Sha256::digest(given).as_slice().ct_eq(Sha256::digest(secret).as_slice()).into()
}
