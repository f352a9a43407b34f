//! Asks carriers and aggregators for a parcel's timeline.
//!
//! ```no_run
//! use otep_live::{Credentials, Outcome, Query, Tracker};
//!
//! # async fn example() -> otep_live::Result<()> {
//! let tracker = Tracker::builder().with_credentials(Credentials::from_env()).build()?;
//! for outcome in tracker.track(&[Query::new("1Z999AA10123456784")]).await {
//!     if let Outcome::Found(reading) = outcome? {
//!         for timeline in reading.timelines {
//!             println!("{}: {}", timeline.subject, timeline.state());
//!         }
//!     }
//! }
//! # Ok(())
//! # }
//! ```
//!
//! Each source's calls are data, in its file of the SDK's codebook. None was tried against a live
//! service.

mod batch;
mod calls;
mod credentials;
mod error;
mod http;
mod pace;
pub mod push;
mod query;
mod reply;
mod request;
mod route;
mod secrets;
mod source;
mod token_file;
mod tokens;
mod tracker;

pub use credentials::Credentials;
pub use error::{Error, ErrorKind, Result};
pub use query::{Outcome, Query};
pub use route::Route;
pub use source::Source;
pub use token_file::default_token_file;
pub use tracker::{Builder, Tracker};
