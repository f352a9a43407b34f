//! The shape of the tracker. It makes no calls yet.
#![allow(missing_docs, unused)]

use std::{path::PathBuf, time::Duration};

use crate::{Credentials, Error, Outcome, Query, Result};

pub fn default_token_file() -> Option<PathBuf> {
    None
}
#[derive(Debug, PartialEq, Eq)]
pub struct Source;
impl Source {
    pub fn all() -> &'static [Source] {
        &[]
    }
    pub fn find(name: &str) -> Option<&'static Source> {
        None
    }
    pub fn name(&self) -> &str {
        ""
    }
    pub fn title(&self) -> &str {
        ""
    }
    pub fn is_aggregator(&self) -> bool {
        false
    }
    pub fn batch_size(&self) -> usize {
        1
    }
    pub fn daily_quota(&self) -> Option<u32> {
        None
    }
    pub fn pause(&self) -> Duration {
        Duration::ZERO
    }
}
#[derive(Clone, Debug)]
pub struct Route;
impl Route {
    pub fn source(&self) -> &'static Source {
        &Source
    }
    pub fn number(&self) -> &str {
        ""
    }
    pub fn warning(&self) -> Option<&str> {
        None
    }
}
#[derive(Clone, Debug)]
pub struct Builder;
impl Builder {
    pub fn with_credentials(self, credentials: Credentials) -> Self {
        self
    }
    pub fn with_reader(self, reader: otep::Reader) -> Self {
        self
    }
    pub fn with_token_file(self, path: impl Into<PathBuf>) -> Self {
        self
    }
    pub fn with_timeout(self, timeout: Duration) -> Self {
        self
    }
    pub fn with_retries(self, retries: u32) -> Self {
        self
    }
    pub fn build(self) -> Result<Tracker> {
        Ok(Tracker)
    }
}
#[derive(Clone, Debug)]
pub struct Tracker;
impl Tracker {
    pub fn builder() -> Builder {
        Builder
    }
    pub fn route(&self, query: &Query) -> Result<Route> {
        Err(Error::invalid("no calls yet"))
    }
    pub fn batch_size(&self, source: &Source) -> usize {
        1
    }
    pub fn daily_quota(&self, source: &Source) -> Option<u32> {
        None
    }
    pub fn pause(&self, source: &Source) -> Duration {
        Duration::ZERO
    }
    pub async fn call_once(&self, routes: &[Route]) -> Result<Vec<Outcome>> {
        Err(Error::invalid("no calls yet"))
    }
    pub async fn track(&self, queries: &[Query]) -> Vec<Result<Outcome>> {
        Vec::new()
    }
}
