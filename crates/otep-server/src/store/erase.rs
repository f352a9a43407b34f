//! Removes a number from the store, for good.

use otep::otm::Resource;

use super::{
    Store, Write,
    changes::{ChangeKind, NewChange},
    digest, erase_otm,
    load::Oversize,
    sqlite,
};
use crate::{Error, ErrorKind, Result};

const DELETIONS: &[&str] = &[
    "DELETE FROM otep_subscriptions WHERE number = $1",
    "DELETE FROM otep_notifications WHERE number = $1 OR object = $1 OR object IN (SELECT object FROM otep_objects WHERE number = $1)",
    "DELETE FROM otep_log WHERE number = $1",
    "DELETE FROM otep_grants WHERE object = $1 OR object IN (SELECT object FROM otep_objects WHERE number = $1)",
    "DELETE FROM otep_objects WHERE number = $1",
    "DELETE FROM otep_object_events WHERE number = $1",
    "DELETE FROM otep_pushes WHERE number = $1",
    "DELETE FROM otep_fulfillments WHERE number = $1",
];

/// What is derived from a number's rows, and the changes and deliveries that tell of them.
const DERIVED_DELETIONS: [&str; 5] = [
    "DELETE FROM otep_outbox WHERE number = $1",
    "DELETE FROM otep_shipments WHERE number = $1",
    "DELETE FROM otep_ids WHERE number = $1",
    "DELETE FROM otep_uncoded WHERE number = $1",
    "DELETE FROM otep_changes WHERE number = $1 AND kind <> 'erased'",
];

/// The readings of a number, and then the rows that only they needed.
const READING_DELETIONS: [&str; 3] = [
    "DELETE FROM otep_log WHERE number = $1 AND kind = 'reading'",
    "DELETE FROM otep_log WHERE number = $1 AND is_private = 1 AND kind IN ('head', 'estimate') \
        AND shipment NOT IN (SELECT shipment FROM otep_log \
            WHERE number = $1 AND is_private = 1 AND kind = 'event')",
    "DELETE FROM otep_log WHERE number = $1 AND kind = 'subject' \
        AND shipment NOT IN (SELECT shipment FROM otep_log WHERE number = $1 AND kind = 'head')",
];

/// What [`Store::erase_and_report`] did, and what it had to leave.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Erased {
    /// Whether anything was stored under the number.
    pub was_stored: bool,
    /// The resource and id of each OTM actor, location, document or goods that the number's
    /// consignments had, and that stays because another entity has it too.
    pub shared: Vec<(Resource, String)>,
}

impl Store {
    /// Removes all that is stored under a number, and returns whether there was anything.
    ///
    /// That is its timelines, its ONE Record objects with their events and grants, and its OTM
    /// consignments. With those go their actions, every copy in a trip, an order or an event, and the
    /// parties, places and documents that nothing else has. The OTM API does not take them again.
    /// Its watch goes too, with what that brought under other numbers, unless another watch has those.
    ///
    /// ```no_run
    /// # async fn example(store: otep_server::Store) -> otep_server::Result<()> {
    /// store.erase("SR123").await?;
    /// assert!(store.timelines("SR123").await?.is_empty());
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The database failed. With [`ErrorKind::NotPurged`], the rows are gone, but another program is
    /// still reading them from SQLite's files.
    pub async fn erase(&self, number: &str) -> Result<bool> {
        Ok(self.erase_and_report(number).await?.was_stored)
    }

    /// As [`Store::erase`], and tells what was left because other consignments share it.
    ///
    /// # Errors
    ///
    /// As for [`Store::erase`].
    pub async fn erase_and_report(&self, number: &str) -> Result<Erased> {
        let mut write = self.write_alone().await?;
        let in_replies = write.take_numbers_in_replies(number).await?;
        let mut erased = write.erase(number).await?;
        for key in &in_replies {
            if let Some(other) = write.listed_number(key).await?
                && !write.is_watched(&other).await?
            {
                let also = write.erase(&other).await?;
                erased.was_stored |= also.was_stored;
                erased.shared.extend(also.shared);
            }
        }
        write.commit().await?;
        if erased.was_stored {
            self.purge().await?;
        }
        Ok(erased)
    }

