//! Uses the crates as a stranger would, outside the checkout: from their packages, and from git.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, ensure};

use crate::{
    archive,
    cargo::{Profile, cargo, output, root, run, target},
};

const CRATES: [&str; 7] =
    ["otep", "otep-cli", "otep-client", "otep-codegen", "otep-layout", "otep-live", "otep-server"];
const VERSION: &str = env!("CARGO_PKG_VERSION");
const FEATURES: [&str; 11] = [
    "",
    "read",
    "carriers",
    "csv",
    "files",
    "freight",
    "jsonld",
    "otm",
    "schemars",
    "workbooks",
    "xml",
];

pub fn check(profile: Profile) -> Result<()> {
    for feature in FEATURES {
        let mut clippy = cargo("clippy --quiet --package otep --no-default-features --features");
        run(clippy.args([feature, "--", "--deny=warnings"]))?;
    }
    println!("ok  each feature builds alone");

    let folder = tempfile::tempdir()?;
    let stranger = Stranger { folder: folder.path() };
    stranger.with_packages()?;
    println!("ok  from the packages, `otep` installs and converts, and the README's example runs");
    stranger.with_git()?;
    println!("ok  from git too");
    println!("wrote {}", archive::build(profile)?.display());
    Ok(())
}

/// Somebody with an empty folder.
struct Stranger<'a> {
    folder: &'a Path,
}

impl Stranger<'_> {
    fn with_packages(&self) -> Result<()> {
        // Each is built below, which is all that cargo's own verification would do.
        run(&mut cargo(
            "package --quiet --workspace --no-verify --allow-dirty --exclude xtask --exclude otep-bench --exclude otep-fuzz",
        ))?;
        let mut patches = "[patch.crates-io]\n".to_owned();
        for name in CRATES {
            let package = target().join(format!("package/{name}-{VERSION}.crate"));
            // With their own old dates, changed files would not be built again.
            run(Command::new("tar").arg("-xmzf").arg(package).current_dir(self.folder))?;
            ensure!(self.unpacked(name).join("LICENSE-MIT").is_file(), "{name} has no licence");
            patches += &format!("{name}.path = '{}'\n", self.unpacked(name).display());
        }
        let notices = self.unpacked("otep").join("LICENSE-THIRD-PARTY");
        ensure!(notices.is_file(), "otep lacks the notices for its data");
        let config = self.folder.join(".cargo/config.toml");
        fs::create_dir(self.folder.join(".cargo"))?;
        fs::write(&config, patches)?;
        run(self
            .cargo("check --manifest-path")
            .arg(self.unpacked("otep-client").join("Cargo.toml")))?;
        self.install(&["--path", &self.unpacked("otep-cli").to_string_lossy()])?;
        self.depend(&format!("version = '{VERSION}'"))?;
        Ok(fs::remove_file(config)?)
    }

    /// A repository of the files as they are now, committed or not.
    fn with_git(&self) -> Result<()> {
        let repository = self.folder.join("otep.git");
        git(&repository, "init --quiet")?;
        git(&repository, "add --all")?;
        git(&repository, "commit --quiet --message=otep")?;
        let url = format!("file://{}", repository.display());
        self.install(&["--git", &url, "otep-cli"])?;
        self.depend(&format!("git = '{url}'"))
    }

    fn install(&self, source: &[&str]) -> Result<()> {
        run(self.cargo("install --debug --force --root .").args(source))?;
        let mut otep = Command::new(self.folder.join("bin/otep"));
        otep.args(["convert", "examples/data/ups.json", "--to", "epcis"]);
        check_writes_epcis(otep.current_dir(self.unpacked("otep")))
    }

    /// Runs the README's example in a new crate.
    fn depend(&self, source: &str) -> Result<()> {
        let readme = fs::read_to_string(root().join("README.md"))?;
        let example = readme
            .split("```")
            .find_map(|block| block.strip_prefix("rust"))
            .context("no example")?;
        let manifest = format!(
            "[package]\nname = 'user'\nedition = '2024'\n[dependencies]\notep = {{ {source}, features = ['carriers'] }}\n"
        );
        fs::create_dir_all(self.folder.join("user/src"))?;
        fs::write(self.folder.join("user/src/main.rs"), example)?;
        fs::write(self.folder.join("user/Cargo.toml"), manifest)?;
        let mut program = self.cargo("run --manifest-path");
        program.arg(self.folder.join("user/Cargo.toml"));
        check_writes_epcis(program.current_dir(self.unpacked("otep")))
    }

    fn unpacked(&self, name: &str) -> PathBuf {
        self.folder.join(format!("{name}-{VERSION}"))
    }

    /// The builds share their dependencies, with each other and with the project.
    fn cargo(&self, arguments: &str) -> Command {
        let mut command = cargo(&format!("--quiet {arguments}"));
        command
            .current_dir(self.folder)
            .env("CARGO_TARGET_DIR", target())
            .env("CARGO_PROFILE_DEV_DEBUG", "false");
        command
    }
}

/// Runs git on the project's files, with another repository than the project's own.
fn git(repository: &Path, arguments: &str) -> Result<()> {
    let mut git = Command::new("git");
    for setting in ["user.name=otep", "user.email=otep@example.com", "commit.gpgsign=false"] {
        git.args(["-c", setting]);
    }
    git.env("GIT_DIR", repository).env("GIT_WORK_TREE", root()).current_dir(root());
    run(git.args(arguments.split(' ')))
}

fn check_writes_epcis(command: &mut Command) -> Result<()> {
    ensure!(output(command)?.contains(r#""type":"EPCISDocument""#), "{command:?} wrote no EPCIS");
    Ok(())
}
