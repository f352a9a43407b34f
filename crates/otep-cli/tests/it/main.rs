//! The command, run as its users run it.

#![allow(clippy::expect_used, clippy::unwrap_used, reason = "a test fails by panicking")]

mod convert;
mod detect;
mod files;
#[cfg(all(feature = "server", unix))]
mod manual;
mod others;
#[cfg(all(feature = "server", unix))]
mod server;
#[cfg(feature = "live")]
mod track;

use std::{
    io::Write,
    path::PathBuf,
    process::{Command, Stdio},
};

struct Run {
    status: i32,
    out: String,
    err: String,
}

fn root() -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "../.."].iter().collect()
}

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_otep"));
    command.args(arguments).current_dir(root()).env("NO_COLOR", "1");
    // With a developer's own credentials, a test could call a real carrier.
    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("OTEP_") && !text.starts_with("OTEP_TEST_") {
            command.env_remove(&name);
        }
    }
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn otep(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut child = command(arguments).spawn().unwrap();
    // A wrong call ends before it reads anything.
    child.stdin.take().unwrap().write_all(input.as_ref()).ok();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

/// A timeline on one line, with one event.
fn line(number: &str, hour: u32, status: &str) -> String {
    let event = serde_json::json!({"occurred_at": format!("2026-06-10T{hour:02}:00:00Z"),
        "status_code": status, "source": {"type": "self_delivery"}});
    let subject = serde_json::json!({"tracking_number": number});
    format!(
        "{{\"otep_version\":\"0.1\",\"profile\":\"parcel\",\"subject\":{subject},\"events\":[{event}]}}\n"
    )
}
