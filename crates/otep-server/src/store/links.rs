//! Which OTM entity tells of which other, and which ones were erased. An erase follows the links to
//! every copy, and each later write is checked against what was erased.

use std::collections::{HashMap, HashSet};

use otep::otm::{Erasure, Resource};
use sqlx::Executor;

use super::{Key, Record, Write, digest, otm::parse_record};
use crate::{Error, Result};

/// The ways in which a consignment is linked to a number of the log.
#[derive(Clone, Copy)]
pub(super) enum Link {
    /// Its timeline goes by that number, or once did.
    OwnNumber,
    /// It had that number when it was deleted.
    NumberWhenDeleted,
}

impl Link {
    fn prefix(self) -> &'static str {
        match self {
            Self::OwnNumber => "own:",
            Self::NumberWhenDeleted => "deleted:",
        }
    }

    /// `number` is a digest. It is not hashed again, so that an erase can find its rows in the log.
    pub fn key(self, number: &str) -> Key {
        Key(format!("{}{number}", self.prefix()))
    }
}

impl Write {
    /// Notes all that an entity tells of. Old links stay, so whoever follows one must check it.
    pub(super) async fn link(&mut self, record: &Record) -> Result<()> {
        // Each target, with whether it is a part.
        let mut targets = HashMap::new();
        let parts = record.entity.parts().into_iter().collect::<HashSet<_>>();
        for mention in record.entity.mentions() {
            // These are never erased, and all telemetry is about them.
            if !matches!(mention.0, Resource::Trips | Resource::Vehicles) {
                targets.insert(Key::new(mention.0, &mention.1), parts.contains(&mention));
            }
        }
        targets.remove(&record.key);
        for (_, number) in record.entity.tracking_numbers() {
            targets.insert(Key::of_number(&number), false);
        }
        if let Some(number) = record.number() {
            targets.insert(Link::OwnNumber.key(&digest(&[&number])), false);
        }

        let mut rows = Vec::new();
        for (target, is_part) in targets {
            rows.push([target.0.into(), (&record.key.0).into(), i64::from(is_part).into()]);
        }
        let insert = "INSERT INTO otep_links (entity, holder, is_part) VALUES {} \
            ON CONFLICT (entity, holder) DO UPDATE SET is_part = 1 \
            WHERE excluded.is_part > otep_links.is_part";
        self.run_with_rows(insert, &rows).await
    }

    /// Fills the links of a store that had none.
    pub(super) async fn link_all_entities(&mut self) -> Result<()> {
        let select = "SELECT entity, lifecycle, resource, body FROM otep_entities \
            WHERE (entity, lifecycle) > ($1, $2) ORDER BY entity, lifecycle LIMIT 50";
        let mut after = (String::new(), String::new());
        loop {
            let query = sqlx::query_as(select).bind(&after.0).bind(&after.1);
            let rows: Vec<(String, String, String, String)> =
                query.fetch_all(&mut *self.transaction).await.map_err(Error::database)?;
            if rows.is_empty() {
                return Ok(());
            }
            for (entity, lifecycle, resource, body) in rows {
                // One row that cannot be read must not keep the rest of the store shut.
                if let Ok(record) = parse_record(&resource, &body) {
                    self.link(&record).await?;
                }
                after = (entity, lifecycle);
            }
        }
    }

    /// The entities that tell of this one, or once did.
    pub(super) async fn linked_from(&mut self, key: &Key) -> Result<Vec<Key>> {
        let holders =
            self.texts("SELECT holder FROM otep_links WHERE entity = $1", &[&key.0]).await?;
        Ok(holders.into_iter().map(Key).collect())
    }

    /// The entities that are, or once were, parts of this one.
    pub(super) async fn parts_of(&mut self, key: &Key) -> Result<Vec<Key>> {
        let select = "SELECT entity FROM otep_links WHERE holder = $1 AND is_part = 1";
        Ok(self.texts(select, &[&key.0]).await?.into_iter().map(Key).collect())
    }

    /// The digest of each number that a consignment's timeline has gone by.
    pub(super) async fn own_numbers(&mut self, key: &Key) -> Result<Vec<String>> {
        let links =
            self.texts("SELECT entity FROM otep_links WHERE holder = $1", &[&key.0]).await?;
        let numbers = links.iter().filter_map(|link| link.strip_prefix(Link::OwnNumber.prefix()));
        Ok(numbers.map(str::to_owned).collect())
    }

    /// Remembers that an entity went with a number, which is a digest.
    pub(super) async fn mark_erased(
        &mut self,
        key: &Key,
        is_emptied: bool,
        number: &str,
    ) -> Result<()> {
        let insert = sqlx::query(
            "INSERT INTO otep_erased (entity, is_emptied, number) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING",
        );
        let insert = insert.bind(&key.0).bind(i64::from(is_emptied)).bind(number);
        self.transaction.execute(insert).await.map(drop).map_err(Error::database)
    }

    /// What must be taken out of an entity before it is stored, if it tells of anything erased.
    pub async fn erasure_for(&mut self, record: &Record) -> Result<Option<Erasure>> {
        let mentions = record.entity.mentions();
        let numbers = record.entity.tracking_numbers();
        let mut keys =
            mentions.iter().map(|(resource, id)| Key::new(*resource, id)).collect::<Vec<_>>();
        keys.extend(numbers.iter().map(|(_, number)| Key::of_number(number)));
        let marks = self.marks(&keys).await?;
        if marks.is_empty() {
            return Ok(None);
        }

        let mut erasure = Erasure::new();
        for (resource, id) in mentions {
            let key = Key::new(resource, &id);
            match marks.get(&key) {
                Some(true) => erasure.add_emptied(resource, id),
                Some(false) => erasure.add(resource, id),
                // An action that outlived the erase is another consignment's too.
                None if resource == Resource::Actions && self.has_entity(&key).await? => {
                    erasure.add_shared_action(id);
                }
                None => {}
            }
        }
        for (_, number) in numbers {
            if marks.contains_key(&Key::of_number(&number)) {
                erasure.add_number(number);
            }
        }
        Ok(Some(erasure))
    }

    async fn has_entity(&mut self, key: &Key) -> Result<bool> {
        let select = "SELECT entity FROM otep_entities WHERE entity = $1";
        self.finds_any(select, &[&key.0]).await
    }

    /// Those of the keys that were erased, each with whether it was only emptied.
    async fn marks(&mut self, keys: &[Key]) -> Result<HashMap<Key, bool>> {
        let keys: Vec<_> = keys.iter().map(|key| &key.0).collect();
        let select = "SELECT entity, is_emptied FROM otep_erased WHERE entity IN {}";
        let rows: Vec<(String, i64)> = self.with_keys(select, &keys).await?;
        Ok(rows.into_iter().map(|(key, is_emptied)| (Key(key), is_emptied != 0)).collect())
    }
}
