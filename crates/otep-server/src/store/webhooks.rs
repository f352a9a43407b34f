//! The endpoints that are told of changes, and their failed deliveries.

use base64::prelude::{BASE64_STANDARD, Engine};
use otep::{Event, Format, FormatOptions, SourceType, StatusCode, Timeline, Timestamp};
use reqwest::Url;
use serde::Serialize;

use super::{
    Store, Write,
    entries::json,
    ids::{from_millis, now_millis, random},
    now,
    outbox::{DeliveryKind, NewDelivery},
    random_hex,
};
use crate::{Error, Result};

/// What Standard Webhooks puts before a key.
const SECRET_PREFIX: &str = "whsec_";

/// The number of the timeline that a new endpoint's options are tried on.
const TRIAL_NUMBER: &str = "TRIAL1";

/// An endpoint to add, and what it is sent.
///
/// ```
/// use otep_server::NewWebhook;
///
/// let webhook = NewWebhook::new("https://shop.example.com/parcels")
///     .with_only_state_changes(true)
///     .with_format(otep::Format::Epcis);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NewWebhook {
    /// Where to POST.
    pub url: String,
    /// Whether it is told only when a shipment is new or its state changes, and not of every event.
    pub only_state_changes: bool,
    /// The format of the body's `data`.
    pub format: Format,
    /// That format's options, as [`FormatOptions::set`] takes them.
    pub options: Vec<(String, String)>,
}

/// An endpoint in the store. Its secret is not shown again.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Webhook {
    /// The id by which it is removed.
    pub id: String,
    /// Where it is, and what it is sent.
    pub settings: NewWebhook,
    /// Whether it has answered 410, and so gets nothing until it is [retried](Store::retry_deliveries).
    pub is_disabled: bool,
    /// How many deliveries are yet to arrive.
    pub pending: u64,
    /// How many are no longer tried.
    pub given_up: u64,
}

/// A webhook or a ONE Record notification that has failed at least once, and has not arrived since.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FailedDelivery {
    /// Its `webhook-id`.
    pub id: String,
    /// Where it goes.
    pub url: String,
    /// The number that it tells of, if that has a timeline.
    pub tracking_number: Option<String>,
    /// When its change was stored.
    pub created_at: Timestamp,
    /// How often it has failed.
    pub failures: u64,
    /// Why it failed last.
    pub error: String,
    /// When it is tried again, unless it has been given up.
    pub next_attempt: Option<Timestamp>,
}

/// What it takes to send to an endpoint.
pub(crate) struct Endpoint {
    pub key: Vec<u8>,
    pub format: Format,
    pub options: FormatOptions,
}

/// A change, as webhooks need it.
pub(super) struct News<'a> {
    /// A digest.
    pub number: &'a str,
    /// Its place in the feed.
    pub position: i64,
    pub is_new_state: bool,
    pub timeline: &'a str,
}

impl NewWebhook {
    /// An endpoint that gets the OTEP timeline after every change.
    pub fn new(url: impl Into<String>) -> Self {
        Self {
            url: url.into(),
            only_state_changes: false,
            format: Format::Otep,
            options: Vec::new(),
        }
    }

    /// Sets [`Self::only_state_changes`].
    #[must_use]
    pub fn with_only_state_changes(self, only_state_changes: bool) -> Self {
        Self { only_state_changes, ..self }
    }

    /// Sets [`Self::format`].
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Adds to [`Self::options`].
    #[must_use]
    pub fn with_option(mut self, key: impl Into<String>, value: impl Into<String>) -> Self {
        self.options.push((key.into(), value.into()));
        self
    }

    /// Finds now what would otherwise fail every delivery.
    fn check(&self) -> Result<()> {
        let is_http =
            Url::parse(&self.url).is_ok_and(|url| matches!(url.scheme(), "http" | "https"));
        if !is_http || self.url.contains(char::is_control) {
            return Err(Error::invalid(
                "a webhook's URL must be as in `https://shop.example.com/hook`",
            ));
        }
        let scan = Event::new(now(), StatusCode::PickedUp, SourceType::SelfDelivery);
        let trial = Timeline::new(TRIAL_NUMBER).with_events([scan]);
        match trial.project_with(self.format, &format_options(&self.options)?) {
            Err(error) if error.kind() != otep::ErrorKind::Refused => Err(wrong_option(error)),
            _ => Ok(()),
        }
    }
}

