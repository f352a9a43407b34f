//! Sends one request, and reads a reply of bounded size.

use std::{
    error::Error as _,
    io::Read,
    net::IpAddr,
    sync::OnceLock,
    time::{Duration, SystemTime, UNIX_EPOCH},
};

use flate2::read::MultiGzDecoder;
use reqwest::{
    Client, ClientBuilder, Request, Url,
    header::{HeaderMap, RETRY_AFTER},
    redirect::Policy,
};

use crate::{Error, ErrorKind, Result, Source};

/// A full batch of long histories is a few megabytes.
const MOST_REPLY_BYTES: usize = 16 << 20;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// No source asks for more than the rest of its day, so a longer wait is a mistake.
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(24 * 60 * 60);

/// Each client is made when it is first needed, because that loads the system's certificates.
pub(crate) struct Http {
    /// It uses the proxy that the environment names.
    remote: OnceLock<Result<Client>>,
    loopback: OnceLock<Result<Client>>,
    timeout: Duration,
}

pub(crate) struct Response {
    pub status: u16,
    pub retry_after: Option<Duration>,
    pub body: String,
}

impl Http {
    pub fn new(timeout: Duration) -> Self {
        #[allow(deprecated, reason = "the other provider adds minutes of C to every build")]
        rustls::crypto::ring::default_provider().install_default().ok();
        Self { remote: OnceLock::new(), loopback: OnceLock::new(), timeout }
    }

    pub async fn send(&self, source: &Source, request: Request) -> Result<Response> {
        let client = self.client_for(request.url())?;
        let origin = request.url().origin().ascii_serialization();
        let unreachable = |cause| self.unreachable(source, &origin, cause);
        let mut response = client.execute(request).await.map_err(unreachable)?;

        let mut bytes = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(unreachable)? {
            if bytes.len() + chunk.len() > MOST_REPLY_BYTES {
                return Err(too_large(source));
            }
            bytes.extend_from_slice(&chunk);
        }
        // The bytes are asked and not the header, since FedEx can send gzip without saying so.
        if bytes.starts_with(&GZIP_MAGIC) {
            bytes = gunzip(source, &bytes)?;
        }
        Ok(Response {
            status: response.status().as_u16(),
            retry_after: retry_after(response.headers(), SystemTime::now()),
            body: String::from_utf8_lossy(&bytes).into_owned(),
        })
    }

    fn client_for(&self, url: &Url) -> Result<Client> {
        let client = if is_loopback(url) {
            self.loopback.get_or_init(|| client(|| Client::builder().no_proxy(), self.timeout))
        } else {
            self.remote.get_or_init(|| client(Client::builder, self.timeout))
        };
        client.clone()
    }

    fn unreachable(&self, source: &Source, origin: &str, error: reqwest::Error) -> Error {
        let title = source.title();
        if error.is_timeout() {
            let message = format!("{title} did not answer at {origin} within {:?}", self.timeout);
            return Error::new(ErrorKind::Unavailable, message);
        }
        let error = error.without_url();
        let mut reason = error.to_string();
        let mut next = error.source();
        while let Some(cause) = next {
            reason = cause.to_string();
            next = cause.source();
        }
        Error::new(ErrorKind::Unavailable, format!("cannot reach {title} at {origin}: {reason}"))
    }
}

fn client(start: fn() -> ClientBuilder, timeout: Duration) -> Result<Client> {
    // A machine with no certificates trusts no HTTPS server, but can still call a mock.
    configure(start(), timeout)
        .build()
        .or_else(|_| configure(start(), timeout).tls_certs_only([]).build())
        .map_err(|cause| Error::invalid(format!("cannot set up HTTP: {cause}")))
}

fn configure(builder: ClientBuilder, timeout: Duration) -> ClientBuilder {
    let agent = concat!("otep/", env!("CARGO_PKG_VERSION"));
    builder.timeout(timeout).redirect(Policy::none()).user_agent(agent)
}

fn gunzip(source: &Source, packed: &[u8]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut decoder = MultiGzDecoder::new(packed).take(MOST_REPLY_BYTES as u64 + 1);
    if decoder.read_to_end(&mut bytes).is_err() {
        let message = format!("{} answered with broken gzip", source.title());
        return Err(Error::new(ErrorKind::Unavailable, message));
    }
    if bytes.len() > MOST_REPLY_BYTES {
        return Err(too_large(source));
    }
    Ok(bytes)
}

fn too_large(source: &Source) -> Error {
    let message = format!("{} answered with over {} MiB", source.title(), MOST_REPLY_BYTES >> 20);
    Error::new(ErrorKind::Refused, message)
}

fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse::<IpAddr>().is_ok_and(|ip| ip.to_canonical().is_loopback())
}

fn retry_after(headers: &HeaderMap, now: SystemTime) -> Option<Duration> {
    let until = match headers.get(RETRY_AFTER) {
        Some(value) => {
            let value = value.to_str().ok()?.trim();
            match value.parse() {
                Ok(seconds) => now + Duration::from_secs(seconds).min(LONGEST_RETRY_AFTER),
                Err(_) => httpdate::parse_http_date(value).ok()?,
            }
        }
        None => rate_limit_reset(headers).filter(|reset| *reset > now)?,
    };
    Some(until.duration_since(now).unwrap_or_default().min(LONGEST_RETRY_AFTER))
}

/// AfterShip's way to say when calls will work again.
fn rate_limit_reset(headers: &HeaderMap) -> Option<SystemTime> {
    if headers.get("x-ratelimit-remaining")? != "0" {
        return None;
    }
    let seconds = headers.get("x-ratelimit-reset")?.to_str().ok()?.parse().ok()?;
    UNIX_EPOCH.checked_add(Duration::from_secs(seconds))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_goes_round_the_proxy() {
        for url in ["http://127.0.0.2:1", "http://[::1]:1", "http://LOCALHOST"] {
            assert!(is_loopback(&url.parse().unwrap()), "{url}");
        }
        for url in ["http://192.0.2.1", "http://localhost.example", "http://127.0.0.1.example"] {
            assert!(!is_loopback(&url.parse().unwrap()), "{url}");
        }
    }

    #[test]
    fn a_wait_is_seconds_or_a_date() {
        let now = httpdate::parse_http_date("Wed, 10 Jun 2026 09:00:00 GMT").unwrap();
        for (value, seconds) in [
            ("7", Some(7)),
            ("Wed, 10 Jun 2026 09:02:00 GMT", Some(120)),
            ("Wed, 10 Jun 2026 08:00:00 GMT", Some(0)),
            ("18446744073709551615", Some(86_400)),
            ("soon", None),
        ] {
            let headers = HeaderMap::from_iter([(RETRY_AFTER, value.parse().unwrap())]);
            assert_eq!(retry_after(&headers, now), seconds.map(Duration::from_secs), "{value}");
        }
    }
}
