//! A receiver of webhooks on loopback, which answers as a test tells it to.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU16, Ordering},
    },
    time::Duration,
};

use axum::http::{HeaderMap, StatusCode};
use serde_json::Value;
use tokio::{net::TcpListener, sync::mpsc};

/// In the place of a status: it never answers.
pub const HANG: u16 = 0;

pub struct Receiver {
    pub url: String,
    status: Arc<AtomicU16>,
    requests: mpsc::UnboundedReceiver<Received>,
}

pub struct Received {
    pub headers: HeaderMap,
    pub body: String,
}

impl Receiver {
    pub async fn start(status: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}/hook", listener.local_addr().unwrap());
        let status = Arc::new(AtomicU16::new(status));
        let (sender, requests) = mpsc::unbounded_channel();
        let answer = Arc::clone(&status);
        let app = axum::Router::new().fallback(async move |headers: HeaderMap, body: String| {
            let status = StatusCode::from_u16(answer.load(Ordering::SeqCst));
            sender.send(Received { headers, body }).ok();
            let Ok(status) = status else { return std::future::pending().await };
            (status, [("location", "/elsewhere")])
        });
        tokio::spawn(otep_server::serve(listener, app, std::future::pending()));
        Self { url, status, requests }
    }

    pub fn answer_with(&self, status: u16) {
        self.status.store(status, Ordering::SeqCst);
    }

    pub async fn next(&mut self) -> Received {
        tokio::time::timeout(Duration::from_secs(90), self.requests.recv()).await.unwrap().unwrap()
    }

    pub fn has_no_more(&self) -> bool {
        self.requests.is_empty()
    }
}

impl Received {
    pub fn header(&self, name: &str) -> &str {
        self.headers[name].to_str().unwrap()
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }
}
