//! The `otep` command on JSON Lines: what more threads give, and how much memory it takes.

use std::{
    fs::{self, File},
    io::{BufWriter, Write},
    ops::Range,
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    thread,
};

use anyhow::{Context, Result, ensure};

use crate::{
    corpus,
    table::{self, Target},
};

const GIGABYTE: usize = 1_000_000_000;

pub fn run(otep: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let file: PathBuf = write_lines(folder.path(), 0..40_000)?;
    let (megabytes, cores) =
        (fs::metadata(&file)?.len() as f64 / 1e6, thread::available_parallelism()?);
    for verb in ["validate", "convert"] {
        let with =
            |jobs: &str| finish(command(otep, verb).args(["--jobs", jobs]).arg(&file).spawn()?);
        let (all, one): (f64, f64) = table::race(|| with(&cores.to_string()), || with("1"))?;
        let figures: String = format!("{:.0} and {:.0} MB/s", megabytes / all, megabytes / one);
        let work: String = format!("`otep {verb}` on {cores} threads, against one");
        table::row(&work, one / all, "×", Target::AtLeast(1.7), &figures);
    }

    let lines: Vec<u8> = fs::read(&file)?;
    for verb in ["validate", "convert"] {
        let mut child: Child = command(otep, verb).stdin(Stdio::piped()).spawn()?;
        let mut peaks: Vec<f64> = Vec::new();
        for _ in 0..GIGABYTE.div_ceil(lines.len()) {
            child.stdin.as_mut().context("no pipe")?.write_all(&lines)?;
            peaks.push(peak_megabytes(&child)?);
        }
        finish(child)?;
        let (first, last) = peaks.first().zip(peaks.last()).context("no input")?;
        let figures: String = format!("{first:.1} MB after the first {megabytes:.0} MB");
        table::row(
            &format!("Peak memory of `otep {verb}` on 1 GB"),
            *last,
            " MB",
            Target::AtMost(100.0),
            &figures,
        );
    }
    Ok(())
}

/// Writes these timelines of the corpus to a file in `folder`.
pub fn write_lines(folder: &Path, indices: Range<usize>) -> Result<PathBuf> {
    let path: PathBuf = folder.join("corpus.jsonl");
    let mut file: BufWriter<File> = BufWriter::new(File::create(&path)?);
    indices.map(corpus::timeline).try_for_each(|line| writeln!(file, "{line}"))?;
    file.into_inner()?.sync_all()?;
    Ok(path)
}

pub fn command(otep: &Path, verb: &str) -> Command {
    let mut command = Command::new(otep);
    command.args([verb, "--quiet"]).stdout(Stdio::null());
    command
}

pub fn finish(mut child: Child) -> Result<()> {
    ensure!(child.wait()?.success(), "the command failed");
    Ok(())
}

fn peak_megabytes(child: &Child) -> Result<f64> {
    let status: String = fs::read_to_string(format!("/proc/{}/status", child.id()))
        .context("memory can be measured only on Linux")?;
    let peak: &str =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")).context("no peak")?;
    Ok(peak.trim_end_matches("kB").trim().parse::<f64>()? * 1024.0 / 1e6)
}
