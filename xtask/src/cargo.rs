//! Running cargo and other programs.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, ensure};

/// The project's root.
pub fn root() -> PathBuf {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask).to_owned()
}

/// Where cargo puts what it builds.
pub fn target() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// Where finished packages go.
pub fn dist() -> Result<PathBuf> {
    let folder = target().join("dist");
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    Debug,
    Release,
}

/// Builds `otep`, and returns its path.
pub fn build_command(profile: Profile) -> Result<PathBuf> {
    // With the tests' features, the unoptimised one is the very build that they have made.
    let (flags, folder) = match profile {
        Profile::Debug => ("--workspace --all-features --bin otep --test it", "debug"),
        Profile::Release => ("--release --package otep-cli", "release"),
    };
    run(&mut cargo(&format!("build --quiet {flags}")))?;
    Ok(target().join(folder).join(format!("otep{}", env::consts::EXE_SUFFIX)))
}

/// Cargo in the project's root, with these arguments between spaces.
pub fn cargo(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.args(arguments.split(' ')).current_dir(root());
    command
}

pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

/// What a command prints, if it succeeds.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}
