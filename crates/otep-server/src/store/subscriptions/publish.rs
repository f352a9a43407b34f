//! Puts notifications in the outbox, in the transaction of what they tell of.

use std::{
    collections::{BTreeMap, BTreeSet, HashSet},
    sync::Arc,
};

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Subscription, Topic, micros_now, news::Change, parse_all};
use crate::{
    Permission, Result,
    ontology::{Iris, any_uri, is_object_class, type_of, values, with_context, with_superclasses},
    store::{
        CHUNK, DeliveryKind, NewDelivery, Object, Write, digest, entries::json, grants::EVERYONE,
        load::Oversize, new_id, now,
    },
};

pub(crate) const OBJECT_CREATED: &str = "LOGISTICS_OBJECT_CREATED";
pub(crate) const EVENT_RECEIVED: &str = "LOGISTICS_EVENT_RECEIVED";

/// A larger object is sent as a link, since each event's notification would hold a copy.
const LARGEST_BODY: usize = 256 << 10;

/// An object, and the subscriptions to it whose subscribers may read something of it.
struct Audience {
    object: Object,
    /// Whether it is a timeline's own Piece, which nobody created.
    is_implied: bool,
    listeners: Vec<Listener>,
}

struct Listener {
    subscription: Subscription,
    may_read_object: bool,
    may_read_events: bool,
}

#[derive(Deserialize)]
struct PostedScan {
    scan: Option<String>,
}

impl Write {
    /// Tells of the events that this write has added to timelines. `numbers` are digests, and must
    /// be locked, so that of two writes that bring one event only the first finds it new.
    pub(in crate::store) async fn publish_timelines(&mut self, numbers: &[String]) -> Result<()> {
        if numbers.is_empty() || !self.has_subscribers().await? {
            return Ok(());
        }
        let fresh = Arc::new(HashSet::from_iter(std::mem::take(&mut self.fresh_rows)));
        for chunk in numbers.chunks(CHUNK) {
            for (number, ids) in self.granted_objects(chunk).await? {
                let audiences = self.audiences(ids).await?;
                if !audiences.is_empty() {
                    self.publish_timeline(number, &audiences, &fresh).await?;
                }
            }
        }
        Ok(())
    }

    pub(in crate::store) async fn publish_object(&mut self, object: &Object) -> Result<()> {
        let listeners = self.listeners(object).await?;
        self.notify(object, &listeners, None).await
    }

    pub(in crate::store) async fn publish_event(
        &mut self,
        object: &Object,
        id: &str,
    ) -> Result<()> {
        let listeners = self.listeners(object).await?;
        self.notify(object, &listeners, Some(id)).await
    }

    pub(super) async fn publish_status(&mut self, subscription: &Subscription) -> Result<()> {
        let event_type = format!("SUBSCRIPTION_{}", subscription.status.term());
        let mut node = notification(subscription, &event_type)?;
        if let Topic::Object(id) = &subscription.topic {
            node["api:hasLogisticsObject"] = json!({"@id": iris(subscription).object(id)});
        }
        self.enqueue(&[delivery(subscription, subscription.number.clone(), node)]).await
    }

    async fn has_subscribers(&mut self) -> Result<bool> {
        let select = "SELECT id FROM otep_subscriptions WHERE status = 'accepted' AND expires_at > $1 LIMIT 1";
        Ok(!self.fetch::<(String,)>(select, &[micros_now().into()]).await?.is_empty())
    }

    /// For each of the numbers, the ids of its objects that any partner has a grant on. A timeline's
    /// own Piece has the number as its id.
    async fn granted_objects(
        &mut self,
        numbers: &[String],
    ) -> Result<BTreeMap<String, Vec<String>>> {
        let implied = "SELECT DISTINCT object, object_id FROM otep_grants WHERE object IN {} \
            AND NOT EXISTS (SELECT 1 FROM otep_objects WHERE otep_objects.object = otep_grants.object)";
        let stored = "SELECT DISTINCT number, object_id FROM otep_objects \
            JOIN otep_grants ON otep_grants.object = otep_objects.object WHERE number IN {}";
        let mut objects = BTreeMap::<String, Vec<String>>::new();
        for select in [implied, stored] {
            for (number, id) in self.with_keys(select, numbers).await? {
                objects.entry(number).or_default().push(id);
            }
        }
        Ok(objects)
    }

    async fn audiences(&mut self, ids: Vec<String>) -> Result<Vec<Audience>> {
        let mut audiences = Vec::new();
        for id in ids {
            let select = "SELECT body FROM otep_objects WHERE object = $1";
            let stored = parse_all(self.fetch(select, &[digest(&[&id]).into()]).await?)?.pop();
            let is_implied = stored.is_none();
            let object = stored.unwrap_or_else(|| Object::implied_piece(&id, now()));
            let listeners = self.listeners(&object).await?;
            if !listeners.is_empty() {
                audiences.push(Audience { object, is_implied, listeners });
            }
        }
        Ok(audiences)
    }

