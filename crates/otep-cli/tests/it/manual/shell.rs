//! A bash process that runs one page's commands, and keeps them on loopback.

use std::{
    env, fs,
    io::{self, BufRead, BufReader, Write},
    net::TcpListener,
    os::unix::fs::symlink,
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    sync::LazyLock,
    thread,
};

use tempfile::TempDir;

use crate::root;

/// Each program's name in `prelude.sh`, and the address that the manual gives it.
const ADDRESSES: [(&str, &str); 2] = [("server", "127.0.0.1:8080"), ("carrier", "127.0.0.1:8900")];

/// A proxy that hangs up on everyone, so that a call to a real carrier fails before it leaves.
static DEAD_END: LazyLock<String> = LazyLock::new(|| {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    thread::spawn(move || listener.incoming().for_each(drop));
    url
});

static MOCK_CARRIER: LazyLock<PathBuf> = LazyLock::new(|| {
    let path = programs().join("examples/mock_carrier");
    // `cargo test` builds the examples, unless it is told which tests to build.
    if !path.exists() {
        let mut build = Command::new(env!("CARGO"));
        build.args(["build", "--workspace", "--all-features", "--example", "mock_carrier"]);
        build.args(programs().ends_with("release").then_some("--release"));
        assert!(build.current_dir(root()).status().unwrap().success());
    }
    path
});

pub struct Shell {
    bash: Child,
    state: TempDir,
    has_webhook: bool,
    has_skipped: bool,
}

pub struct Outcome {
    pub succeeded: bool,
    pub printed: String,
}

impl Shell {
    pub fn start() -> Self {
        let state = tempfile::tempdir().unwrap();
        let home = state.path().join("home");
        fs::create_dir(&home).unwrap();
        symlink(root().join("examples"), home.join("examples")).unwrap();
        // The environment starts empty, so a developer's own credentials and store are not used.
        let mut bash = Command::new("bash")
            .current_dir(&home)
            .env_clear()
            .env("PATH", format!("{}:{}", programs().display(), env::var("PATH").unwrap()))
            .env("HOME", &home)
            .env("STATE", state.path())
            .env("MOCK_CARRIER", &*MOCK_CARRIER)
            .envs([("http_proxy", &*DEAD_END), ("https_proxy", &*DEAD_END)])
            .env("no_proxy", "127.0.0.1")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        bash.stdin.as_mut().unwrap().write_all(include_bytes!("prelude.sh")).unwrap();
        Self { bash, state, has_webhook: false, has_skipped: false }
    }

    /// Runs a command, unless it needs `curl` and there is none.
    pub fn run(&mut self, command: &str) -> Result<Option<Outcome>, String> {
        if command.contains("curl ") && !self.send("type -P curl").succeeded {
            // Unlike `eprintln!`, this shows when the test passes.
            writeln!(io::stderr(), "SKIPPED, since curl is not installed: {command}").ok();
            self.has_skipped = true;
            return Ok(None);
        }
        self.keep_on_loopback(command)?;

        // The prelude puts servers in the background itself, and waits until they listen.
        let mut command = command.trim_end_matches(" &").to_owned();
        for (name, documented) in ADDRESSES {
            if command.contains(documented) {
                let real = self.read(name).ok_or(format!("the page has not started a {name}"))?;
                command = command.replace(documented, &real);
            }
        }
        let mut outcome = self.send(&command);
        for (name, documented) in ADDRESSES {
            if let Some(real) = self.read(name) {
                outcome.printed = outcome.printed.replace(&real, documented);
            }
        }
        Ok(Some(outcome))
    }

    /// Whether a command was left out, so that later ones may print something else.
    pub fn has_skipped(&self) -> bool {
        self.has_skipped
    }

    /// Refuses what the proxy cannot stop. Webhooks, databases and loopback do not go through it.
    fn keep_on_loopback(&mut self, command: &str) -> Result<(), String> {
        if command.contains("webhook add") {
            self.send("stop server");
            self.has_webhook = true;
        }
        if self.has_webhook && command.split_whitespace().any(|word| word == "serve") {
            return Err("a server would send the page's webhooks; start it before them".into());
        }
        let mut rest = command.to_owned();
        for (_, documented) in ADDRESSES {
            rest = rest.replace(documented, "");
        }
        for text in ["127.0.0.1", "postgres://", "postgresql://", "--oidc-issuer"] {
            if rest.contains(text) {
                return Err(format!("`{text}` could reach a server that the test did not start"));
            }
        }
        Ok(())
    }

    fn send(&mut self, command: &str) -> Outcome {
        fs::write(self.state.path().join("command"), format!("{command}\n")).unwrap();
        let call = r#"source "$STATE/command" </dev/null >"$STATE/out" 2>"$STATE/err"; echo $?"#;
        writeln!(self.bash.stdin.as_mut().unwrap(), "{call}").unwrap();
        let mut status = String::new();
        BufReader::new(self.bash.stdout.as_mut().unwrap()).read_line(&mut status).unwrap();
        let printed = self.read("out").unwrap() + &self.read("err").unwrap();
        Outcome { succeeded: status == "0\n", printed }
    }

    fn read(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.state.path().join(name)).ok()
    }
}

impl Drop for Shell {
    fn drop(&mut self) {
        // This closes bash's input, at which it stops its servers and exits.
        self.bash.wait().ok();
    }
}

/// The folder of the built `otep`.
fn programs() -> &'static Path {
    Path::new(env!("CARGO_BIN_EXE_otep")).parent().unwrap()
}

#[test]
fn an_http_error_fails_even_in_a_pipe() {
    let mut shell = Shell::start();
    assert!(shell.run("otep serve &").unwrap().unwrap().succeeded);
    if let Some(outcome) = shell.run("curl http://127.0.0.1:8080/no-such-page | cat").unwrap() {
        assert!(!outcome.succeeded && outcome.printed.contains("404"), "{}", outcome.printed);
    }
}

#[test]
fn no_server_runs_once_there_is_a_webhook() {
    let mut shell = Shell::start();
    shell.run("otep serve &").unwrap();
    let pid = shell.read("server.pid").unwrap();
    // With no timeline stored, there would be nothing to send.
    shell.run("otep webhook add https://shop.example.com/parcels").unwrap();
    assert!(!shell.send(&format!("kill -0 {pid}")).succeeded);
    assert!(shell.run("otep serve &").is_err());
}