    /// Takes the pages of all erased numbers out of SQLite's files.
    pub(super) async fn purge(&self) -> Result<()> {
        let Some(file) = &self.sqlite_file else { return Ok(()) };
        let rows: Vec<(String,)> = self.fetch("SELECT number FROM otep_unpurged", &[]).await?;
        if rows.is_empty() {
            return Ok(());
        }
        if !sqlite::purge_old_pages(file).await.map_err(Error::database)? {
            let message = "the number is no longer served, but another program is reading the \
                store, so its files still hold the data; erase it again once that program has ended";
            return Err(Error::new(ErrorKind::NotPurged, message));
        }
        let purged: Vec<_> = rows.into_iter().map(|(number,)| number).collect();
        let mut write = self.write().await?;
        write.run_with_keys("DELETE FROM otep_unpurged WHERE number IN {}", &purged).await?;
        write.commit().await
    }

    /// Lets the OTM API take the entities that were erased with a number again, as after an erase by
    /// mistake. It restores nothing. Returns whether any were kept out.
    ///
    /// # Errors
    ///
    /// The database failed.
    pub async fn lift_erasure(&self, number: &str) -> Result<bool> {
        let rows =
            self.run("DELETE FROM otep_erased WHERE number = $1", &[&digest(&[number])]).await?;
        Ok(rows > 0)
    }
}

impl Write {
    /// Call it only in a write beside which no other runs.
    pub(super) async fn erase(&mut self, number: &str) -> Result<Erased> {
        let Some(link) = self.air_shipments(&[digest(&[number])]).await?.pop() else {
            return self.erase_one(number).await;
        };
        let [key, _] = link.keys();
        self.run("DELETE FROM otep_air_shipments WHERE number = $1", &[&key]).await?;
        let mut erased = self.erase_one(&link.0).await?;
        erased.shared.extend(self.erase_one(&link.1).await?.shared);
        Ok(Erased { was_stored: true, ..erased })
    }

    async fn erase_one(&mut self, number: &str) -> Result<Erased> {
        let key = digest(&[number]);
        let otm = erase_otm::erase(self, number).await?;
        let mut was_stored = self.delete_number(&key).await? || otm.has_changed;
        was_stored |= self.erase_watches(number).await?;
        self.delete_derived(&key).await?;
        for former in &otm.former_numbers {
            if self.delete_readings(former).await? {
                was_stored = true;
                self.delete_derived(former).await?;
                self.derive_remainder(former).await?;
            }
        }

        if self.is_sqlite() {
            // Should the purge fail, a second call must know that there is work left.
            let select = "SELECT number FROM otep_unpurged WHERE number = $1";
            was_stored |= self.finds_any(select, &[&key]).await?;
            if was_stored {
                let insert = "INSERT INTO otep_unpurged VALUES ($1) ON CONFLICT DO NOTHING";
                self.run(insert, &[&key]).await?;
            }
        }
        Ok(Erased { was_stored, shared: otm.shared })
    }

    /// Takes a number out of the list and the feed, and tells the feed that it is gone.
    async fn delete_derived(&mut self, number: &str) -> Result<()> {
        for deletion in DERIVED_DELETIONS {
            self.run(deletion, &[number]).await?;
        }
        if self.run("DELETE FROM otep_numbers WHERE number = $1", &[number]).await? == 0 {
            return Ok(());
        }
        let erasure = NewChange { number, kind: ChangeKind::Erased, previous_state: "", body: "" };
        self.add_changes(&[erasure]).await.map(drop)
    }

    /// What is left of a number that lost some of its rows comes back as a new shipment.
    async fn derive_remainder(&mut self, number: &str) -> Result<()> {
        if self.finds_any("SELECT kind FROM otep_log WHERE number = $1 LIMIT 1", &[number]).await? {
            self.refresh(&[number.to_owned()], Oversize::Allow).await?;
        }
        Ok(())
    }

    /// Returns whether there was any row. `number` is a digest.
    async fn delete_number(&mut self, number: &str) -> Result<bool> {
        let mut rows = 0;
        for deletion in DELETIONS {
            rows += self.run(deletion, &[number]).await?;
        }
        Ok(rows > 0)
    }

    /// Removes what OTM told under a number that an erased consignment once had. That can be another
    /// parcel's number, by a typing error or by chance, and what else is known of that parcel stays.
    async fn delete_readings(&mut self, number: &str) -> Result<bool> {
        let consignments = "SELECT entity FROM otep_entities WHERE number = $1 AND number <> ''";
        if self.finds_any(consignments, &[number]).await? {
            return Ok(false);
        }
        let mut rows = 0;
        for deletion in READING_DELETIONS {
            rows += self.run(deletion, &[number]).await?;
        }
        Ok(rows > 0)
    }
}
