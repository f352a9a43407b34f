//! The release archive: the command, with its man pages, completions and licences.

use std::{
    env::consts::{ARCH, EXE_SUFFIX, OS},
    fs::{self, File},
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Result, ensure};

use crate::cargo::{Profile, build_command, dist, root, run};

const DOCUMENTS: [&str; 4] = ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "LICENSE-THIRD-PARTY"];

/// Each shell, and the name under which it looks for a command's completions.
const COMPLETIONS: [(&str, &str); 4] =
    [("bash", "otep.bash"), ("zsh", "_otep"), ("fish", "otep.fish"), ("powershell", "_otep.ps1")];

/// Leaves the archive in `target/dist/`, and returns its path.
pub fn build(profile: Profile) -> Result<PathBuf> {
    // An unoptimised build must not be taken for a release.
    let mark = if profile == Profile::Debug { "-debug" } else { "" };
    let name = format!("otep-{}-{ARCH}-{OS}{mark}", env!("CARGO_PKG_VERSION"));
    let staging = tempfile::tempdir()?;
    fill(&staging.path().join(&name), &build_command(profile)?)?;

    let archive = dist()?.join(format!("{name}.tar.gz"));
    run(Command::new("tar").arg("-czf").arg(&archive).arg(&name).current_dir(staging.path()))?;
    check(&archive, &name)?;
    Ok(archive)
}

fn fill(folder: &Path, otep: &Path) -> Result<()> {
    fs::create_dir_all(folder.join("completions"))?;
    fs::copy(otep, folder.join(format!("otep{EXE_SUFFIX}")))?;
    for document in DOCUMENTS {
        fs::copy(root().join(document), folder.join(document))?;
    }
    for (shell, file) in COMPLETIONS {
        let script = File::create(folder.join("completions").join(file))?;
        run(Command::new(otep).args(["completions", shell]).stdout(script))?;
    }
    run(Command::new(otep).arg("man").arg(folder.join("man/man1")))
}

/// Unpacks it elsewhere, and runs the command that is in it.
fn check(archive: &Path, name: &str) -> Result<()> {
    let elsewhere = tempfile::tempdir()?;
    run(Command::new("tar").arg("-xzf").arg(archive).current_dir(elsewhere.path()))?;
    let folder = elsewhere.path().join(name);
    ensure!(folder.join("man/man1/otep-serve.1").is_file(), "the archive lacks the man pages");
    run(Command::new(folder.join("otep")).arg("--version"))
}
