//! A typed, async client for any OTEP server, whether its bodies are bare or wrapped.
//!
//! ```no_run
//! # async fn example() -> otep_client::Result<()> {
//! let client = otep_client::Client::builder("https://tracking.example.com").build()?;
//! if let Some(timeline) = client.tracking("SR123").await? {
//!     println!("{:?}", timeline.current_status);
//! }
//! # Ok(())
//! # }
//! ```
//!
//! OTEP does not fix the answer of `batch`, and `ingest`, `list`, `changes`, `erase` and watches are
//! not a part of it. Those are known to work only with `otep serve`. No other server was ever tried.

mod answers;
mod changes;
mod error;
mod failure;
mod shipments;
mod transport;
mod watches;

pub use answers::{Document, Erasure, Finding, Ingested, Report};
pub use changes::{Change, ChangeFilter, ChangeKind, ChangePage};
pub use error::{Error, ErrorKind, Result};
use otep::{Event, Format, Timeline};
use reqwest::{Method, StatusCode};
use serde_json::json;
pub use shipments::{Shipment, ShipmentFilter, ShipmentPage, ShipmentState, Shipments};
pub use transport::Builder;
use transport::{Answer, Transport};
pub use watches::{NewWatch, Watch, WatchPage};

/// The most numbers that a server takes in one batch.
const LARGEST_BATCH: usize = 1000;

/// A connection to one server. Clones share it.
#[derive(Clone, Debug)]
pub struct Client(Transport);

