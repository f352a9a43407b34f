//! `otep serve` on SQLite, against another build of it that `OTEP_BASELINE` names.

use std::path::Path;

use anyhow::Result;

use crate::{
    baseline,
    command::{command, finish, write_lines},
    corpus,
    http::Server,
    load::{authorization, ingest_rate, rate},
    table,
};

/// How many parcels are asked for again and again.
const TIMELINES: usize = 1000;

const ROUNDS: usize = 3;

struct Build {
    server: Server,
    token: String,
    /// The `if-none-match` header for each timeline, as a stranger sees it.
    tags: Vec<String>,
}

type Load = fn(&Build) -> Result<f64>;

const LOADS: [(&str, Load); 4] = [
    ("Repeated reads", |build| build.reads(|_| "", "200")),
    ("Repeated reads with a token", |build| build.reads(|_| &build.token, "200")),
    ("Reads that get 304", |build| build.reads(|index| &build.tags[index], "304")),
    ("Durable ingest", |build| ingest_rate(&build.server, &build.token)),
];

pub fn run(otep: &Path) -> Result<()> {
    let Some(baseline) = baseline::path() else { return Ok(()) };
    let folder = tempfile::tempdir()?;
    let timelines = write_lines(folder.path(), TIMELINES, corpus::timeline)?;
    let ours = Build::start(otep, &folder.path().join("ours.db"), &timelines)?;
    let theirs = Build::start(&baseline, &folder.path().join("baseline.db"), &timelines)?;

    table::head(&["Work", "Speed against the baseline", "Requests a second"]);
    for (work, load) in LOADS {
        let (mut our_best, mut their_best) = (0.0_f64, 0.0_f64);
        for _ in 0..ROUNDS {
            our_best = our_best.max(load(&ours)?);
            their_best = their_best.max(load(&theirs)?);
        }
        let figures = format!("{our_best:.0} and {their_best:.0}");
        table::row(&[work, &table::ratio(our_best / their_best), &figures]);
    }
    Ok(())
}

impl Build {
    fn start(otep: &Path, database: &Path, timelines: &Path) -> Result<Self> {
        let database = database.display().to_string();
        finish(command(otep, "import").args(["--db", &database]).arg(timelines).spawn()?)?;
        let token = authorization(otep, &database)?;
        let server = Server::start(otep, &database)?;
        let mut connection = server.connect()?;
        let mut tags = Vec::new();
        for index in 0..TIMELINES {
            tags.push(format!("if-none-match: {}\r\n", connection.etag(&read_line(index))?));
        }
        Ok(Self { server, token, tags })
    }

    fn reads<'h>(&self, headers: impl Fn(usize) -> &'h str + Sync, status: &str) -> Result<f64> {
        rate(&self.server, |connection, count| {
            let index = count % TIMELINES;
            connection.call((&read_line(index), headers(index)), "", status)
        })
    }
}

fn read_line(index: usize) -> String {
    format!("GET /api/v1/otep/trackings/{}", corpus::number(index))
}
