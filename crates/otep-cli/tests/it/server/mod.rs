//! `otep serve` as a process. Tests that need PostgreSQL or Chromium are ignored unless asked for.

use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
};

use otep_client::Client;
use serde_json::Value;

use crate::{command, otep};

mod browser;
#[allow(dead_code, reason = "the server's own tests use the rest")]
#[path = "../../../../otep-server/tests/it/carriers.rs"]
mod carriers;
mod commands;
mod console;
#[allow(dead_code, reason = "the server's own tests use the rest")]
#[path = "../../../../otep-server/tests/it/database.rs"]
mod database;
mod durability;
#[cfg(target_os = "linux")]
mod resources;
mod subscriptions;
mod watches;
mod webhooks;

struct Running {
    process: Child,
    url: String,
}

fn serve(db: &str) -> Running {
    start(command(&["serve", "--db", db, "--listen", "127.0.0.1:0", "--rate-limit", "0"]))
}

fn start(mut server: Command) -> Running {
    let mut process = server.stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(process.stderr.take().unwrap()).lines().map_while(Result::ok);
    let first = log.next().unwrap();
    let url =
        serde_json::from_str::<Value>(&first).expect(&first)["url"].as_str().unwrap().to_owned();
    std::thread::spawn(|| log.count());
    Running { process, url }
}

fn token(db: &str) -> String {
    otep(&["token", "create", "--db", db], "").out.trim().to_owned()
}

/// JSON without the times that the store gave its events.
fn unrecorded(json: &str) -> String {
    let mut parts = json.split(r#""recorded_at":"#);
    let mut rest = parts.next().unwrap().to_owned();
    for part in parts {
        rest.push_str(part.split_once(',').unwrap().1);
    }
    rest
}

impl Running {
    fn client(&self, token: &str) -> Client {
        Client::builder(&self.url).with_token(token).with_retries(0).build().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}
