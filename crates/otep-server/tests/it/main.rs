//! The server over real HTTP. With `OTEP_TEST_POSTGRES` set to a server's URL, each test gets a
//! database of its own there; otherwise it gets a SQLite file.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod advice;
mod api;
mod bridge;
mod budgets;
mod cancellations;
mod carriers;
mod changes;
mod client;
mod console;
mod database;
mod doors;
mod erase;
mod estimates;
mod files;
mod graphql;
mod hooks;
mod limits;
mod links;
mod oidc;
mod onerecord;
mod openapi;
mod otm;
mod pages;
mod polling;
mod postgres;
mod receiver;
mod records;
mod shipments;
mod store;
mod strangers;
mod subscriptions;
mod support;
mod upgrade;
mod watches;
mod webhooks;