fn format_options(pairs: &[(String, String)]) -> Result<FormatOptions> {
    let mut options = FormatOptions::new();
    for (key, value) in pairs {
        options.set(key, value).map_err(wrong_option)?;
    }
    Ok(options)
}

fn wrong_option(error: otep::Error) -> Error {
    let message = error.to_string().replace(&format!("{TRIAL_NUMBER}: "), "");
    Error::invalid(message).with_cause(error)
}

impl Store {
    /// Adds an endpoint, and returns the secret with which it verifies what it gets. A
    /// [`Worker`](crate::Worker) sends it every change from now on, with personal data.
    ///
    /// ```no_run
    /// # async fn example(store: otep_server::Store) -> otep_server::Result<()> {
    /// let webhook = otep_server::NewWebhook::new("https://shop.example.com/parcels");
    /// let secret = store.add_webhook(&webhook).await?;
    /// assert!(secret.starts_with("whsec_"));
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The URL or an option is wrong, the format lacks one that it needs, or the database failed.
    pub async fn add_webhook(&self, webhook: &NewWebhook) -> Result<String> {
        webhook.check()?;
        let key = BASE64_STANDARD.encode(random::<32>()?);
        let insert = "INSERT INTO otep_webhooks \
                (id, url, signing_key, only_states, format, options, is_disabled, created_at) \
            VALUES ($1, $2, $3, $4, $5, $6, 0, $7)";
        let fields = [
            format!("wh_{}", random_hex::<6>()?).into(),
            (&webhook.url).into(),
            (&key).into(),
            i64::from(webhook.only_state_changes).into(),
            webhook.format.as_str().into(),
            json(&webhook.options).into(),
            now_millis().into(),
        ];
        let mut write = self.write().await?;
        write.fetch::<()>(insert, &fields).await?;
        write.commit().await?;
        Ok(format!("{SECRET_PREFIX}{key}"))
    }

