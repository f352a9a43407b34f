//! The server's commands and their flags.

use std::{path::PathBuf, time::Duration};

use clap::{Args, Subcommand};
use otep::{State, Zone};
use otep_server::Permission;

use crate::{args::Reading, credentials::CredentialsFile};

#[derive(Subcommand)]
pub enum Command {
    /// Serve the APIs and the tracking pages
    #[command(after_help = "\
Examples:
  otep serve
  otep serve --db postgres://otep@localhost/otep --listen 0.0.0.0:8080")]
    Serve(Serve),
    /// Store any readable input. Importing it again changes nothing
    #[command(
        after_help = "Examples:\n  otep import replies/*.json\n  otep import backup.jsonl --db new.db"
    )]
    Import(Import),
    /// List the stored shipments, with the newest scan first
    #[command(after_help = "\
Examples:
  otep list --state needs_attention
  otep list --carrier ups --idle-for 3d
  otep list --late --json")]
    List(List),
    /// Print what has changed in the store, as JSON Lines
    #[command(after_help = "Examples:\n  otep changes\n  otep changes --cursor 1200")]
    Changes {
        /// Start after the change that has this cursor
        #[arg(long)]
        cursor: Option<String>,
        #[command(flatten)]
        database: Database,
    },
    /// Print every stored timeline as JSON Lines, which import again
    #[command(after_help = "Examples:\n  otep export -o backup.jsonl")]
    Export {
        #[command(flatten)]
        database: Database,
        /// Write to this file, which is replaced only once all is written
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Remove all that is stored under a tracking number, for good
    #[command(after_help = "Examples:\n  otep erase 1Z999AA10123456784")]
    Erase {
        /// The tracking number
        number: String,
        /// Erase nothing, and let the OTM API take this number's erased consignments again
        #[arg(long)]
        lift: bool,
        #[command(flatten)]
        database: Database,
    },
    /// Erase the shipments that have had no scan for a long time
    #[command(after_help = "Examples:\n  otep prune --older-than 90d --dry-run")]
    Prune {
        /// The age of the newest scan, as in 90d or 36h
        #[arg(long, value_name = "AGE", value_parser = age_to_erase)]
        older_than: Duration,
        /// Erase nothing, and say how many would go
        #[arg(long)]
        dry_run: bool,
        #[command(flatten)]
        database: Database,
    },
    /// Derive the list of shipments from the stored events again
    #[command(after_help = "Examples:\n  otep rebuild --db otep.db")]
    Rebuild {
        #[command(flatten)]
        database: Database,
    },
    /// Copy a SQLite store as it is at one moment, while servers go on running
    #[command(after_help = "Examples:\n  otep backup monday.db --db otep.db")]
    Backup {
        /// The copy, which is a store of its own. A file that exists is never replaced
        file: PathBuf,
        #[command(flatten)]
        database: Database,
    },
    /// Make, list and revoke access tokens
    #[command(
        after_help = "Examples:\n  TOKEN=$(otep token create --name shop)\n  otep token list\n  otep token revoke 3f9a1c07be52"
    )]
    Token {
        #[command(subcommand)]
        command: Token,
        #[command(flatten)]
        database: Database,
    },
    /// Manage the numbers that `serve` polls
    #[command(after_help = "\
Examples:
  otep watch add 1Z999AA10123456784
  otep watch add - --carrier dhl < numbers.txt
  otep watch list")]
    Watch {
        #[command(subcommand)]
        command: super::watch::Command,
        #[command(flatten)]
        database: Database,
    },
    /// List, accept, reject and revoke ONE Record partners' subscriptions
    #[command(after_help = "\
Examples:
  otep subscription list --pending
  otep subscription accept 0b8f6c1e-52d7-4c0a-9a53-7e1d2f4b6a90")]
    Subscription {
        #[command(subcommand)]
        command: super::subscription::Command,
        #[command(flatten)]
        database: Database,
    },
    /// Manage the endpoints that `serve` tells of every change
    #[command(after_help = "\
