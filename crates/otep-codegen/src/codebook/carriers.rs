//! The carriers that formats know by name.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::files::{SourceFile, Unique};
use crate::Result;

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Carrier {
    pub code: String,
    pub name: String,
    #[serde(default)]
    pub aliases: Vec<String>,
    pub url: Option<String>,
}

pub(super) fn load(root: &Path) -> Result<Vec<Carrier>> {
    let mut codes = Unique::default();
    SourceFile::open(root, "carriers")?.rows("rows", |carrier: &Carrier| codes.check(&carrier.code))
}

/// Refuses a `code` that no carrier has.
pub(super) fn require(carriers: &[Carrier], code: &str) -> std::result::Result<(), String> {
    if carriers.iter().any(|carrier| carrier.code == code) {
        return Ok(());
    }
    Err(format!("unknown carrier `{code}`; use a code from codebook/carriers.json"))
}
