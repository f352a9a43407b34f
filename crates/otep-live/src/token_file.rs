//! Keeps tokens between runs, since FedEx blocks an address that asks for too many.

use std::{
    collections::BTreeMap,
    env,
    fs::{self, DirBuilder},
    io::{self, Write},
    path::{Path, PathBuf},
    time::{SystemTime, UNIX_EPOCH},
};

use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

/// The file that `OTEP_TOKEN_FILE` names, or else `otep/tokens.json` in the user's state folder.
pub fn default_token_file() -> Option<PathBuf> {
    if let Some(path) = path_in("OTEP_TOKEN_FILE") {
        return Some(path);
    }
    let folder = path_in("XDG_STATE_HOME")
        .or_else(|| path_in("LOCALAPPDATA"))
        .or_else(|| Some(path_in("HOME")?.join(".local/state")))?;
    Some(folder.join("otep/tokens.json"))
}

fn path_in(variable: &str) -> Option<PathBuf> {
    env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
}

#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Token {
    pub value: String,
    /// When to stop using it, in Unix seconds. That is a little before it expires.
    pub renew_at: u64,
}

impl Token {
    pub fn is_fresh(&self) -> bool {
        unix_now() < self.renew_at
    }
}

pub(crate) fn unix_now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs()
}

/// The fresh tokens, each under a digest of whom it was given to. A file that is missing, damaged
/// or open to other users has none.
pub(crate) fn read(path: &Path) -> BTreeMap<String, Token> {
    let mut tokens = BTreeMap::<String, Token>::new();
    if fs::metadata(path).is_ok_and(|metadata| metadata.is_file() && is_private(&metadata))
        && let Ok(bytes) = fs::read(path)
    {
        tokens = serde_json::from_slice(&bytes).unwrap_or_default();
    }
    tokens.retain(|_, token| token.is_fresh());
    tokens
}

/// Changes the tokens, and replaces the file in one step.
pub(crate) fn update(
    path: &Path,
    change: impl FnOnce(&mut BTreeMap<String, Token>),
) -> io::Result<()> {
    // This lets `/dev/null` turn the file off.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir()) {
        return Ok(());
    }
    let path = std::path::absolute(path)?;
    let folder = path.parent().unwrap_or(&path);
    create_private_folder(folder)?;
    // Two programs that write at once can drop one token, which is then only fetched again.
    let mut tokens = read(&path);
    change(&mut tokens);
    // Only its owner can read a temporary file.
    let mut file = NamedTempFile::new_in(folder).map_err(|error| io::Error::from(error.kind()))?;
    file.write_all(&serde_json::to_vec(&tokens)?)?;
    file.persist(&path)?;
    Ok(())
}

fn create_private_folder(folder: &Path) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}

#[cfg(unix)]
fn is_private(metadata: &fs::Metadata) -> bool {
    std::os::unix::fs::MetadataExt::mode(metadata) & 0o077 == 0
}

#[cfg(not(unix))]
fn is_private(_: &fs::Metadata) -> bool {
    true
}
