//! The formats of tracking numbers.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{
    Carrier, carriers,
    files::{RowCheck, SourceFile},
    number_shape::{self, Run},
};
use crate::{Result, error::both};

/// The rules for check digits that the SDK has.
const CHECKS: [&str; 10] =
    ["container", "fedex", "gls", "gs1", "identcode", "luhn", "mod37_36", "mod7", "s10", "ups"];

#[derive(Default, Serialize)]
pub(crate) struct Numbers {
    pub carriers: Vec<Issuer>,
    pub posts: Vec<Post>,
    pub formats: Vec<NumberFormat>,
}

/// A carrier, or a kind of number that many carriers use.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Issuer {
    pub code: String,
    pub name: String,
    pub source: Option<String>,
    pub url: Option<String>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Post {
    pub country: String,
    pub source: String,
}

/// `schema/codebook.schema.json` describes each member.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NumberFormat {
    pub carrier: String,
    pub name: String,
    pub shape: String,
    pub rank: u8,
    pub check: Option<String>,
    pub checked_from: Option<usize>,
    pub check_at: Option<usize>,
    pub check_prefixes: Option<Vec<String>>,
    pub number_from: Option<usize>,
    pub number_to: Option<usize>,
    pub number_prefix: Option<String>,
    #[serde(default)]
    pub holds_number: bool,
    #[serde(default)]
    pub needs_letter: bool,
    #[serde(default)]
    pub ends_in_country: bool,
}

impl Numbers {
    pub(super) fn load(root: &Path, known: &[Carrier]) -> Result<Self> {
        let mut file = SourceFile::open(root, "numbers")?;
        file.take::<String>("about")?;
        let carriers = file.unique_rows(
            "carriers",
            |issuer: &Issuer| Some(&issuer.code),
            |issuer| issuer.source.iter().try_for_each(|code| carriers::require(known, code)),
        )?;
        let posts = file.unique_rows(
            "posts",
            |post: &Post| Some(&post.country),
            |post| carriers::require(known, &post.source),
        );
        let formats = file.rows("formats", |format: &NumberFormat| format.check_row(&carriers));
        let (posts, formats) = both(posts, formats)?;
        file.finish()?;
        Ok(Self { carriers, posts, formats })
    }
}

impl NumberFormat {
    /// The shape, which loading has checked.
    pub fn alternatives(&self) -> Vec<Vec<Run>> {
        number_shape::parse(&self.shape).unwrap_or_default()
    }

    fn check_row(&self, issuers: &[Issuer]) -> RowCheck {
        if !issuers.iter().any(|issuer| issuer.code == self.carrier) {
            return Err(format!("unknown carrier `{}`; add it to `carriers`", self.carrier));
        }
        if let Some(check) = &self.check
            && !CHECKS.contains(&check.as_str())
        {
            return Err(format!("unknown check `{check}`; use one of {}", CHECKS.join(", ")));
        }
        let places_check =
            self.checked_from.or(self.check_at).is_some() || self.check_prefixes.is_some();
        if places_check && self.check.is_none() {
            return Err("it says what the check covers, but has no `check`".to_owned());
        }
        let alternatives =
            number_shape::parse(&self.shape).map_err(|fault| format!("`shape`: {fault}"))?;
        let shortest = alternatives.iter().map(|runs| least_length(runs)).min().unwrap_or(0);
        for (from, to) in [(self.checked_from, self.check_at), (self.number_from, self.number_to)] {
            let (from, to) = (from.unwrap_or(1), to.unwrap_or(shortest));
            if from == 0 || from >= to || to > shortest {
                return Err(format!(
                    "positions {from} to {to} are not within the shape's {shortest} characters"
                ));
            }
        }
        Ok(())
    }
}

fn least_length(runs: &[Run]) -> usize {
    runs.iter().map(|run| usize::from(run.min)).sum()
}
