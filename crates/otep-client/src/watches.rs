//! The numbers that a server polls.

use otep::Timestamp;
use reqwest::{Method, StatusCode};
use serde::Deserialize;
use serde_json::json;

use crate::{Client, Error, ErrorKind, Result, ShipmentState, transport::Answer};

/// A number to watch.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct NewWatch {
    tracking_number: String,
    carrier: Option<String>,
    via: Option<String>,
    register: bool,
}

impl NewWatch {
    /// A number whose carrier the server tells from its format.
    pub fn new(tracking_number: impl Into<String>) -> Self {
        Self { tracking_number: tracking_number.into(), carrier: None, via: None, register: false }
    }

    /// Names the carrier, such as `ups`.
    pub fn with_carrier(self, carrier: impl Into<String>) -> Self {
        Self { carrier: Some(carrier.into()), ..self }
    }

    /// Has an aggregator asked, such as `easypost`, and not the carrier.
    pub fn with_via(self, aggregator: impl Into<String>) -> Self {
        Self { via: Some(aggregator.into()), ..self }
    }

    /// Whether the server may register the number with that aggregator, which can cost money.
    pub fn with_register(self, register: bool) -> Self {
        Self { register, ..self }
    }
}

/// A number that the server polls, and how that goes.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[non_exhaustive]
pub struct Watch {
    /// The number, as carriers take it.
    pub tracking_number: String,
    /// The carrier, if one was given.
    pub carrier: Option<String>,
    /// The aggregator, if one was given.
    pub via: Option<String>,
    /// Whether the number may be registered there.
    pub register: bool,
    /// The source that is asked, once a server with credentials has taken the number up.
    pub source: Option<String>,
    /// The number of its timeline, once there is one.
    pub stored_as: Option<String>,
    /// The state of its most recent shipment.
    pub state: Option<ShipmentState>,
    /// When the watch was added.
    pub added_at: Timestamp,
    /// When a source was last asked.
    pub last_poll_at: Option<Timestamp>,
    /// When it is next due. There is none once it has stopped, or while credentials are missing.
    pub next_poll_at: Option<Timestamp>,
    /// Why the last poll gave no timeline, or what holds up the next.
    pub last_error: Option<String>,
    /// Whether polling has stopped.
    pub stopped: bool,
    /// Why it has, such as `ended`, `not_found` or `quiet`.
    pub stop_reason: Option<String>,
}

/// One page of watches.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[non_exhaustive]
pub struct WatchPage {
    /// The watches, the newest first.
    pub results: Vec<Watch>,
    /// The cursor of the next page, or `None` on the last.
    pub next: Option<String>,
}

impl Client {
    /// Has the server poll a number. It needs a token that can write, and is safe to call again.
    ///
    /// ```no_run
    /// # async fn example(client: otep_client::Client) -> otep_client::Result<()> {
    /// let watch = client.add_watch(&otep_client::NewWatch::new("1Z999AA10123456784")).await?;
    /// println!("next poll: {:?}", watch.next_poll_at);
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Client::tracking`]. A number that there is no source for is [`ErrorKind::Refused`].
    pub async fn add_watch(&self, watch: &NewWatch) -> Result<Watch> {
        let NewWatch { tracking_number, carrier, via, register } = watch;
        let body = json!({"tracking_number": tracking_number, "carrier": carrier, "via": via, "register": register});
        self.0.send(&["watches"], &[], Some(body.to_string().into())).await?.parse()
    }

    /// A page of the watches: the first, or that of a [`WatchPage::next`]. It needs a token.
    ///
    /// # Errors
    ///
    /// As for [`Client::list`].
    pub async fn watches(&self, cursor: Option<&str>) -> Result<WatchPage> {
        let query = Vec::from_iter(cursor.map(|cursor| ("cursor", cursor)));
        self.0.send(&["watches"], &query, None).await?.parse()
    }

    /// The watch of a number, or `None` if it is not watched. It needs a token.
    ///
    /// # Errors
    ///
    /// As for [`Client::tracking`].
    pub async fn watch(&self, number: &str) -> Result<Option<Watch>> {
        let answer = self.of_a_watch(Method::GET, &["watches", number]).await?;
        answer.map(|answer| answer.parse()).transpose()
    }

    /// Makes a watched number due now, and returns its watch, or `None` if it has none. It needs a
    /// token that can write. It does not wait for the poll.
    ///
    /// # Errors
    ///
    /// As for [`Client::tracking`].
    pub async fn refresh_watch(&self, number: &str) -> Result<Option<Watch>> {
        let answer = self.of_a_watch(Method::POST, &["watches", number, "refresh"]).await?;
        answer.map(|answer| answer.parse()).transpose()
    }

    /// Stops the polls of a number, and returns whether the last try found it watched. It needs a
    /// token that can write. The number's timeline stays.
    ///
    /// # Errors
    ///
    /// As for [`Client::tracking`].
    pub async fn remove_watch(&self, number: &str) -> Result<bool> {
        match self.of_a_watch(Method::DELETE, &["watches", number]).await? {
            Some(answer) if answer.status != StatusCode::NO_CONTENT => {
                let message =
                    "the server did not answer 204, so the watch may remain; check its URL";
                Err(Error::new(ErrorKind::Unreadable, message))
            }
            answer => Ok(answer.is_some()),
        }
    }

    async fn of_a_watch(&self, method: Method, path: &[&str]) -> Result<Option<Answer>> {
        match self.0.retry(self.0.request(method, path)).await {
            Ok(answer) => Ok(Some(answer)),
            Err(failure) if failure.error.is_unknown_parcel() => Ok(None),
            Err(failure) => Err(failure.error),
        }
    }
}
