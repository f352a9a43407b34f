//! `otep serve`.

use std::{io, time::Duration};

use anyhow::{Context, Result};
use otep::{Limits, Reader};
use otep_server::{Config, Issuer, Store, Worker};
use tokio::{net::TcpListener, task::JoinSet};
use tracing::Level;

use super::{args::Serve, prune};
use crate::{console::Console, timelines::with_files};

pub async fn run(args: &Serve, store: Store, console: &Console) -> Result<()> {
    let listener = TcpListener::bind(&args.listen).await.with_context(|| {
        format!("cannot listen on {} (choose another address with `--listen`)", args.listen)
    })?;
    let url = format!("http://{}", listener.local_addr()?);
    let config = config(args, &url)?;
    let warnings = config.warnings();
    let router = otep_server::router(store.clone(), config.clone())?;
    let worker = Worker::new(store.clone(), config)?;
    let stop = stop_signal()?;

    start_log(console);
    tracing::info!(url, "listening");
    // The log starts only now, so that its first line has the address.
    for warning in warnings {
        tracing::warn!("{warning}");
    }
    if is_open_to_others(&args.database.db) {
        tracing::warn!("other users of this machine can read the store; `chmod 600` its files");
    }
    let mut background = JoinSet::new();
    background.spawn(worker.run(std::future::pending()));
    if let Some(age) = args.retain {
        background.spawn(prune::keep_pruning(store, age));
    }
    otep_server::serve(listener, router, stop).await;
    background.shutdown().await;
    tracing::info!("stopped");
    Ok(())
}

fn start_log(console: &Console) {
    let level = if console.is_quiet() { Level::WARN } else { Level::INFO };
    tracing_subscriber::fmt()
        .json()
        .flatten_event(true)
        .with_target(false)
        .with_max_level(level)
        .log_internal_errors(false)
        .with_writer(io::stderr)
        .init();
}

fn reader(args: &Serve) -> Result<Reader> {
    // A body that the server takes must not be too large for its reader.
    let largest = Limits::new().document_bytes.max(args.max_body.unwrap_or(0));
    let mut reader = Reader::new().with_limits(Limits::new().with_document_bytes(largest));
    if let Some(zone) = &args.timezone {
        reader = reader.with_time_zone(zone.clone());
    }
    with_files(reader, &args.crosswalk, &args.profile)
}

fn config(args: &Serve, url: &str) -> Result<Config> {
    let mut config = Config::new()
        .with_envelope(args.envelope)
        .with_reader(reader(args)?)
        .with_base_url(args.base_url.as_deref().unwrap_or(url))
        .with_publish_partner_events(args.publish_partner_events);
    for issuer in &args.oidc_issuer {
        let (name, keys) = issuer
            .split_once('=')
            .context("write `--oidc-issuer ISS=JWKS`, with the file or URL of the keys")?;
        config = config.with_issuer(Issuer::new(name, keys));
    }
    if let Some(path) = &args.subscriber_credentials {
        config.subscribers = super::subscription::read_credentials(path)?;
    }
    config.audience = args.oidc_audience.clone();
    config.client_header = args.client_header.clone();
    config.public_text = args.public_text;
    config.allow_private_webhooks = args.allow_private_webhooks;
    config.credentials = args.credentials.load()?;
    config.token_file = otep_live::default_token_file();
    config.poll_every = args.poll_every.unwrap_or(config.poll_every);
    config.workbench = !args.no_workbench;
    config.shop_name = args.shop_name.clone();
    config.shop_colour = args.shop_colour.clone();
    if let Some(path) = &args.shop_logo {
        let image = std::fs::read(path)
            .with_context(|| format!("cannot read {} for `--shop-logo`", path.display()))?;
        config.shop_logo = Some(image);
    }
    config.rate_limit = args.rate_limit.unwrap_or(config.rate_limit);
    config.max_body = args.max_body.unwrap_or(config.max_body);
    config.request_memory = args.request_memory.unwrap_or(config.request_memory);
    config.heavy_requests = args.heavy_requests.unwrap_or(config.heavy_requests);
    config.timeout = args.timeout.map_or(config.timeout, Duration::from_secs);
    config.key_lifetime = args.oidc_key_lifetime.map_or(config.key_lifetime, Duration::from_secs);
    Ok(config)
}

#[cfg(unix)]
fn is_open_to_others(file: &str) -> bool {
    use std::os::unix::fs::PermissionsExt;

    std::fs::metadata(file).is_ok_and(|file| file.permissions().mode() & 0o004 != 0)
}

#[cfg(not(unix))]
fn is_open_to_others(_: &str) -> bool {
    false
}

#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let (mut terminate, mut interrupt) =
        (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { tokio::signal::ctrl_c().await.unwrap_or_default() })
}
