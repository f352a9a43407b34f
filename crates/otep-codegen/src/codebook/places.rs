//! Countries, and the time zones within them.

use std::path::Path;

use serde::Deserialize;

use super::files::{SourceFile, Unique};
use crate::Result;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Country {
    pub code: String,
    pub alpha3: String,
    pub name: String,
    #[serde(default)]
    pub aliases: Vec<String>,
    pub zone: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Area {
    pub country: String,
    #[serde(default)]
    pub regions: Vec<String>,
    #[serde(default)]
    pub postal_prefixes: Vec<String>,
    #[serde(default)]
    pub cities: Vec<String>,
    pub zone: String,
}

pub(crate) struct Places {
    /// In the order of their codes, for a binary search.
    pub countries: Vec<Country>,
    pub areas: Vec<Area>,
}

impl Places {
    pub(super) fn load(root: &Path) -> Result<Self> {
        let mut codes = Unique::default();
        let mut countries: Vec<Country> = SourceFile::open(root, "countries")?
            .rows("rows", |country: &Country| codes.check(&country.code))?;
        countries.sort_by(|a, b| a.code.cmp(&b.code));

        let areas: Vec<Area> = SourceFile::open(root, "zones")?.rows("rows", |area: &Area| {
            if countries.iter().any(|country| country.code == area.country) {
                return Ok(());
            }
            Err(format!("unknown country `{}`; use one from codebook/countries.json", area.country))
        })?;
        Ok(Self { countries, areas })
    }
}
