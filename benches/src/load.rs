//! Loads a server with several clients at once.

use std::{
    path::Path,
    process::Stdio,
    sync::atomic::{AtomicUsize, Ordering},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Result, anyhow};

use crate::{
    command::command,
    corpus,
    http::{Connection, Server},
};

const CLIENTS: usize = 8;
const LOAD: Duration = Duration::from_secs(3);

/// The header of a new write token for the store.
pub fn authorization(otep: &Path, database: &str) -> Result<String> {
    let mut create = command(otep, "token");
    let token = create.args(["create", "--db", database]).stdout(Stdio::piped()).output()?;
    Ok(format!("authorization: Bearer {}\r\n", String::from_utf8(token.stdout)?.trim()))
}

/// Durable writes a second, each of one new timeline.
pub fn ingest_rate(server: &Server, authorization: &str) -> Result<f64> {
    // Numbers that an earlier run stored would cost less.
    let first = fastrand::usize(..usize::MAX / 4);
    rate(server, |connection, index| {
        let head = ("POST /api/v1/otep/ingest", authorization);
        connection.call(head, &corpus::timeline(first + index), "200")
    })
}

/// Requests a second, with all clients at once. Each request is given a new index.
pub fn rate(
    server: &Server,
    request: impl Fn(&mut Connection, usize) -> Result<()> + Sync,
) -> Result<f64> {
    let connections: Vec<Connection> =
        (0..CLIENTS).map(|_| server.connect()).collect::<Result<_>>()?;
    let (count, start) = (AtomicUsize::new(0), Instant::now());
    let client = |mut connection: Connection| -> Result<()> {
        while start.elapsed() < LOAD {
            request(&mut connection, count.fetch_add(1, Ordering::Relaxed))?;
        }
        Ok(())
    };
    thread::scope(|scope| {
        let clients: Vec<_> =
            connections.into_iter().map(|own| scope.spawn(|| client(own))).collect();
        clients
            .into_iter()
            .try_for_each(|client| client.join().map_err(|_| anyhow!("a client failed"))?)
    })?;
    Ok(count.into_inner() as f64 / start.elapsed().as_secs_f64())
}
