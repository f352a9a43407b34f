//! The `otep` command on one thread, against another build of it that `OTEP_BASELINE` names.

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use anyhow::Result;

use crate::{
    command::{command, finish, write_lines},
    corpus, table,
};

/// Enough that starting the process takes no part worth counting.
const DOCUMENTS: usize = 5000;

const FORMATS: [&str; 9] =
    ["otep", "epcis", "onerecord", "otlp", "otm", "uncefact", "sensorthings", "aftership", "csv"];

struct Builds<'a> {
    ours: &'a Path,
    baseline: &'a Path,
}

/// The other build. If there is none, this says so.
pub fn path() -> Option<PathBuf> {
    let path = env::var_os("OTEP_BASELINE").map(PathBuf::from);
    if path.is_none() {
        println!("Not measured: set `OTEP_BASELINE` to the absolute path of another `otep`.");
    }
    path
}

pub fn run(otep: &Path) -> Result<()> {
    let Some(baseline) = path() else { return Ok(()) };
    let builds = Builds { ours: otep, baseline: &baseline };
    let folder = tempfile::tempdir()?;
    table::head(&["Work", "Speed against the baseline", "This build reads", "The baseline reads"]);

    let timelines = write_lines(folder.path(), DOCUMENTS, corpus::timeline)?;
    builds.compare("Validate", "validate", &[], &timelines)?;
    for format in FORMATS {
        builds.compare(
            &format!("Convert to `{format}`"),
            "convert",
            &["--to", format],
            &timelines,
        )?;
    }
    for (carrier, reply) in corpus::REPLIES {
        let replies = write_lines(folder.path(), DOCUMENTS, reply)?;
        builds.compare(&format!("Convert {carrier} replies"), "convert", &[], &replies)?;
    }
    Ok(())
}

impl Builds<'_> {
    fn compare(&self, work: &str, verb: &str, options: &[&str], file: &Path) -> Result<()> {
        let run = |otep| {
            finish(command(otep, verb).args(["--jobs", "1"]).args(options).arg(file).spawn()?)
        };
        let (ours, baseline) = table::race(|| run(self.ours), || run(self.baseline))?;
        let bytes = fs::metadata(file)?.len().try_into()?;
        let ratio = table::ratio(baseline / ours);
        table::row(&[work, &ratio, &table::rate(bytes, ours), &table::rate(bytes, baseline)]);
        Ok(())
    }
}