    /// Every endpoint, the oldest first.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn webhooks(&self) -> Result<Vec<Webhook>> {
        let select = "SELECT id, url, only_states, format, options, is_disabled, \
                (SELECT COUNT(*) FROM otep_outbox WHERE receiver = own.id AND is_given_up = 0), \
                (SELECT COUNT(*) FROM otep_outbox WHERE receiver = own.id AND is_given_up = 1) \
            FROM otep_webhooks AS own ORDER BY created_at, id";
        type Row = (String, String, i64, String, String, i64, i64, i64);
        let mut webhooks = Vec::new();
        for row in self.fetch::<Row>(select, &[]).await? {
            let (id, url, only_states, format, options, is_disabled, pending, given_up) = row;
            let settings = NewWebhook {
                url,
                only_state_changes: only_states != 0,
                format: format.parse().map_err(Error::corrupt)?,
                options: serde_json::from_str(&options).map_err(Error::corrupt)?,
            };
            webhooks.push(Webhook {
                id,
                settings,
                is_disabled: is_disabled != 0,
                pending: pending.unsigned_abs(),
                given_up: given_up.unsigned_abs(),
            });
        }
        Ok(webhooks)
    }

    /// Removes the endpoints that have this id or URL, with what they were yet to get. Returns whether
    /// there were any.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn remove_webhook(&self, id_or_url: &str) -> Result<bool> {
        let mut write = self.write_alone().await?;
        let delete = "DELETE FROM otep_webhooks WHERE id = $1 OR url = $1 RETURNING id";
        let ids = write.texts(delete, &[id_or_url]).await?;
        write.run_with_keys("DELETE FROM otep_outbox WHERE receiver IN {}", &ids).await?;
        write.commit().await?;
        Ok(!ids.is_empty())
    }

    /// The latest 1,000 deliveries that have failed, the newest first.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn failed_deliveries(&self) -> Result<Vec<FailedDelivery>> {
        let select = "SELECT id, url, created_at, failures, last_error, due_at, is_given_up, COALESCE( \
                (SELECT body FROM otep_shipments WHERE number = own.number AND position = 0), '') \
            FROM otep_outbox AS own WHERE last_error <> '' ORDER BY created_at DESC, id LIMIT 1000";
        type Row = (String, String, i64, i64, String, i64, i64, String);
        let mut failed = Vec::new();
        for row in self.fetch::<Row>(select, &[]).await? {
            let (id, url, created_at, failures, error, due_at, is_given_up, shipment) = row;
            let shipment = super::Shipment::from_body(&shipment, now()).ok();
            failed.push(FailedDelivery {
                id,
                url,
                tracking_number: shipment.map(|shipment| shipment.tracking_number),
                created_at: from_millis(created_at),
                failures: failures.unsigned_abs(),
                error,
                next_attempt: if is_given_up == 0 { Some(from_millis(due_at)) } else { None },
            });
        }
        Ok(failed)
    }

    /// Makes failed deliveries due now, with a new schedule, and returns how many there were. `only` is
    /// the id of a delivery, or an endpoint's id or URL. An endpoint that was disabled is enabled again.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn retry_deliveries(&self, only: Option<&str>) -> Result<u64> {
        let only = only.unwrap_or_default();
        let mut write = self.write_alone().await?;
        let enable = "UPDATE otep_webhooks SET is_disabled = 0 WHERE $1 IN ('', id, url)";
        write.run(enable, &[only]).await?;
        let retry = "UPDATE otep_outbox SET is_given_up = 0, failures = 0, due_at = 0 \
            WHERE last_error <> '' AND lease = '' AND $1 IN ('', id, receiver, url)";
        let count = write.run(retry, &[only]).await?;
        write.commit().await?;
        Ok(count)
    }

    /// There is none if it has been removed.
    pub(crate) async fn endpoint(&self, id: &str) -> Result<Option<Endpoint>> {
        let select = "SELECT signing_key, format, options FROM otep_webhooks WHERE id = $1";
        let row = self.fetch::<(String, String, String)>(select, &[id.into()]).await?.pop();
        let Some((key, format, options)) = row else { return Ok(None) };
        let options: Vec<_> = serde_json::from_str(&options).map_err(Error::corrupt)?;
        Ok(Some(Endpoint {
            key: BASE64_STANDARD.decode(key).map_err(Error::corrupt)?,
            format: format.parse().map_err(Error::corrupt)?,
            options: format_options(&options)?,
        }))
    }

    /// Sends a receiver nothing more, and keeps what it was yet to get as given up.
    pub(crate) async fn disable_receiver(&self, receiver: &str) -> Result<()> {
        let mut write = self.write_alone().await?;
        write.run("UPDATE otep_webhooks SET is_disabled = 1 WHERE id = $1", &[receiver]).await?;
        let give_up = "UPDATE otep_outbox SET is_given_up = 1, lease = '', \
            last_error = 'the receiver has answered 410' WHERE receiver = $1 AND is_given_up = 0";
        write.run(give_up, &[receiver]).await?;
        write.commit().await
    }
}

impl Write {
    /// Puts each change into the outbox, for each endpoint that wants it.
    pub(super) async fn enqueue_webhooks(&mut self, changes: &[News<'_>]) -> Result<()> {
        if changes.is_empty() {
            return Ok(());
        }
        let select = "SELECT id, url, only_states FROM otep_webhooks WHERE is_disabled = 0";
        for (id, url, only_states) in self.fetch::<(String, String, i64)>(select, &[]).await? {
            for change in changes.iter().filter(|change| change.is_new_state || only_states == 0) {
                let delivery = NewDelivery {
                    receiver: id.clone(),
                    url: url.clone(),
                    number: change.number.to_owned(),
                    kind: DeliveryKind::Webhook,
                    body: change.timeline.to_owned(),
                };
                self.enqueue_at(change.position, &delivery).await?;
            }
        }
        Ok(())
    }
}
