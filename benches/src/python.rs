//! What reading from Python costs, against the same replies read from Rust.

use std::{
    fs,
    hint::black_box,
    io::{BufRead, BufReader, Write},
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use anyhow::{Context, Result, ensure};
use otep::Reader;

use crate::{corpus, table};

const DOCUMENTS: usize = 1000;

/// For each line of its input, it reads every reply and prints how many have a status.
const SCRIPT: &str = r#"
import json, sys, otep
with open(sys.argv[1], encoding="utf-8") as file:
    replies = json.load(file)
for _ in sys.stdin:
    count = sum(otep.read(text).timelines[0].current_status is not None for text in replies)
    print(count, flush=True)
"#;

pub fn run() -> Result<()> {
    let Some(wheel) = find_wheel() else {
        println!("There is no wheel in target/dist. Run `cargo xtask bindings` first.");
        return Ok(());
    };
    let folder = tempfile::tempdir()?;
    let python = install(&wheel, folder.path())?;
    table::head(&table::MIXED);
    for (carrier, reply) in corpus::REPLIES {
        let replies: Vec<String> = (0..DOCUMENTS).map(reply).collect();
        let file = folder.path().join("replies.json");
        fs::write(&file, serde_json::to_string(&replies)?)?;
        let (ours, rust) = race(&python, &file, &replies)?;

        let bytes = replies.iter().map(String::len).sum();
        let work = format!("Time to read {carrier} replies from Python, against Rust");
        let figures = format!("{} against {}", table::rate(bytes, ours), table::rate(bytes, rust));
        table::row(&[&work, &table::ratio(ours / rust), &figures]);
    }
    Ok(())
}

fn find_wheel() -> Option<PathBuf> {
    let dist = Path::new(env!("CARGO_MANIFEST_DIR")).join("../target/dist");
    let mut paths = fs::read_dir(dist).ok()?.flatten().map(|entry| entry.path());
    paths.find(|path| path.extension().is_some_and(|extension| extension == "whl"))
}

/// Makes a virtual environment with the wheel in it, and returns its interpreter.
fn install(wheel: &Path, folder: &Path) -> Result<PathBuf> {
    let made = Command::new("python3").args(["-m", "venv"]).arg(folder).status();
    ensure!(made.context("cannot run python3")?.success(), "cannot make a virtual environment");
    let python = folder.join("bin/python");
    let pip = ["-m", "pip", "install", "--quiet", "--no-index", "--disable-pip-version-check"];
    let status = Command::new(&python).args(pip).arg(wheel).status()?;
    ensure!(status.success(), "cannot install {}", wheel.display());
    Ok(python)
}

/// The seconds that Python and Rust take. One interpreter does all of Python's rounds.
fn race(python: &Path, file: &Path, replies: &[String]) -> Result<(f64, f64)> {
    let mut child = Command::new(python)
        .args(["-I", "-c", SCRIPT])
        .arg(file)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut orders = child.stdin.take().context("Python has no input")?;
    let mut answers = BufReader::new(child.stdout.take().context("Python has no output")?).lines();
    let seconds = table::race(
        || {
            writeln!(orders)?;
            let count = answers.next().context("Python stopped")??;
            ensure!(count == replies.len().to_string(), "Python read {count} of the replies");
            Ok(())
        },
        || read_all(replies),
    );
    // The end of its input stops it.
    drop(orders);
    child.wait()?;
    seconds
}

fn read_all(replies: &[String]) -> Result<()> {
    let reader = Reader::new();
    for text in replies {
        let reading = reader.read(black_box(text))?;
        let has_status = reading.timelines.first().is_some_and(|own| own.current_status.is_some());
        ensure!(has_status, "a wrong answer for {text}");
    }
    Ok(())
}
