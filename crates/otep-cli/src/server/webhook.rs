//! `otep webhook`.

use anyhow::Result;
use clap::Subcommand;
use otep::Format;
use otep_server::{FailedDelivery, NewWebhook, Store, Webhook};

use super::list::json_lines;
use crate::{
    console::{Console, DIM, ERROR, Status, counted},
    output::print,
    settings::Settings,
    table::{self, Cell, plain},
};

#[derive(Subcommand)]
pub enum Command {
    /// Add an endpoint, and print the secret that its webhooks are signed with
    Add {
        /// Where to POST
        url: String,
        /// Send only when a shipment is new or its state changes, and not for every event
        #[arg(long)]
        state_changes: bool,
        /// The format of the body's data
        #[arg(long, visible_alias = "format", value_name = "FORMAT", default_value = "otep")]
        to: Format,
        /// An option of that format
        #[arg(long, value_name = "KEY=VALUE")]
        set: Vec<String>,
    },
    /// List the endpoints
    List,
    /// Remove an endpoint, and what it was yet to get
    Remove {
        /// Its id or its URL
        webhook: String,
    },
    /// List the deliveries that have failed, and have not arrived since
    Failures {
        /// Print JSON Lines
        #[arg(long)]
        json: bool,
    },
    /// Try failed deliveries again now, and enable endpoints that answered 410
    Retry {
        /// Only this delivery, or those of the endpoint with this id or URL
        id: Option<String>,
    },
}

pub async fn run(store: &Store, command: Command, console: &mut Console) -> Result<()> {
    match command {
        Command::Add { url, state_changes, to, set } => {
            let mut webhook =
                NewWebhook::new(url).with_only_state_changes(state_changes).with_format(to);
            webhook.options = Settings::new(None, &set)?.options;
            print(&format!("{}\n", store.add_webhook(&webhook).await?))?;
            console.summary("added the webhook; keep its secret, which is not shown again");
        }
        Command::List => print(&table::render(store.webhooks().await?.iter().map(webhook_row)))?,
        Command::Remove { webhook } => {
            if !store.remove_webhook(&webhook).await? {
                let message = "there is no such webhook; `otep webhook list` shows their ids";
                console.error(Status::BadInput, message);
            }
        }
        Command::Failures { json } => {
            let failed = store.failed_deliveries().await?;
            let text = if json {
                json_lines(&failed)?
            } else {
                table::render(failed.iter().map(failure_row))
            };
            print(&text)?;
            console.summary(counted(failed.len(), "failure"));
        }
        Command::Retry { id } => {
            let count = usize::try_from(store.retry_deliveries(id.as_deref()).await?)?;
            console.summary(format!("{} will be sent again", counted(count, "message")));
        }
    }
    Ok(())
}

fn webhook_row(webhook: &Webhook) -> Vec<Cell> {
    let Webhook { id, settings, pending, given_up, .. } = webhook;
    vec![
        plain(id),
        plain(&settings.url),
        plain(if settings.only_state_changes { "changes of state" } else { "every event" }),
        plain(settings.format),
        plain(format!("{pending} pending, {given_up} given up")),
        (ERROR, if webhook.is_disabled { "disabled by a 410" } else { "" }.to_owned()),
    ]
}

fn failure_row(failed: &FailedDelivery) -> Vec<Cell> {
    let next = match failed.next_attempt {
        Some(at) => (DIM, format!("next at {}", at.to_datetime().format("%Y-%m-%d %H:%M UTC"))),
        None => (ERROR, "given up".to_owned()),
    };
    vec![
        plain(&failed.id),
        plain(&failed.url),
        plain(failed.tracking_number.as_deref().unwrap_or_default()),
        next,
        plain(&failed.error),
    ]
}
