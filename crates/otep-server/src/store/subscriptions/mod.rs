//! ONE Record subscriptions, each with the request that asked for it.

mod inbox;
mod news;
mod publish;

use std::fmt;

pub(crate) use inbox::Received;
pub(super) use news::fingerprint;
use otep::Timestamp;
pub(crate) use publish::{EVENT_RECEIVED, OBJECT_CREATED};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{Store, digest, entries::json, now, sql::Field};
use crate::{Error, Result};

/// How many requests of one subscriber may be pending, and how many that have ended are kept.
pub(crate) const MOST_PENDING: i64 = 1000;
const MOST_ENDED: i64 = 1000;

/// A ONE Record partner's request to be notified, and what became of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Subscription {
    /// The last part of its action request's IRI.
    pub id: String,
    /// The IRI of the organisation that is notified.
    pub subscriber: String,
    /// Where notifications go: `/notifications` on the subscriber's server.
    pub url: String,
    /// What it is about.
    pub topic: Topic,
    /// What it asks to hear of, as in `LOGISTICS_EVENT_RECEIVED`.
    pub event_types: Vec<String>,
    /// The subscriber's own words about it.
    pub description: Option<String>,
    /// Whether notifications have the whole object, and not only its IRI.
    pub sends_body: bool,
    /// Whether the subscriber is told when the status changes.
    pub notifies_status: bool,
    /// When it ends by itself.
    pub expires_at: Option<Timestamp>,
    /// When it was asked for.
    pub requested_at: Timestamp,
    /// Where the request stands.
    pub status: RequestStatus,
    /// When it got that status.
    pub status_since: Timestamp,
    /// The organisations that asked for it and revoked it. None stands for the data holder.
    pub(crate) requested_by: Option<String>,
    pub(crate) revoked_by: Option<String>,
    /// The API's base URL when it was asked for. A command that stores events knows no other.
    pub(crate) base: String,
    /// The digest of its object's number, or empty.
    pub(crate) number: String,
}

/// What a [`Subscription`] is about.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Topic {
    /// The logistics object with this id.
    Object(String),
    /// Every object of a class, such as `Piece`, or of its subclasses.
    Class(String),
}

/// Where a request for a [`Subscription`] stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RequestStatus {
    /// The data holder has not decided yet.
    Pending,
    /// Notifications are sent, until it expires.
    Accepted,
    /// The data holder has refused it.
    Rejected,
    /// One of the two sides has ended it.
    Revoked,
}

impl RequestStatus {
    pub(crate) const ALL: [Self; 4] =
        [Self::Pending, Self::Accepted, Self::Rejected, Self::Revoked];

    /// Its name in lower case, as in `pending`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Pending => "pending",
            Self::Accepted => "accepted",
            Self::Rejected => "rejected",
            Self::Revoked => "revoked",
        }
    }

    /// Its name in ONE Record, as in `REQUEST_PENDING`.
    pub(crate) fn term(self) -> String {
        format!("REQUEST_{}", self.as_str().to_uppercase())
    }
}

impl fmt::Display for RequestStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl Topic {
    /// As the table has it.
    fn key(&self) -> String {
        match self {
            Self::Object(id) => digest(&[id]),
            Self::Class(name) => format!("cargo:{name}"),
        }
    }
}

impl Subscription {
    /// Whether its time has run out. That does not change its status.
    pub fn has_expired(&self) -> bool {
        self.expires_at.is_some_and(|at| micros(at) <= micros_now())
    }

    fn check_change(&self, status: RequestStatus) -> Result<()> {
        use RequestStatus::{Accepted, Pending, Rejected, Revoked};

        let advice = match (self.status, status) {
            (Pending, Accepted) if self.has_expired() => {
                return Err(Error::invalid("the request has expired; the partner must ask again"));
            }
            (Pending, _) | (Accepted, Revoked) => return Ok(()),
            (Accepted, _) => "revoke it to end it",
            (Rejected | Revoked, _) => "that is final, but the partner can ask again",
        };
        let old = self.status;
        Err(Error::invalid(format!("the request is {old}, so it cannot be {status}; {advice}")))
    }
}