Examples:
  SECRET=$(otep webhook add https://shop.example.com/parcels)
  otep webhook add https://erp.example.com/epcis --state-changes --to epcis
  otep webhook failures")]
    Webhook {
        #[command(subcommand)]
        command: super::webhook::Command,
        #[command(flatten)]
        database: Database,
    },
    /// Say what ONE Record partners may do with a logistics object
    #[command(after_help = "\
Examples:
  otep grant add SR123 read-events post-events --to https://1r.example.com/logistics-objects/acme
  otep grant add SR123 read-object --to-all
  otep grant list")]
    Grant {
        #[command(subcommand)]
        command: Grant,
        #[command(flatten)]
        database: Database,
    },
}

#[derive(Subcommand)]
pub enum Grant {
    /// Give permissions
    Add(Grants),
    /// Take permissions away
    Remove(Grants),
    /// List every grant
    List,
}

#[derive(Args)]
pub struct Grants {
    /// The object's IRI or id. A timeline's own Piece has its tracking number as its id
    pub object: String,
    /// read-object, read-events or post-events
    #[arg(required = true, value_name = "PERMISSION")]
    pub permissions: Vec<Permission>,
    /// The organisation, as its tokens name it in logistics_agent_uri
    #[arg(long, value_name = "IRI", required_unless_present = "to_all")]
    pub to: Option<String>,
    /// Every caller with a valid token from a trusted issuer
    #[arg(long, conflicts_with = "to")]
    pub to_all: bool,
}

#[derive(Args)]
pub struct Database {
    /// The store: a file path, or a postgres:// URL
    #[arg(
        long,
        value_name = "DB",
        default_value = "otep.db",
        env = "OTEP_DB",
        hide_env_values = true,
        global = true
    )]
    pub db: String,
}

