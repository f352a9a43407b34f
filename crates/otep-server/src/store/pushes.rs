//! Stores each push once, and brings Shopify's scans to their tracking number.
//!
//! The log knows a repeated scan, but that is not enough. A status with no time would be dated anew,
//! after the statuses that followed it, and an old estimate of delivery would be the latest again.

use otep::{Subject, Timeline, Timestamp};

use super::{Additions, Store, Write, digest, number_of, sql::Field};
use crate::Result;

impl Store {
    /// Returns how many events were new, or `None` if this document was stored before.
    ///
    /// A timeline with no tracking number must be a Shopify fulfillment's.
    pub(crate) async fn insert_push(
        &self,
        source: &str,
        document: &str,
        mut timelines: Vec<Timeline>,
    ) -> Result<Option<u64>> {
        let mut write = self.write().await?;
        for Timeline { subject, .. } in &mut timelines {
            if let (None, Some(id)) = (&subject.tracking_number, subject.package_id) {
                subject.tracking_number = write.lock_fulfillment(id).await?;
            }
        }
        let Some(first) = timelines.first() else { return Ok(Some(0)) };
        let (push, number) = (digest(&[source, document]), digest(&[&number_of(&first.subject)]));
        let insert = "INSERT INTO otep_pushes VALUES ($1, $2) ON CONFLICT DO NOTHING";
        if write.run(insert, &[&push, &number]).await? == 0 {
            return Ok(None);
        }
        let stored = write.insert(additions(timelines)).await?;
        write.commit().await?;
        Ok(Some(stored))
    }

    /// Remembers a fulfillment's tracking number, unless a later change of it is known.
    pub(crate) async fn note_fulfillment(
        &self,
        id: i64,
        tracking_number: Option<&str>,
        updated_at: Option<Timestamp>,
    ) -> Result<()> {
        let upsert = "INSERT INTO otep_fulfillments VALUES ($1, $2, $3, $4) \
            ON CONFLICT (id) DO UPDATE SET tracking_number = excluded.tracking_number, \
                number = excluded.number, updated_at = excluded.updated_at \
            WHERE otep_fulfillments.updated_at <= excluded.updated_at";
        let row: [Field; 4] = [
            id.into(),
            tracking_number.unwrap_or_default().into(),
            digest(&[tracking_number.unwrap_or(&package_name(id))]).into(),
            updated_at.map_or(0, |at| at.to_datetime().timestamp()).into(),
        ];
        let mut write = self.write().await?;
        write.fetch::<()>(upsert, &row).await?;
        let current = write.lock_fulfillment(id).await?;
        write.commit().await?;
        match current {
            Some(tracking_number) => self.move_early_scans(id, &tracking_number).await,
            None => Ok(()),
        }
    }

    /// Moves the scans that were pushed before their fulfillment had a number. No more can come, now
    /// that it has one. Should this fail, Shopify sends the fulfillment again.
    async fn move_early_scans(&self, id: i64, tracking_number: &str) -> Result<()> {
        let package = package_name(id);
        let (from, to) = (digest(&[&package]), digest(&[tracking_number]));
        let select = "SELECT digest FROM otep_pushes WHERE number = $1 LIMIT 1";
        if from == to || self.fetch::<(String,)>(select, &[(&from).into()]).await?.is_empty() {
            return Ok(());
        }
        let mut timelines = self.timelines(&package).await?;
        timelines.retain(|timeline| number_of(&timeline.subject) == package);
        for timeline in &mut timelines {
            timeline.subject.tracking_number = Some(tracking_number.to_owned());
        }
        let mut write = self.write_alone().await?;
        write.run("UPDATE otep_pushes SET number = $1 WHERE number = $2", &[&to, &from]).await?;
        write.erase(&package).await?;
        write.insert(additions(timelines)).await?;
        write.commit().await
    }
}

impl Write {
    /// The fulfillment's tracking number, if it has exactly one. Its row stays locked until the commit,
    /// so a scan that finds no number is in the log before a number can be noted.
    async fn lock_fulfillment(&mut self, id: i64) -> Result<Option<String>> {
        let upsert = "INSERT INTO otep_fulfillments VALUES ($1, '', $2, 0) \
            ON CONFLICT (id) DO UPDATE SET updated_at = otep_fulfillments.updated_at \
            RETURNING tracking_number";
        let row = [id.into(), digest(&[&package_name(id)]).into()];
        let found: Vec<(String,)> = self.fetch(upsert, &row).await?;
        Ok(found.into_iter().map(|(number,)| number).find(|number| !number.is_empty()))
    }
}

/// What a fulfillment goes by while it has no tracking number, as in `package 7`.
fn package_name(id: i64) -> String {
    let mut subject = Subject::new();
    subject.package_id = Some(id);
    number_of(&subject)
}

fn additions(timelines: Vec<Timeline>) -> Additions {
    let mut additions = Additions::default();
    for timeline in timelines {
        additions.add(timeline, false);
    }
    additions
}
