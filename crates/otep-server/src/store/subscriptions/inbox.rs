//! The notifications that other ONE Record servers have sent us.

use serde_json::{Value, value::RawValue};

use super::{micros_now, parse_all};
use crate::{
    Result,
    store::{Store, digest, entries::json, sql::Field},
};

/// Each sender has room of its own, so that none can push another's out.
const KEPT_A_SENDER: i64 = 1000;

pub(crate) struct Received {
    /// The notification's IRI. One that comes again from its sender is kept once.
    pub iri: String,
    pub sender: String,
    /// The id of the object that it is about, and that object's number. Erasing either removes it.
    pub object: Option<String>,
    pub number: Option<String>,
    pub node: Value,
}

impl Store {
    pub(crate) async fn add_notification(&self, received: &Received) -> Result<()> {
        let sender = Field::from(digest(&[&received.sender]));
        let row = [
            digest(&[&received.sender, &received.iri]).into(),
            sender.clone(),
            digest_or_empty(received.object.as_deref()),
            digest_or_empty(received.number.as_deref()),
            micros_now().into(),
            json(&received.node).into(),
        ];
        let mut write = self.write().await?;
        let insert = "INSERT INTO otep_notifications (id, sender, object, number, received_at, body) \
            VALUES {} ON CONFLICT DO NOTHING";
        write.run_with_rows(insert, &[row]).await?;
        let forget = "DELETE FROM otep_notifications WHERE id IN (SELECT id FROM otep_notifications \
            WHERE sender = $1 ORDER BY received_at DESC LIMIT 100 OFFSET $2)";
        write.fetch::<()>(forget, &[sender, KEPT_A_SENDER.into()]).await?;
        write.commit().await
    }

    /// Some notifications as JSON text, the newest first, and how many there are in all.
    pub(crate) async fn notification_page(
        &self,
        skip: i64,
        limit: i64,
    ) -> Result<(Vec<Box<RawValue>>, i64)> {
        let count = "SELECT COUNT(*) FROM otep_notifications";
        let (total,) = self.fetch(count, &[]).await?.pop().unwrap_or((0,));
        let select =
            "SELECT body FROM otep_notifications ORDER BY received_at DESC, id LIMIT $1 OFFSET $2";
        Ok((parse_all(self.fetch(select, &[limit.into(), skip.into()]).await?)?, total))
    }
}

fn digest_or_empty(text: Option<&str>) -> Field<'static> {
    text.map(|text| digest(&[text])).unwrap_or_default().into()
}
