//! `otep serve`.

use std::{io, time::Duration};

use anyhow::{Context, Result};
use otep::{Limits, Reader};
use otep_server::{Config, Issuer, Store};
use tokio::net::TcpListener;
use tracing::Level;

use super::args::Serve;
use crate::{commands::read::with_files, console::Console};

pub async fn run(args: &Serve, store: Store, console: &Console) -> Result<()> {
    let listener: TcpListener = TcpListener::bind(&args.listen).await.with_context(|| {
        format!("cannot listen on {} (choose another address with `--listen`)", args.listen)
    })?;
    let url: String = format!("http://{}", listener.local_addr()?);
    let router = otep_server::router(store, config(args, &url)?)?;
    let stop = stop_signal()?;

    let level: Level = if console.is_quiet() { Level::WARN } else { Level::INFO };
    tracing_subscriber::fmt()
        .json()
        .flatten_event(true)
        .with_target(false)
        .with_max_level(level)
        .log_internal_errors(false)
        .with_writer(io::stderr)
        .init();
    tracing::info!(url, "listening");
    otep_server::serve(listener, router, stop).await;
    tracing::info!("stopped");
    Ok(())
}

fn config(args: &Serve, url: &str) -> Result<Config> {
    let largest: usize = Limits::new().document_bytes.max(args.max_body.unwrap_or(0));
    let reader: Reader = Reader::new().with_limits(Limits::new().with_document_bytes(largest));
    let reader: Reader = args.timezone.iter().cloned().fold(reader, Reader::with_time_zone);
    let mut config: Config = Config::new().with_envelope(args.envelope).with_reader(with_files(
        reader,
        &args.crosswalk,
        &args.profile,
    )?);
    config = config
        .with_base_url(args.base_url.as_deref().unwrap_or(url))
        .with_publish_partner_events(args.publish_partner_events);
    for issuer in &args.oidc_issuer {
        let (name, keys) = issuer
            .split_once('=')
            .context("write `--oidc-issuer ISS=JWKS`, with the file or URL of the keys")?;
        config = config.with_issuer(Issuer::new(name, keys));
    }
    config = args.oidc_audience.iter().fold(config, Config::with_audience);
    config = args.rate_limit.into_iter().fold(config, Config::with_rate_limit);
    config = args.client_header.iter().fold(config, Config::with_client_header);
    config = args.max_body.into_iter().fold(config, Config::with_max_body);
    Ok(args.timeout.map(Duration::from_secs).into_iter().fold(config, Config::with_timeout))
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
