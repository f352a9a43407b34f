//! `otep subscription`, and the file of `serve --subscriber-credentials`.

use std::path::Path;

use anyhow::{Context, Result};
use clap::{Args, Subcommand};
use otep_server::{ErrorKind, RequestStatus, Store, Subscriber, Subscription, Topic};

use crate::{
    console::{Console, Status, printable},
    output::print,
    table::{self, plain},
};

#[derive(Subcommand)]
pub enum Command {
    /// List the requests, the newest first: id, status, topic and subscriber
    List {
        /// Only those that wait for your decision
        #[arg(long)]
        pending: bool,
    },
    /// Accept a pending request. The partner hears only of objects that `otep grant` lets it read
    Accept(Request),
    /// Refuse a pending request
    Reject(Request),
    /// End a subscription
    Revoke(Request),
}

#[derive(Args)]
pub struct Request {
    /// The action request's id or IRI
    id: String,
}

pub async fn run(store: &Store, command: Command, console: &mut Console) -> Result<()> {
    let (request, status) = match command {
        Command::List { pending } => return list(store, pending, console).await,
        Command::Accept(request) => (request, RequestStatus::Accepted),
        Command::Reject(request) => (request, RequestStatus::Rejected),
        Command::Revoke(request) => (request, RequestStatus::Revoked),
    };
    let id = request.id.trim().rsplit('/').next().unwrap_or_default();
    match store.set_subscription_status(id, status).await {
        Ok(Some(subscription)) if status == RequestStatus::Accepted => console.summary(format!(
            "accepted; notifications go to {}, for what `otep grant` lets the subscriber read",
            subscription.url
        )),
        Ok(Some(_)) => console.summary(status),
        Ok(None) => {
            let message = "there is no such request; `otep subscription list` shows their ids";
            console.error(Status::BadInput, message);
        }
        Err(error) if error.kind() == ErrorKind::Invalid => console.error(Status::BadInput, error),
        Err(error) => return Err(error.into()),
    }
    Ok(())
}

async fn list(store: &Store, only_pending: bool, console: &Console) -> Result<()> {
    let mut rows = Vec::new();
    for subscription in store.subscriptions().await? {
        let status = status_word(&subscription);
        if only_pending && status != RequestStatus::Pending.as_str() {
            continue;
        }
        let topic = match &subscription.topic {
            Topic::Object(id) => printable(id),
            Topic::Class(name) => format!("every {name}"),
            other => format!("{other:?}"),
        };
        let Subscription { id, subscriber, .. } = subscription;
        rows.push(vec![plain(id), plain(status), plain(topic), plain(printable(subscriber))]);
    }
    if rows.is_empty() {
        console.summary(if only_pending { "no request is pending" } else { "no subscriptions" });
    }
    print(&table::render(rows))
}

fn status_word(subscription: &Subscription) -> &'static str {
    let is_open = matches!(subscription.status, RequestStatus::Pending | RequestStatus::Accepted);
    if is_open && subscription.has_expired() { "expired" } else { subscription.status.as_str() }
}

pub fn read_credentials(path: &Path) -> Result<Vec<Subscriber>> {
    let complaint = format!("cannot read {} for `--subscriber-credentials`", path.display());
    let text = std::fs::read_to_string(path).context(complaint.clone())?;
    Subscriber::from_json(&text).context(complaint)
}