#[derive(Args)]
pub struct Import {
    /// JSON, JSON Lines, XML or CSV. `-` or none means standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub database: Database,
    /// Name OTM's resource, as in resource=trips, where it cannot be detected
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct List {
    /// Only this state, or any of several, as in needs_attention,returning
    #[arg(long, value_delimiter = ',')]
    pub state: Vec<State>,
    /// Only this carrier, by its code or name
    #[arg(long)]
    pub carrier: Option<String>,
    /// Only this tracking number, order id or external number, however it is typed
    #[arg(long, value_name = "ID")]
    pub search: Option<String>,
    /// Only those that have not ended, and have had no scan for this long, as in 3d
    #[arg(long, value_name = "AGE", value_parser = age)]
    pub idle_for: Option<Duration>,
    /// Only those whose estimate of delivery has passed
    #[arg(long)]
    pub late: bool,
    /// Print at most this many
    #[arg(long, value_name = "N")]
    pub limit: Option<usize>,
    /// Print JSON Lines
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub database: Database,
}

#[derive(Subcommand)]
pub enum Token {
    /// Make a token, and print it. It cannot be shown again
    Create {
        /// Let it read everything, and write nothing
        #[arg(long)]
        read_only: bool,
        /// What it is for
        #[arg(long, default_value = "")]
        name: String,
    },
    /// List the tokens by their ids
    List,
    /// Revoke a token, at once and on every server
    Revoke {
        /// The token, or its id
        token: String,
    },
}

#[derive(Args)]
pub struct Serve {
    #[command(flatten)]
    pub database: Database,
    /// The address to listen on. With port 0, the log tells the port
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080")]
    pub listen: String,
    /// Erase shipments once their newest scan is this old, as in 90d [default: keep them]
    #[arg(long, value_name = "AGE", value_parser = age_to_erase)]
    pub retain: Option<Duration>,
    /// Let webhooks and ONE Record notifications go to loopback and private addresses
    #[arg(long)]
    pub allow_private_webhooks: bool,
    /// The usual time between two polls of a watched number, as in 30m or 500ms [default: 30m]
    #[arg(long, value_name = "TIME", value_parser = age)]
    pub poll_every: Option<Duration>,
    #[command(flatten)]
    pub credentials: CredentialsFile,
    /// Wrap timelines as {"result", "format", "data"}, as the protocol's publisher does
    #[arg(long)]
    pub envelope: bool,
    /// Show descriptions and facilities' names to callers with no token. Only for data that you know to be clean
    #[arg(long)]
    pub public_text: bool,
    /// Do not serve /workbench, where anyone can convert a small payload
    #[arg(long)]
    pub no_workbench: bool,
    /// The name at the top of the tracking page
    #[arg(long, value_name = "NAME", help_heading = "Tracking page")]
    pub shop_name: Option<String>,
    /// The logo beside it: a PNG, JPEG, GIF, WebP or SVG file of at most 1 MiB
    #[arg(long, value_name = "FILE", help_heading = "Tracking page")]
    pub shop_logo: Option<PathBuf>,
    /// The page's colour, as in '#0a7d55'. Text and buttons get a shade of it that can be read
    #[arg(long, visible_alias = "shop-color", value_name = "HEX", help_heading = "Tracking page")]
    pub shop_colour: Option<String>,
    /// The URL that clients use, from which IRIs are built [default: the listening address]
    #[arg(long, value_name = "URL", help_heading = "Partners")]
    pub base_url: Option<String>,
    /// Trust the OIDC tokens that have this iss. JWKS is the file or URL of its keys
    #[arg(long, value_name = "ISS=JWKS", help_heading = "Partners")]
    pub oidc_issuer: Vec<String>,
    /// The aud that those tokens must have
    #[arg(long, value_name = "AUD", help_heading = "Partners")]
    pub oidc_audience: Option<String>,
    /// How long an issuer's keys are trusted while they cannot be fetched again [default: 900]
    #[arg(long, value_name = "SECONDS", help_heading = "Partners", value_parser = clap::value_parser!(u64).range(1..=604_800))]
    pub oidc_key_lifetime: Option<u64>,
    /// A JSON file with the token, or the OAuth client, that each ONE Record subscriber's server wants
    #[arg(long, value_name = "FILE", help_heading = "Partners")]
    pub subscriber_credentials: Option<PathBuf>,
    /// Show events that came through ONE Record or OTM in anonymous reads too
    #[arg(long, help_heading = "Partners")]
    pub publish_partner_events: bool,
    /// Requests a second for each client that has no token. 0 turns the limit off [default: 100]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub rate_limit: Option<u32>,
    /// The header in which your proxy gives the client's address, such as X-Forwarded-For
    #[arg(long, value_name = "NAME", help_heading = "Limits")]
    pub client_header: Option<String>,
    /// The largest request body, in bytes or as in 32M [default: 16M]
    #[arg(long, value_name = "SIZE", help_heading = "Limits", value_parser = crate::args::size)]
    pub max_body: Option<usize>,
    /// The memory that one request may take. It also bounds the size of a timeline [default: 160M]
    #[arg(long, value_name = "SIZE", help_heading = "Limits", value_parser = crate::args::size)]
    pub request_memory: Option<usize>,
    /// How many requests may take that much at once [default: 1]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub heavy_requests: Option<usize>,
    /// The longest that a request may take [default: 30]
    #[arg(long, value_name = "SECONDS", help_heading = "Limits", value_parser = clap::value_parser!(u64).range(1..=86_400))]
    pub timeout: Option<u64>,
    /// The zone of ingested times that have no offset
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true, help_heading = "Reading")]
    pub timezone: Option<Zone>,
    /// Add rules for a source's codes, or describe a new source
    #[arg(long, value_name = "FILE", help_heading = "Reading")]
    pub crosswalk: Vec<PathBuf>,
    /// Load the status codes of another profile
    #[arg(long, value_name = "FILE", help_heading = "Reading")]
    pub profile: Vec<PathBuf>,
}

fn age(text: &str) -> Result<Duration, String> {
    humantime::parse_duration(text)
        .map_err(|_| "write a number and its unit, as in 90d, 36h or 30min".to_owned())
}

/// Whoever writes `6m` for six months must not lose all but six minutes.
fn age_to_erase(text: &str) -> Result<Duration, String> {
    if text.trim().strip_suffix('m').is_some_and(|count| count.trim().parse::<f64>().is_ok()) {
        return Err("`m` is unclear; write `months` or `min`".to_owned());
    }
    age(text)
}
