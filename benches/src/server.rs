//! `otep serve`: reads as the store grows, and durable writes.

use std::{env, path::Path};

use anyhow::Result;

use crate::{
    command::{command, finish, write_lines},
    corpus,
    http::{Connection, Server},
    load::{authorization, ingest_rate, rate},
    table,
};

const FILTERS: [&str; 4] =
    ["state=in_transit", "carrier=ups&state=returning", "idle_for=3d", "q=4711"];

pub fn run(otep: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (small, small_token, _) = filled_server(otep, folder.path(), 10_000)?;
    let (large, large_token, imported) = filled_server(otep, folder.path(), 100_000)?;
    table::head(&table::MIXED);

    let mut to_small = small.connect()?;
    let mut to_large = large.connect()?;
    let (few, many) = table::race(
        || (0..1000).try_for_each(|_| read(&mut to_small, 10_000)),
        || (0..1000).try_for_each(|_| read(&mut to_large, 100_000)),
    )?;
    table::row(&[
        "Latency of a read among 100,000 timelines, against 10,000",
        &table::ratio(many / few),
        &format!("{:.0} and {:.0} µs", many * 1e3, few * 1e3),
    ]);

    for filter in FILTERS {
        let line = format!("GET /api/v1/otep/trackings?limit=20&{filter}");
        let (few, many) = table::race(
            || (0..100).try_for_each(|_| to_small.call((&line, &small_token), "", "200")),
            || (0..100).try_for_each(|_| to_large.call((&line, &large_token), "", "200")),
        )?;
        table::row(&[
            &format!("A page of 20 with `{filter}`, likewise"),
            &table::ratio(many / few),
            &format!("{:.0} and {:.0} µs", many * 1e4, few * 1e4),
        ]);
    }

    let reads = rate(&large, |connection, _| read(connection, 100_000))?;
    let idle = rate(&large, |connection, _| connection.call(("GET /nothing", ""), "", "404"))?;
    table::row(&[
        "Reads on SQLite, against a request that does no work",
        &table::ratio(reads / idle),
        &format!("{reads:.0} and {idle:.0} requests a second"),
    ]);

    let imported = format!("{imported:.0} timelines a second");
    table::row(&["`otep import` to SQLite", &imported, "100,000 timelines"]);
    ingest(otep, "SQLite", &folder.path().join("ingest.db").display().to_string())?;
    if let Ok(cluster) = env::var("OTEP_TEST_POSTGRES") {
        return ingest(otep, "PostgreSQL", &format!("{cluster}/postgres"));
    }
    table::row(&[
        "Durable ingest on PostgreSQL",
        "not measured",
        "`OTEP_TEST_POSTGRES` is not set",
    ]);
    Ok(())
}

/// A server on a new store of `count` timelines, its token's header, and how many of them were imported a second.
fn filled_server(otep: &Path, folder: &Path, count: usize) -> Result<(Server, String, f64)> {
    let database = folder.join(format!("{count}.db")).display().to_string();
    let lines = write_lines(folder, count, corpus::timeline)?;
    let seconds = table::seconds(|| {
        finish(command(otep, "import").args(["--db", &database]).arg(lines).spawn()?)
    })?;
    Ok((Server::start(otep, &database)?, authorization(otep, &database)?, count as f64 / seconds))
}

fn read(connection: &mut Connection, stored: usize) -> Result<()> {
    let line = format!("GET /api/v1/otep/trackings/{}", corpus::number(fastrand::usize(..stored)));
    connection.call((&line, ""), "", "200")
}

fn ingest(otep: &Path, name: &str, database: &str) -> Result<()> {
    let token = authorization(otep, database)?;
    let server = Server::start(otep, database)?;
    let timelines: Vec<String> = (0..100).map(corpus::timeline).collect();
    let events: usize = timelines.iter().map(|text| text.matches("occurred_at").count()).sum();

    let requests = ingest_rate(&server, &token)?;
    let measured =
        format!("{:.0} events a second", requests * events as f64 / timelines.len() as f64);
    table::row(&[
        &format!("Durable ingest on {name}"),
        &measured,
        &format!("{requests:.0} requests a second, each one timeline"),
    ]);
    Ok(())
}
