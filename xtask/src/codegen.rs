//! Writes or checks the files that are derived and committed.

use std::{fs, path::PathBuf};

use anyhow::{Context, Result, bail};
use otep_codegen::{File, Sources};

use crate::root;

pub fn write() -> Result<()> {
    for File { path, text } in stale()? {
        let full: PathBuf = root().join(&path);
        full.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(full, text).with_context(|| format!("cannot write {path}"))?;
        println!("wrote {path}");
    }
    Ok(())
}

pub fn check() -> Result<()> {
    let paths: Vec<String> = stale()?.into_iter().map(|file| file.path).collect();
    if !paths.is_empty() {
        bail!("stale: {}\nrun `cargo xtask codegen`, and review the change", paths.join(", "));
    }
    Ok(())
}

fn stale() -> Result<Vec<File>> {
    let mut files: Vec<File> = Sources::load(&root())?.derived()?;
    files.retain(|file| {
        fs::read_to_string(root().join(&file.path)).ok().as_ref() != Some(&file.text)
    });
    Ok(files)
}
