//! Builds the packages for Python and Node, and uses them as a stranger would.

use std::{
    fs,
    path::{self, Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, ensure};

use crate::cargo::{Profile, build_command, dist, output, root, run, target};

/// Each language's folder in `bindings/`, and the ending of its package's name.
const LANGUAGES: [(&str, &str); 2] = [("python", "whl"), ("node", "tgz")];

/// Leaves a wheel and an npm tarball in `target/dist/`.
pub fn build(profile: Profile) -> Result<()> {
    for (language, ending) in LANGUAGES {
        for stale in packages(ending)? {
            fs::remove_file(stale)?;
        }
        let mut package = script(language, "package")?;
        if profile == Profile::Debug {
            package.arg("--debug");
        }
        run(&mut package)?;
        println!("wrote {}", only_package(ending)?.display());
    }
    Ok(())
}

/// Runs each built package's own checks and the README's examples. Then both must write the same
/// EPCIS as the command, for the example reply and for `more_replies`.
pub fn check(more_replies: &[&str]) -> Result<()> {
    for (language, _) in LANGUAGES {
        run(&mut script(language, "check")?)?;
        println!("ok  the {language} package passes its tests, linter and type checker");
    }

    let folder = tempfile::tempdir()?;
    let stranger = Stranger::install(folder.path())?;
    stranger.run_readme()?;
    println!("ok  the README's examples run");

    let otep = build_command(Profile::Debug)?;
    let mut replies = vec![root().join("examples/data/ups.json")];
    for reply in more_replies {
        replies.push(path::absolute(reply)?);
    }
    for reply in replies {
        let expected =
            output(Command::new(&otep).args(["-q", "convert", "--to", "epcis"]).arg(&reply))?;
        for program in ["to_epcis.py", "to_epcis.mjs"] {
            let written = output(stranger.interpreter(program).arg(&reply))?;
            ensure!(written == expected, "{program} and the command differ on {}", reply.display());
        }
    }
    println!("ok  both packages write the same EPCIS as the command");
    Ok(())
}

/// Somebody with an empty folder, who has installed both packages there.
struct Stranger<'a> {
    folder: &'a Path,
}

impl<'a> Stranger<'a> {
    fn install(folder: &'a Path) -> Result<Self> {
        run(Command::new("python3").args(["-m", "venv", "venv"]).current_dir(folder))?;
        let mut pip = Command::new(folder.join("venv/bin/pip"));
        pip.args(["install", "--quiet", "--no-index", "--disable-pip-version-check"]);
        run(pip.arg(only_package("whl")?))?;

        fs::write(folder.join("package.json"), "{}")?;
        let mut npm = Command::new("npm");
        npm.args(["install", "--silent", "--offline", "--no-audit"]).current_dir(folder);
        run(npm.arg(only_package("tgz")?))?;

        fs::create_dir_all(folder.join("examples/data"))?;
        for (from, to) in [
            ("examples/data/ups.json", "examples/data/ups.json"),
            ("bindings/python/examples/to_epcis.py", "to_epcis.py"),
            ("bindings/node/examples/to_epcis.mjs", "to_epcis.mjs"),
        ] {
            fs::copy(root().join(from), folder.join(to))?;
        }
        Ok(Self { folder })
    }

    fn run_readme(&self) -> Result<()> {
        let readme = fs::read_to_string(root().join("README.md"))?;
        for (tag, program) in [("python\n", "readme.py"), ("js\n", "readme.mjs")] {
            let example = readme.split("```").find_map(|block| block.strip_prefix(tag));
            let example = example.with_context(|| format!("the README has no example in {tag}"))?;
            fs::write(self.folder.join(program), example)?;
            ensure!(
                !output(&mut self.interpreter(program))?.is_empty(),
                "{program} prints nothing"
            );
        }
        Ok(())
    }

    fn interpreter(&self, program: &str) -> Command {
        let mut command = if program.ends_with(".py") {
            Command::new(self.folder.join("venv/bin/python"))
        } else {
            Command::new("node")
        };
        command.arg(program).current_dir(self.folder);
        command
    }
}

fn script(language: &str, name: &str) -> Result<Command> {
    let mut script = Command::new("bash");
    script.arg(root().join("bindings").join(language).join(name)).arg(dist()?);
    script.env("CARGO_TARGET_DIR", target().join("bindings"));
    Ok(script)
}

fn packages(ending: &str) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(dist()?)? {
        let path = entry?.path();
        if path.extension().is_some_and(|own| own == ending) {
            found.push(path);
        }
    }
    Ok(found)
}

fn only_package(ending: &str) -> Result<PathBuf> {
    let advice = "run `cargo xtask bindings`";
    packages(ending)?.pop().with_context(|| format!("target/dist has no .{ending} file; {advice}"))
}
