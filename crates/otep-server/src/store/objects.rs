//! ONE Record's logistics objects, and the events that were posted to them.

use otep::{Event, EventKey, TimeType, Timeline, Timestamp};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

use super::{Additions, Store, digest, entries::json, size::bodies_within};
use crate::{Error, Result, budget::Budget, ontology::stored_object_iri};

#[derive(Serialize, Deserialize)]
pub(crate) struct Object {
    pub id: String,
    /// The number of the timeline that it is tied to.
    pub number: String,
    /// For a Waybill, the id of its Shipment on this server.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shipment: Option<String>,
    /// Whether `number` is that of an air waybill.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_waybill: bool,
    /// Compacted JSON-LD with no context.
    pub node: Value,
    pub stored_at: Timestamp,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct PostedEvent {
    pub id: String,
    pub node: Value,
    /// What it is in the timeline, so that it is not listed a second time from there.
    pub scan: Option<String>,
    pub stored_at: Timestamp,
}

impl Object {
    /// The Piece that a timeline is under its number, though nobody created one.
    pub fn implied_piece(number: &str, stored_at: Timestamp) -> Self {
        let node =
            json!({"@id": stored_object_iri(number), "@type": "cargo:Piece", "cargo:upid": number});
        let (id, number) = (number.to_owned(), number.to_owned());
        Self { id, number, shipment: None, has_waybill: false, node, stored_at }
    }
}

/// The event's key as text. It is stored with each posted event, so its spelling must not change.
pub(crate) fn scan_key(event: &Event) -> String {
    let EventKey { occurred_at, status, time_type, native_code, .. } = event.key();
    let at = occurred_at.to_datetime();
    let time_type = if time_type == TimeType::Actual.as_str() { None } else { Some(time_type) };
    json!([at.timestamp(), at.timestamp_subsec_nanos(), status, native_code, time_type]).to_string()
}

impl Store {
    /// Returns whether the id was free.
    pub(crate) async fn create_object(&self, object: &Object) -> Result<bool> {
        let insert = "INSERT INTO otep_objects (object, number, body, stored_at) \
            VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING";
        let key = digest(&[&object.id]);
        let number = digest(&[&object.number]);
        let stored_at = object.stored_at.to_string();
        let links = object.shipment.is_some();
        let mut write = if links { self.write_alone().await? } else { self.write().await? };
        if write.run(insert, &[&key, &number, &json(object), &stored_at]).await? == 0 {
            return Ok(false);
        }
        write.link_waybill(object).await?;
        write.publish_object(object).await?;
        write.commit().await?;
        Ok(true)
    }

    pub(crate) async fn object(&self, id: &str, budget: &Budget) -> Result<Option<Object>> {
        let select = "SELECT CASE WHEN octet_length(body) <= $2 THEN body ELSE '' END \
            FROM otep_objects WHERE object = $1";
        Ok(self.bodies(select, id, budget).await?.pop())
    }

    /// The first object that was tied to a number.
    pub(crate) async fn object_of(&self, number: &str, budget: &Budget) -> Result<Option<Object>> {
        let select = "SELECT CASE WHEN octet_length(body) <= $2 THEN body ELSE '' END \
            FROM otep_objects WHERE number = $1 ORDER BY stored_at, object LIMIT 1";
        Ok(self.bodies(select, number, budget).await?.pop())
    }

    /// Stores an event and its timeline together. Returns how many of the timeline's events were
    /// new, or `None` if the event's id was taken.
    pub(crate) async fn post_event(
        &self,
        object: &Object,
        event: &PostedEvent,
        timeline: Option<Timeline>,
    ) -> Result<Option<u64>> {
        let insert = "INSERT INTO otep_object_events (object, id, number, body, stored_at) \
            VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING";
        let key = digest(&[&object.id]);
        let id = digest(&[&event.id]);
        let number = digest(&[&object.number]);
        let stored_at = event.stored_at.to_string();

        let mut write = self.write().await?;
        if write.run(insert, &[&key, &id, &number, &json(event), &stored_at]).await? == 0 {
            return Ok(None);
        }
        write.check_posted_size(&number).await?;
        let mut additions = Additions::default();
        if let Some(timeline) = timeline {
            additions.add(timeline, true);
        }
        let added = write.insert(additions).await?;
        write.publish_event(object, &event.id).await?;
        write.commit().await?;
        Ok(Some(added))
    }

    pub(crate) async fn posted_events(
        &self,
        object: &str,
        budget: &Budget,
    ) -> Result<Vec<PostedEvent>> {
        let select = "SELECT CASE WHEN (SELECT SUM(octet_length(body)) FROM otep_object_events \
                WHERE object = $1) <= $2 THEN body ELSE '' END \
            FROM otep_object_events WHERE object = $1";
        self.bodies(select, object, budget).await
    }

    /// The rows that `select` finds by the digest of `key`.
    async fn bodies<T: DeserializeOwned>(
        &self,
        select: &'static str,
        key: &str,
        budget: &Budget,
    ) -> Result<Vec<T>> {
        let bodies = bodies_within(&self.pool, select, &digest(&[key]), budget).await?;
        bodies.iter().map(|body| serde_json::from_str(body).map_err(Error::corrupt)).collect()
    }
}

#[cfg(test)]
mod tests {
    use otep::{Event, Result, SourceType, StatusCode, TimeType};

    use super::scan_key;

    #[test]
    fn a_scan_key_is_spelled_as_stores_have_it() -> Result<()> {
        let at = "2026-06-10T11:30:00.5+02:00".parse::<otep::Timestamp>()?;
        let mut event = Event::new(at, StatusCode::PickedUp, SourceType::SelfDelivery);
        event.source.external_event_code = Some("PU".to_owned());
        event.time_type = Some(TimeType::Actual);
        assert_eq!(scan_key(&event), r#"[1781083800,500000000,"picked_up",null,null]"#);

        event.status_code = None;
        event.time_type = Some(TimeType::Estimated);
        assert_eq!(scan_key(&event), r#"[1781083800,500000000,null,"PU","estimated"]"#);
        Ok(())
    }
}
