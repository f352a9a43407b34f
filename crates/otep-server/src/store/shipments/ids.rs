//! Finds a number however it is typed, and by the other ids of its shipments.

use std::collections::BTreeMap;

use otep::Timeline;

use super::summary::column_text;
use crate::{
    Result,
    store::{Store, digest, number_of, sql::Field},
};

/// An id's letters and digits, in upper case. Those of full width, as Japanese and Chinese keyboards
/// type them, count as the usual ones.
pub(in crate::store) fn folded(id: &str) -> String {
    id.chars().map(narrow).filter(|c| c.is_alphanumeric()).flat_map(char::to_uppercase).collect()
}

pub(in crate::store) fn narrow(character: char) -> char {
    const FULL_WIDTH_OFFSET: u32 = 0xfee0;
    match character {
        '！'..='～' => {
            char::from_u32(u32::from(character) - FULL_WIDTH_OFFSET).unwrap_or(character)
        }
        _ => character,
    }
}

/// What else finds a number: the digest of each id, with the number's spelling if that is the id.
///
/// A number that is already in its folded form needs no row, since its own digest finds it.
pub(super) fn collect(timelines: &[Timeline]) -> BTreeMap<String, String> {
    let mut ids = BTreeMap::new();
    for Timeline { subject, .. } in timelines {
        let number = number_of(subject);
        let own = folded(&number);
        if !own.is_empty() && own != number && column_text(&number) == number {
            ids.insert(digest(&[&own]), number);
        }

        let texts = [&subject.external_tracking_number, &subject.gs1_sscc, &subject.piece_id];
        let mut others: Vec<_> = texts.into_iter().flatten().map(|id| folded(id)).collect();
        others.extend(
            [subject.order_id, subject.package_id]
                .iter()
                .flatten()
                .map(|id| folded(&id.to_string())),
        );
        for other in others {
            if !other.is_empty() && other != own {
                ids.entry(digest(&[&other])).or_default();
            }
        }
    }
    ids
}

impl Store {
    /// How the store spells a number that was typed with other spaces, punctuation or letter case.
    ///
    /// The exact spelling goes first, and then the one with only upper-case letters and digits. Among
    /// several others, none is chosen.
    ///
    /// ```no_run
    /// # async fn example(store: otep_server::Store) -> otep_server::Result<()> {
    /// let number = store.find_number("1z 999 aa1 01 2345 6784").await?;
    /// assert_eq!(number.as_deref(), Some("1Z999AA10123456784"));
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn find_number(&self, typed: &str) -> Result<Option<String>> {
        let plain = folded(typed);
        let select = "SELECT 1, '' FROM otep_numbers WHERE number = $1 \
            UNION ALL SELECT 2, '' FROM otep_numbers WHERE number = $2 \
            UNION ALL SELECT 3, spelling FROM otep_ids WHERE id = $2 AND spelling <> '' \
            ORDER BY 1 LIMIT 2";
        let keys: [Field; 2] = [digest(&[typed]).into(), digest(&[&plain]).into()];
        let found: Vec<(i32, String)> = self.fetch(select, &keys).await?;
        Ok(match found.as_slice() {
            [(1, _), ..] => Some(typed.to_owned()),
            [(2, _), ..] => Some(plain),
            [(_, only)] => Some(only.clone()),
            _ => None,
        })
    }

    /// The number that an erase of `typed` means. Only letter case and spaces may differ, and only
    /// where no other number could be meant, so that an erase that is sent twice takes no second parcel.
    pub(crate) async fn number_to_erase(&self, typed: String) -> Result<String> {
        let select = "SELECT 1 FROM otep_changes WHERE number = $1 \
            UNION ALL SELECT 1 FROM otep_numbers WHERE number = $2 \
            UNION ALL SELECT 1 FROM otep_ids WHERE id = $2 AND spelling <> '' LIMIT 2";
        let keys: [Field; 2] = [digest(&[&typed]).into(), digest(&[&folded(&typed)]).into()];
        // A change under the exact spelling counts as a meaning too, even if it is its erasure.
        let meanings = self.fetch::<()>(select, &keys).await?.len();
        match self.find_number(&typed).await? {
            Some(stored) if meanings == 1 && without_spaces(&stored) == without_spaces(&typed) => {
                Ok(stored)
            }
            _ => Ok(typed),
        }
    }
}

fn without_spaces(number: &str) -> String {
    number.split_whitespace().collect::<String>().to_uppercase()
}