impl Client {
    /// Starts a client for the server at `url`, with or without `/api/v1/otep` at its end.
    ///
    /// ```no_run
    /// let client = otep_client::Client::builder("https://tracking.example.com")
    ///     .with_token(std::env::var("OTEP_TOKEN")?)
    ///     .with_retries(5)
    ///     .build()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn builder(url: impl Into<String>) -> Builder {
        Builder::new(url.into())
    }

    /// The timeline of a tracking number, or `None` if the server does not know it.
    ///
    /// ```no_run
    /// # async fn example(client: otep_client::Client) -> otep_client::Result<()> {
    /// match client.tracking("SR123").await? {
    ///     Some(timeline) => println!("{:?}", timeline.current_status),
    ///     None => println!("no such parcel"),
    /// }
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The request failed, after its retries. A 404 that does not speak of the parcel, as that of a
    /// proxy or a wrong URL, is such a failure.
    pub async fn tracking(&self, number: &str) -> Result<Option<Timeline>> {
        let Some(answer) = self.find(&["trackings", number], &[]).await? else { return Ok(None) };
        Ok(Some(answer.parse()?))
    }

    /// The events of a tracking number, or `None` if the server does not know it.
    ///
    /// ```no_run
    /// # async fn example(client: otep_client::Client) -> otep_client::Result<()> {
    /// for event in client.events("SR123").await?.unwrap_or_default() {
    ///     println!("{} {:?}", event.occurred_at, event.status_code);
    /// }
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Client::tracking`].
    pub async fn events(&self, number: &str) -> Result<Option<Vec<Event>>> {
        let Some(answer) = self.find(&["trackings", number, "events"], &[]).await? else {
            return Ok(None);
        };
        Ok(Some(answer.events()?))
    }

    /// A timeline in another format, with that format's options, such as `("fulfillment_id", "7")`.
    ///
    /// ```no_run
    /// # async fn example(client: otep_client::Client) -> otep_client::Result<()> {
    /// let options = [("fulfillment_id", "7")];
    /// if let Some(document) = client.projection("SR123", otep::Format::Shopify, &options).await? {
    ///     println!("{}", document.text);
    /// }
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Client::tracking`]. A missing option is [`ErrorKind::Refused`].
    pub async fn projection(
        &self,
        number: &str,
        format: Format,
        options: &[(&str, &str)],
    ) -> Result<Option<Document>> {
        let mut query = vec![("format", format.as_str())];
        query.extend(options);
        Ok(self.find(&["trackings", number], &query).await?.map(Document::from))
    }

    /// One timeline or `None` for each number, in order. Any count goes, in as many requests as needed.
    ///
    /// ```no_run
    /// # async fn example(client: otep_client::Client) -> otep_client::Result<()> {
    /// let numbers = ["SR123", "SR124"];
    /// for (number, timeline) in numbers.iter().zip(client.batch(&numbers).await?) {
    ///     println!("{number} is known: {}", timeline.is_some());
    /// }
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Client::tracking`].
    pub async fn batch(&self, numbers: &[impl AsRef<str>]) -> Result<Vec<Option<Timeline>>> {
        let mut timelines = Vec::with_capacity(numbers.len());
        let mut size = LARGEST_BATCH;
        while timelines.len() < numbers.len() {
            let rest = numbers.iter().skip(timelines.len());
            let chunk = rest.take(size).map(AsRef::as_ref).collect::<Vec<_>>();
            let body = json!({"tracking_numbers": chunk}).to_string();
            match self.0.send(&["trackings", "batch"], &[], Some(body.into())).await {
                Ok(answer) => timelines.extend(answer.batch(&chunk)?),
                // These timelines are too large for one answer.
                Err(error) if error.status() == Some(413) && chunk.len() > 1 => {
                    size = chunk.len() / 2
                }
                Err(error) => return Err(error),
            }
        }
        Ok(timelines)
    }

    /// The server's verdict on the text of a timeline.
    ///
    /// ```no_run
    /// # async fn example(client: otep_client::Client) -> otep_client::Result<()> {
    /// let report = client.validate(r#"{"otep_version": "0.1"}"#).await?;
    /// for finding in report.errors {
    ///     println!("{}: {}", finding.path, finding.message);
    /// }
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Client::tracking`]. A timeline that does not conform is no error.
    pub async fn validate(&self, timeline: &str) -> Result<Report> {
        self.0.send(&["validate"], &[], Some(timeline.into())).await?.parse()
    }

    /// Stores any payload that the server can read, with reading options such as
    /// `("timezone", "Europe/Paris")`. It needs a token that can write.
    ///
    /// The payload can be the bytes of a file: a workbook, gzip, or text in any code page. The
    /// options `sheet` and `encoding` are for those.
    ///
    /// ```no_run
    /// # async fn example(client: otep_client::Client) -> otep_client::Result<()> {
    /// let table = "tracking_number,occurred_at,status\nSR123,2026-06-10 09:30,picked_up\n";
    /// let ingested = client.ingest(table, &[("timezone", "Europe/Paris")]).await?;
    /// println!("{} new events", ingested.events_stored);
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Client::tracking`]. When only a part is unreadable, that is in [`Ingested::errors`].
    pub async fn ingest(
        &self,
        payload: impl Into<Vec<u8>>,
        options: &[(&str, &str)],
    ) -> Result<Ingested> {
        self.0.send(&["ingest"], options, Some(payload.into())).await?.parse()
    }

    /// One page of the shipments that pass a filter, the newest scan first. It needs a token.
    ///
    /// ```no_run
    /// # async fn example(client: otep_client::Client) -> otep_client::Result<()> {
    /// let late = otep_client::ShipmentFilter::new().with_late(true).with_limit(20);
    /// let page = client.list(&late).await?;
    /// for shipment in &page.results {
    ///     println!("{} is {}", shipment.tracking_number, shipment.state);
    /// }
    /// if let Some(cursor) = page.next {
    ///     let second_page = client.list(&late.with_cursor(cursor)).await?;
    /// }
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Client::tracking`]. A wrong limit or cursor is [`ErrorKind::Refused`].
    pub async fn list(&self, filter: &ShipmentFilter) -> Result<ShipmentPage> {
        self.get("trackings", &filter.to_query()).await?.parse()
    }

    /// Walks through every page of [`Client::list`].
    ///
    /// A shipment that gets a scan during the walk moves to the front, and so can be missed. To keep
    /// a copy of the store, use [`Client::changes`].
    ///
    /// ```no_run
    /// # async fn example(client: otep_client::Client) -> otep_client::Result<()> {
    /// let filter = otep_client::ShipmentFilter::new().with_state(otep::State::NeedsAttention);
    /// let mut shipments = client.list_all(&filter);
    /// while let Some(shipment) = shipments.next().await? {
    ///     println!("{}: {:?}", shipment.tracking_number, shipment.reason);
    /// }
    /// # Ok(())
    /// # }
    /// ```
    pub fn list_all(&self, filter: &ShipmentFilter) -> Shipments {
        Shipments::new(self.clone(), filter.clone())
    }

    /// One page of what changed in the store, in commit order. It needs a token.
    ///
    /// ```no_run
    /// # async fn example(client: otep_client::Client) -> otep_client::Result<()> {
    /// let mut filter = otep_client::ChangeFilter::new();
    /// loop {
    ///     let page = client.changes(&filter).await?;
    ///     for change in &page.results {
    ///         println!("{} {:?}", change.kind, change.tracking_number);
    ///     }
    ///     if page.results.is_empty() {
    ///         tokio::time::sleep(std::time::Duration::from_secs(10)).await;
    ///     }
    ///     filter = filter.with_cursor(page.next);
    /// }
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Client::list`].
    pub async fn changes(&self, filter: &ChangeFilter) -> Result<ChangePage> {
        self.get("changes", &filter.to_query()).await?.parse()
    }

    /// Erases all that the server has under a number, for good. It needs a token that can write.
    ///
    /// It is retried like any other request. A retry also erases what was stored since the first try.
    ///
    /// ```no_run
    /// # async fn example(client: otep_client::Client) -> otep_client::Result<()> {
    /// if client.erase("SR123").await? == otep_client::Erasure::NothingStored {
    ///     println!("no such parcel");
    /// }
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Client::tracking`]. After an error the number may or may not be erased, and it is safe
    /// to call this again.
    pub async fn erase(&self, number: &str) -> Result<Erasure> {
        match self.0.retry(self.0.request(Method::DELETE, &["trackings", number])).await {
            Ok(answer) if answer.status == StatusCode::NO_CONTENT => Ok(Erasure::Erased),
            // A proxy's sign-in page is a success too, and so is the GET that follows a 303.
            Ok(answer) => {
                let status = answer.status.as_u16();
                let message = format!(
                    "the server answered {status} and not 204, so nothing may be erased; check its URL"
                );
                Err(Error::new(ErrorKind::Unreadable, message))
            }
            Err(failure) if !failure.error.is_unknown_parcel() => Err(failure.error),
            Err(failure) if failure.may_have_worked => Ok(Erasure::GoneOnRetry),
            Err(_) => Ok(Erasure::NothingStored),
        }
    }

    async fn get(&self, path: &str, query: &[(&str, String)]) -> Result<Answer> {
        let request = self.0.request(Method::GET, &[path]).query(query);
        self.0.retry(request).await.map_err(|failure| failure.error)
    }

    async fn find(&self, path: &[&str], query: &[(&str, &str)]) -> Result<Option<Answer>> {
        match self.0.send(path, query, None).await {
            Ok(answer) => Ok(Some(answer)),
            Err(error) if error.is_unknown_parcel() => Ok(None),
            Err(error) => Err(error),
        }
    }
}
