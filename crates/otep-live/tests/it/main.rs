//! The crate against mocks on loopback.

#![allow(clippy::panic, clippy::unwrap_used, reason = "a test fails by panicking")]

mod aggregators;
mod credentials;
mod failures;
mod mock;
mod routes;
mod sources;
mod tokens;
