//! Verifies the webhooks that carriers and aggregators push, and tells what each one holds.
//!
//! ```
//! use otep_live::{Credentials, push::{self, Push, Request}};
//!
//! let credentials = Credentials::new().with("OTEP_UPS_WEBHOOK_SECRET", "chosen-by-you");
//! let body = br#"{"trackingNumber": "1Z999AA10123456784",
//!     "gmtActivityDate": "20260611", "gmtActivityTime": "224530",
//!     "activityStatus": {"type": "D", "code": "KB", "description": "Delivered"}}"#;
//! let request = Request::new(body).with_header("credential", "chosen-by-you");
//!
//! if let Push::Scans { source, document, .. } = push::verify("ups", &credentials, &request)? {
//!     let reading = otep::Reader::new().with_source(source).read(&document)?;
//!     assert_eq!(reading.timelines[0].delivered, Some(true));
//! }
//! assert!(push::verify("ups", &credentials, &Request::new(body)).is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Most schemes sign no time, so anyone who has seen a push can send it again. No scheme was tried
//! against its live sender.

mod content;
mod request;
mod signatures;

use otep::{SourceFormat, Timestamp};
pub use request::Request;

use crate::{Credentials, Error, ErrorKind, Result, credentials::variable_name};

/// What an authentic push holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Push {
    /// Scans or a status, for an [`otep::Reader`].
    #[non_exhaustive]
    Scans {
        /// What to read it as. Never detect that, or one sender could speak for another.
        source: SourceFormat,
        /// The part of the body that the sender vouches for.
        document: String,
    },
    /// A Shopify fulfillment. Its scans come apart from it, with only its id, as their `package_id`.
    #[non_exhaustive]
    Fulfillment {
        /// Its id.
        id: i64,
        /// Its tracking numbers. With several, nothing tells which parcel a scan is of.
        numbers: Vec<String>,
        /// When it last changed. Pushes can come out of order.
        updated_at: Option<Timestamp>,
    },
    /// These numbers have news. The form of the sender's scans is not confirmed, so ask its API.
    Cue(Vec<String>),
    /// Another type of event, or a test of the address. Answer 200 all the same.
    OtherEvent,
    /// Not the JSON that this sender sends. Answer 200, since sending it again would not help.
    Unreadable,
}

struct Sender {
    name: &'static str,
    /// Another credential that the sender signs with, for when `WEBHOOK_SECRET` is not set.
    other_secret: Option<&'static str>,
    is_authentic: fn(&Request, &str) -> bool,
    /// `None` if the body is unreadable.
    content: fn(&Request) -> Option<Push>,
}

const SENDERS: [Sender; 9] = [
    Sender::new("17track", signatures::seventeen_track, content::seventeen_track).or("API_KEY"),
    Sender::new("aftership", signatures::aftership, content::aftership),
    Sender::new("dhl", signatures::dhl, content::dhl),
    Sender::new("easypost", signatures::easypost, content::easypost),
    Sender::new("fedex", signatures::fedex, content::fedex),
    Sender::new("shippo", signatures::shippo, content::shippo),
    Sender::new("shopify", signatures::shopify, content::shopify).or("CLIENT_SECRET"),
    Sender::new("ups", signatures::ups, content::ups),
    Sender::new("usps", signatures::usps, content::usps),
];

impl Sender {
    const fn new(
        name: &'static str,
        is_authentic: fn(&Request, &str) -> bool,
        content: fn(&Request) -> Option<Push>,
    ) -> Self {
        Self { name, other_secret: None, is_authentic, content }
    }

    const fn or(self, other_secret: &'static str) -> Self {
        Self { other_secret: Some(other_secret), ..self }
    }

    /// `Credentials` holds no empty value, so nothing is ever signed with an empty key.
    fn secret<'c>(&self, credentials: &'c Credentials) -> Option<&'c str> {
        let own = credentials.get(self.name, "WEBHOOK_SECRET");
        own.or_else(|| credentials.get(self.name, self.other_secret?))
    }
}

/// The names of the sources whose pushes [`verify`] knows.
pub fn sources() -> impl Iterator<Item = &'static str> {
    SENDERS.iter().map(|sender| sender.name)
}

/// Checks that a push is from `source`, by `OTEP_<SOURCE>_WEBHOOK_SECRET`, and tells what it holds.
/// Without that variable, 17TRACK's `API_KEY` and Shopify's `CLIENT_SECRET` serve. Secrets and
/// signatures are compared in constant time.
///
/// # Errors
///
/// [`ErrorKind::UnknownCarrier`] if the source is not among [`sources`], [`ErrorKind::NoCredentials`]
/// if it has no secret, and [`ErrorKind::Unauthorized`] if the push is not authentic. Give a caller
/// the same answer for the last two.
pub fn verify(source: &str, credentials: &Credentials, request: &Request) -> Result<Push> {
    let Some(sender) = SENDERS.iter().find(|sender| sender.name == source) else {
        let known = sources().collect::<Vec<_>>().join(", ");
        let message = format!("pushes of this source are not known; use one of {known}");
        return Err(Error::new(ErrorKind::UnknownCarrier, message));
    };
    let variable = variable_name(source, "WEBHOOK_SECRET");
    let Some(secret) = sender.secret(credentials) else {
        let message = format!("pushes of {source} cannot be verified; set {variable}");
        return Err(Error::new(ErrorKind::NoCredentials, message));
    };
    if !(sender.is_authentic)(request, secret) {
        let message = format!(
            "the push's signature is missing, wrong or too old; check that {variable} is the \
             sender's, and that no proxy changes the body"
        );
        return Err(Error::new(ErrorKind::Unauthorized, message));
    }
    Ok((sender.content)(request).unwrap_or(Push::Unreadable))
}
