//! The signature vectors of carriers' and aggregators' webhooks, and their example bodies.

use std::time::{Duration, UNIX_EPOCH};

use anyhow::{Context, Result, bail, ensure};
use base64::{Engine, prelude::BASE64_STANDARD};
use hmac::{Hmac, KeyInit, Mac};
use otep::{Reader, Validator};
use otep_live::{
    Credentials,
    push::{self, Push, Request},
};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::{Check, Reference};

const SECRET: &str = "a secret for the example bodies";

pub fn check(reference: &Reference) -> Result<[Check; 2]> {
    let mut vectors = Check::new("pushes: signature vectors");
    for vector in reference.json("live/vectors.json")?.as_array().context("expected a list")? {
        let scheme = vector["scheme"].as_str().context("a vector has no scheme")?;
        vectors.record(scheme, check_vector(scheme.trim_end_matches("-v2"), vector));
    }

    let mut bodies = Check::new("pushes: example bodies");
    for path in reference.files("live/webhooks")? {
        let name = path.trim_start_matches("live/webhooks/").trim_end_matches(".json");
        // These are what a subscriber sends.
        if !name.ends_with("_request") {
            bodies.record(name, check_body(name, &reference.text(&path)?));
        }
    }
    Ok([vectors, bodies])
}

fn credentials(source: &str, secret: &str) -> Credentials {
    Credentials::new().with(format!("OTEP_{source}_WEBHOOK_SECRET"), secret)
}

fn check_vector(source: &str, vector: &Value) -> Result<()> {
    let secret = vector["secret"].as_str().context("no secret")?;
    let mut request = Request::new(vector["body"].as_str().context("no body")?.as_bytes());
    for (name, value) in vector["headers"].as_object().context("no headers")? {
        request = request.with_header(name, value.as_str().context("a header is no text")?);
    }
    if let Some(now) = vector["now"].as_u64() {
        request = request.with_received_at(UNIX_EPOCH + Duration::from_secs(now));
    }
    let verdict = push::verify(source, &credentials(source, secret), &request);
    ensure!(vector["valid"] == verdict.is_ok(), "the verdict is {verdict:?}");
    let with_another = push::verify(source, &credentials(source, SECRET), &request);
    ensure!(with_another.is_err(), "another secret passes too");
    Ok(())
}

fn check_body(name: &str, body: &str) -> Result<()> {
    let source = name.split('_').next().unwrap_or(name);
    let (header, value) = sign(source, body)?;
    let request = Request::new(body.as_bytes()).with_header(header, &value);
    match (name, push::verify(source, &credentials(source, SECRET), &request)?) {
        ("17track_stopped" | "dhl_validate_unconfirmed", Push::OtherEvent) => {}
        ("dhl_push_unconfirmed" | "fedex_unconfirmed", Push::Cue(numbers))
        | ("shopify_fulfillment", Push::Fulfillment { numbers, .. }) => {
            ensure!(matches!(&numbers[..], [only] if body.contains(only)), "found {numbers:?}");
        }
        (_, Push::Scans { source, document, .. }) => {
            let reading = Reader::new().with_source(source).read(&document)?;
            let [timeline] = &reading.timelines[..] else { bail!("expected one timeline") };
            ensure!(timeline.current_status.is_some(), "it has no status");
            ensure!(Validator::new().validate(&timeline.to_json()).is_conformant(), "not valid");
        }
        (_, other) => bail!("it was taken for {other:?}"),
    }
    Ok(())
}

/// The header that the source would send with this body.
fn sign(source: &str, body: &str) -> Result<(&'static str, String)> {
    Ok(match source {
        "17track" => ("sign", hex::encode(Sha256::digest(format!("{body}/{SECRET}")))),
        "aftership" => ("aftership-hmac-sha256", BASE64_STANDARD.encode(hmac(body)?)),
        "easypost" => ("X-Hmac-Signature", format!("hmac-sha256-hex={}", hex::encode(hmac(body)?))),
        "fedex" => ("fdx-signature", BASE64_STANDARD.encode(hmac(body)?)),
        "shippo" => {
            let signature = hex::encode(hmac(&format!("1.{body}"))?);
            ("Shippo-Auth-Signature", format!("t=1,v1={signature}"))
        }
        "shopify" => ("X-Shopify-Hmac-Sha256", BASE64_STANDARD.encode(hmac(body)?)),
        "usps" => {
            let json: Value = serde_json::from_str(body)?;
            let signed = ["timestamp", "payload"].map(|name| json[name].as_str().unwrap_or(""));
            ("X-HMAC", BASE64_STANDARD.encode(hmac(&signed.concat())?))
        }
        _ => ("credential", SECRET.to_owned()),
    })
}

fn hmac(text: &str) -> Result<Vec<u8>> {
    let hmac = Hmac::<Sha256>::new_from_slice(SECRET.as_bytes())?;
    Ok(hmac.chain_update(text).finalize().into_bytes().to_vec())
}