impl Store {
    /// Every ONE Record subscription, the newest first.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn subscriptions(&self) -> Result<Vec<Subscription>> {
        Ok(self.subscription_page(None, None, 0, i64::MAX).await?.0)
    }

    /// Accepts, rejects or revokes a subscription as the data holder, and returns it. It is `None`
    /// if none has that id. To give it the status that it has changes nothing.
    ///
    /// ```no_run
    /// # async fn example(store: otep_server::Store) -> otep_server::Result<()> {
    /// use otep_server::RequestStatus::{Accepted, Pending};
    ///
    /// for request in store.subscriptions().await? {
    ///     if request.status == Pending && request.url.starts_with("https://1r.example.com/") {
    ///         store.set_subscription_status(&request.id, Accepted).await?;
    ///     }
    /// }
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The database failed. With [`ErrorKind::Invalid`](crate::ErrorKind::Invalid), the change is not
    /// allowed: only a pending request can be accepted or rejected, and a rejected one not revoked.
    pub async fn set_subscription_status(
        &self,
        id: &str,
        status: RequestStatus,
    ) -> Result<Option<Subscription>> {
        self.change_subscription(id, status, None).await
    }

    /// `partner` is the organisation that does it, unless the data holder does.
    pub(crate) async fn change_subscription(
        &self,
        id: &str,
        status: RequestStatus,
        partner: Option<&str>,
    ) -> Result<Option<Subscription>> {
        let key = digest(&[id]);
        let mut write = self.write().await?;
        // This locks the row, so that two decisions cannot both start from the same status.
        let lock = "UPDATE otep_subscriptions SET status = status WHERE id = $1 RETURNING body";
        let found = parse_all::<Subscription>(write.fetch(lock, &[(&key).into()]).await?)?.pop();
        let Some(mut subscription) = found else { return Ok(None) };
        if subscription.status == status {
            return Ok(Some(subscription));
        }
        subscription.check_change(status)?;
        subscription.status = status;
        subscription.status_since = now();
        if status == RequestStatus::Revoked {
            subscription.revoked_by = partner.map(str::to_owned);
        }
        let update = "UPDATE otep_subscriptions SET status = $1, body = $2 WHERE id = $3";
        write.run(update, &[status.as_str(), &json(&subscription), &key]).await?;
        if subscription.notifies_status {
            write.publish_status(&subscription).await?;
        }
        write.commit().await?;
        Ok(Some(subscription))
    }

    /// Returns false, and stores nothing, if the subscriber has too many requests pending.
    pub(crate) async fn add_subscription(&self, subscription: &Subscription) -> Result<bool> {
        let subscriber = Field::from(digest(&[&subscription.subscriber]));
        let now = Field::from(micros_now());
        let mut write = self.write().await?;
        let count = "SELECT COUNT(*) FROM otep_subscriptions \
            WHERE subscriber = $1 AND status = 'pending' AND expires_at > $2";
        let counts: Vec<(i64,)> = write.fetch(count, &[subscriber.clone(), now.clone()]).await?;
        if counts.iter().any(|(pending,)| *pending >= MOST_PENDING) {
            return Ok(false);
        }
        let forget = "DELETE FROM otep_subscriptions WHERE id IN (SELECT id FROM otep_subscriptions \
            WHERE subscriber = $1 AND (status IN ('rejected', 'revoked') OR expires_at <= $2) \
            ORDER BY requested_at DESC LIMIT 100 OFFSET $3)";
        write.fetch::<()>(forget, &[subscriber.clone(), now.clone(), MOST_ENDED.into()]).await?;

        let insert = "INSERT INTO otep_subscriptions \
            (id, subscriber, topic, number, status, requested_at, expires_at, body) VALUES {}";
        let row = [
            digest(&[&subscription.id]).into(),
            subscriber,
            subscription.topic.key().into(),
            (&subscription.number).into(),
            subscription.status.as_str().into(),
            now,
            subscription.expires_at.map_or(i64::MAX, micros).into(),
            json(subscription).into(),
        ];
        write.run_with_rows(insert, &[row]).await?;
        write.commit().await?;
        Ok(true)
    }

    pub(crate) async fn subscription(&self, id: &str) -> Result<Option<Subscription>> {
        let select = "SELECT body FROM otep_subscriptions WHERE id = $1";
        Ok(parse_all(self.fetch(select, &[digest(&[id]).into()]).await?)?.pop())
    }

    /// Some of the subscriptions that match, the newest first, and how many match in all.
    pub(crate) async fn subscription_page(
        &self,
        subscriber: Option<&str>,
        status: Option<RequestStatus>,
        skip: i64,
        limit: i64,
    ) -> Result<(Vec<Subscription>, i64)> {
        let matching =
            "FROM otep_subscriptions WHERE $1 IN ('', subscriber) AND $2 IN ('', status)";
        let mut fields = vec![
            Field::from(subscriber.map(|iri| digest(&[iri])).unwrap_or_default()),
            status.map_or("", RequestStatus::as_str).into(),
        ];
        let count = format!("SELECT COUNT(*) {matching}");
        let (total,) = self.fetch(count, &fields).await?.pop().unwrap_or((0,));
        fields.extend([Field::from(limit), skip.into()]);
        let select =
            format!("SELECT body {matching} ORDER BY requested_at DESC, id LIMIT $3 OFFSET $4");
        Ok((parse_all(self.fetch(select, &fields).await?)?, total))
    }
}

fn parse_all<T: DeserializeOwned>(rows: Vec<(String,)>) -> Result<Vec<T>> {
    rows.iter().map(|(body,)| serde_json::from_str(body).map_err(Error::corrupt)).collect()
}

fn micros(at: Timestamp) -> i64 {
    at.to_datetime().timestamp_micros()
}

fn micros_now() -> i64 {
    chrono::Utc::now().timestamp_micros()
}
