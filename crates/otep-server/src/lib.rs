//! A durable store of tracking events, and its HTTP APIs as a router that you can mount.
//!
//! ```no_run
//! # async fn example() -> Result<(), Box<dyn std::error::Error>> {
//! use otep_server::{Config, Store};
//!
//! let store = Store::open("otep.db").await?;
//! let tracking = otep_server::router(store, Config::new().with_rate_limit(20))?;
//! let app = axum::Router::new().nest("/tracking", tracking);
//!
//! let listener = tokio::net::TcpListener::bind("127.0.0.1:8080").await?;
//! otep_server::serve(listener, app, std::future::pending()).await;
//! # Ok(())
//! # }
//! ```

mod advice;
mod api;
mod app;
mod budget;
mod config;
mod console;
mod error;
mod http;
mod intake;
mod middleware;
mod monitoring;
mod onerecord;
mod ontology;
mod openapi;
mod otm;
mod pages;
mod payload;
mod projecting;
mod read_options;
mod reports;
mod router;
mod serve;
mod store;
mod subscriber;
mod worker;

pub use config::{Config, Issuer};
pub use error::{Error, ErrorKind, Result};
pub use otep_live::Credentials;
pub use router::router;
pub use serve::serve;
pub use store::{
    Access, Change, ChangeKind, Changes, Erased, Export, FailedDelivery, Grant, Grantee, NewWatch,
    NewWebhook, Page, Permission, RequestStatus, Shipment, ShipmentFilter, StopReason, Store,
    Subscription, Token, Topic, Watch, Webhook,
};
pub use subscriber::Subscriber;
pub use worker::Worker;