    async fn listeners(&mut self, object: &Object) -> Result<Vec<Listener>> {
        let key = digest(&[&object.id]);
        let select = "SELECT organisation, permission FROM otep_grants WHERE object = $1";
        let grants: Vec<(String, String)> = self.fetch(select, &[(&key).into()]).await?;
        if grants.is_empty() {
            return Ok(Vec::new());
        }

        let mut topics = BTreeSet::from([key]);
        for class in values(&object.node["@type"]).iter().filter_map(Value::as_str) {
            let line = class.strip_prefix("cargo:").map(with_superclasses).unwrap_or_default();
            let known = line.into_iter().filter(|name| is_object_class(name));
            topics.extend(known.map(|name| Topic::Class(name.to_owned()).key()));
        }
        let select =
            "SELECT body FROM otep_subscriptions WHERE status = 'accepted' AND topic IN {}";
        let rows = self.with_keys(select, &Vec::from_iter(topics)).await?;

        let mut listeners = Vec::new();
        for subscription in parse_all::<Subscription>(rows)? {
            let may_read_object = allows(&grants, &subscription, Permission::ReadObject);
            let may_read_events = allows(&grants, &subscription, Permission::ReadEvents);
            if (may_read_object || may_read_events) && !subscription.has_expired() {
                listeners.push(Listener { subscription, may_read_object, may_read_events });
            }
        }
        Ok(listeners)
    }

    async fn publish_timeline(
        &mut self,
        number: String,
        audiences: &[Audience],
        fresh: &Arc<HashSet<u64>>,
    ) -> Result<()> {
        let mut posted = Vec::new();
        for audience in audiences {
            posted.push(self.posted_scans(&audience.object).await?);
        }
        let batch = self.batches(&[number]).await?.pop().unwrap_or_default();
        let fresh = Arc::clone(fresh);
        let loaded = self.load(batch, Oversize::Allow, move |_, rows| {
            let change = Change::new(&rows, &fresh)?;
            let ids: Vec<_> = posted.iter().map(|scans| change.new_event_ids(scans)).collect();
            Ok((change.is_first(), ids))
        });
        let Some((is_first, new_ids)) = loaded.await?.pop() else { return Ok(()) };

        for (Audience { object, is_implied, listeners }, ids) in audiences.iter().zip(new_ids) {
            if is_first && *is_implied {
                self.notify(object, listeners, None).await?;
            }
            for id in ids {
                self.notify(object, listeners, Some(&id)).await?;
            }
        }
        Ok(())
    }

    async fn posted_scans(&mut self, object: &Object) -> Result<HashSet<String>> {
        let select = "SELECT body FROM otep_object_events WHERE object = $1";
        let rows = self.fetch(select, &[digest(&[&object.id]).into()]).await?;
        Ok(parse_all::<PostedScan>(rows)?.into_iter().filter_map(|event| event.scan).collect())
    }

    /// Tells of the event with this id, or with none, that the object was created.
    async fn notify(
        &mut self,
        object: &Object,
        listeners: &[Listener],
        event: Option<&str>,
    ) -> Result<()> {
        let event_type = if event.is_some() { EVENT_RECEIVED } else { OBJECT_CREATED };
        for Listener { subscription, may_read_object, may_read_events } in listeners {
            let may_read = if event.is_some() { may_read_events } else { may_read_object };
            if !may_read || !subscription.event_types.iter().any(|own| own == event_type) {
                continue;
            }
            let iris = iris(subscription);
            let mut node = notification(subscription, event_type)?;
            let has_body = subscription.sends_body && *may_read_object;
            node["api:hasLogisticsObject"] = if has_body && json(&object.node).len() <= LARGEST_BODY
            {
                iris.to_served(object.node.clone())
            } else {
                json!({"@id": iris.object(&object.id)})
            };
            node["api:hasLogisticsObjectType"] = any_uri(&type_of(&object.node));
            if let Some(id) = event {
                node["api:hasLogisticsEvent"] = json!({"@id": iris.event(&object.id, id)});
            }
            self.enqueue(&[delivery(subscription, digest(&[&object.number]), node)]).await?;
        }
        Ok(())
    }
}

/// `grants` has organisations, each with a permission.
fn allows(grants: &[(String, String)], subscription: &Subscription, wanted: Permission) -> bool {
    grants.iter().any(|(organisation, permission)| {
        permission == wanted.as_str()
            && (organisation == EVERYONE || *organisation == subscription.subscriber)
    })
}

fn iris(subscription: &Subscription) -> Iris {
    Iris { base: subscription.base.clone() }
}

/// What every notification has. Its id stays through retries, so a receiver can tell a repeat.
fn notification(subscription: &Subscription, event_type: &str) -> Result<Value> {
    Ok(json!({
        "@id": format!("internal:{}", new_id()?),
        "@type": "api:Notification",
        "api:hasEventType": {"@id": format!("api:{event_type}")},
        "api:isTriggeredBy": {"@id": iris(subscription).action_request(&subscription.id)},
    }))
}

fn delivery(subscription: &Subscription, number: String, node: Value) -> NewDelivery {
    NewDelivery {
        receiver: subscription.subscriber.clone(),
        url: subscription.url.clone(),
        number,
        kind: DeliveryKind::OneRecord,
        body: with_context(node).to_string(),
    }
}
