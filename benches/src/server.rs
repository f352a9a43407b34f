//! `otep serve`: reads as the store grows, and durable writes.

use std::{
    env,
    path::Path,
    process::Stdio,
    sync::atomic::{AtomicUsize, Ordering},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Result, anyhow};

use crate::{
    command::{command, finish, write_lines},
    corpus,
    http::{Connection, Server},
    table::{self, Target},
};

const CLIENTS: usize = 8;
const LOAD: Duration = Duration::from_secs(3);

pub fn run(otep: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let file = |name: &str| folder.path().join(name).display().to_string();
    let filled = |name: &str, count: usize| -> Result<(Server, f64)> {
        let lines = write_lines(folder.path(), 0..count)?;
        let import =
            || finish(command(otep, "import").args(["--db", &file(name)]).arg(lines).spawn()?);
        let seconds: f64 = table::seconds(import)?;
        Ok((Server::start(otep, &file(name))?, count as f64 / seconds))
    };
    let ((small, _), (large, imported)) =
        (filled("small.db", 10_000)?, filled("large.db", 100_000)?);

    let (mut to_small, mut to_large): (Connection, Connection) =
        (small.connect()?, large.connect()?);
    let (few, many): (f64, f64) = table::race(
        || (0..1000).try_for_each(|_| read(&mut to_small, 10_000)),
        || (0..1000).try_for_each(|_| read(&mut to_large, 100_000)),
    )?;
    let figures: String = format!("{:.0} and {:.0} µs", many * 1e3, few * 1e3);
    table::row(
        "Latency of a read among 100,000 timelines, against 10,000",
        many / few,
        "×",
        Target::AtMost(1.5),
        &figures,
    );

    let reads: f64 = rate(&large, |connection, _| read(connection, 100_000))?;
    let idle: f64 = rate(&large, |connection, _| connection.call(("GET /nothing", ""), "", "404"))?;
    let figures: String = format!("{reads:.0} and {idle:.0} requests a second");
    table::row(
        "Reads on SQLite, against a request that does no work",
        reads / idle,
        "×",
        Target::AtLeast(0.2),
        &figures,
    );

    table::fact(
        "`otep import` to SQLite",
        &format!("{imported:.0} timelines a second"),
        "100,000 timelines",
    );
    ingest(otep, "SQLite", &file("ingest.db"))?;
    if let Ok(cluster) = env::var("OTEP_TEST_POSTGRES") {
        return ingest(otep, "PostgreSQL", &format!("{cluster}/postgres"));
    }
    table::fact("Durable ingest on PostgreSQL", "not measured", "`OTEP_TEST_POSTGRES` is not set");
    Ok(())
}

fn read(connection: &mut Connection, stored: usize) -> Result<()> {
    let line: String =
        format!("GET /api/v1/otep/trackings/{}", corpus::number(fastrand::usize(..stored)));
    connection.call((&line, ""), "", "200")
}

fn ingest(otep: &Path, name: &str, database: &str) -> Result<()> {
    let token = command(otep, "token")
        .args(["create", "--db", database])
        .stdout(Stdio::piped())
        .output()?;
    let authorization: String =
        format!("authorization: Bearer {}\r\n", String::from_utf8(token.stdout)?.trim());
    let server: Server = Server::start(otep, database)?;
    let timelines: Vec<String> = (0..100).map(corpus::timeline).collect();
    let events: usize = timelines.iter().map(|text| text.matches("occurred_at").count()).sum();

    // Numbers that an earlier run stored would cost less.
    let first: usize = fastrand::usize(..usize::MAX / 4);
    let requests: f64 = rate(&server, |connection, index| {
        connection.call(
            ("POST /api/v1/otep/ingest", &authorization),
            &corpus::timeline(first + index),
            "200",
        )
    })?;
    let measured: String =
        format!("{:.0} events a second", requests * events as f64 / timelines.len() as f64);
    table::fact(
        &format!("Durable ingest on {name}"),
        &measured,
        &format!("{requests:.0} requests a second, each one timeline"),
    );
    Ok(())
}

/// Requests a second, with all clients at once. Each request is given a new index.
fn rate(
    server: &Server,
    request: impl Fn(&mut Connection, usize) -> Result<()> + Sync,
) -> Result<f64> {
    let connections: Vec<Connection> =
        (0..CLIENTS).map(|_| server.connect()).collect::<Result<_>>()?;
    let (count, start): (AtomicUsize, Instant) = (AtomicUsize::new(0), Instant::now());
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
