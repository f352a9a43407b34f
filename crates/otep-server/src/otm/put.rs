//! Stores an entity with all that stands inline in it, applies it if it is an event, and adds what
//! has happened to the timelines. It is all one transaction.

use std::collections::{HashMap, HashSet};

use otep::{
    Reader, SourceFormat, StatusCode, Timeline,
    otm::{Entities, Entity, Event, Resource},
};
use serde_json::{Value, json};

use super::context::Context;
use crate::{
    Error,
    app::App,
    http::{self, Problem},
    store::{Key, Record, Write, number_of},
};

pub(super) async fn store(app: &App, record: Record) -> Result<(), Problem> {
    let mut write: Write = app.store.write().await?;
    write.exclude_others().await.map_err(Error::database)?;
    let mut context = Context::default();
    context.descend(&mut write, &record.entity).await?;
    // An event that is sent again must not undo the later ones.
    let is_event: bool = record.entity.resource() == Resource::Events;
    if is_event
        && context.records.iter().any(|known| known.key == record.key && known.json == record.json)
    {
        return Ok(());
    }

    // The consignments that the change is about get all their trips. Others in those trips do not.
    context.climb(&mut write, &[Resource::Actions]).await?;
    let entities =
        context.records.iter().chain([&record]).flat_map(|record| record.entity.mentions());
    let about: HashSet<String> = entities
        .filter(|(resource, _)| *resource == Resource::Consignments)
        .map(|(_, id)| id)
        .collect();
    context.climb(&mut write, &[Resource::Consignments]).await?;

    let Change { records, before, after } =
        http::blocking(move || Change::new(context.records, record, about)).await??;
    for record in &records {
        write.save(record).await?;
    }
    let added: u64 = write.revise(&before, after).await?;
    write.commit().await?;
    app.metrics.events_stored.inc_by(added);
    Ok(())
}

/// The records to save, and the timelines that the change is about, without it and with it.
struct Change {
    records: Vec<Record>,
    before: Vec<Timeline>,
    after: Vec<Timeline>,
}

impl Change {
    /// `about` has the ids of consignments.
    fn new(stored: Vec<Record>, new: Record, about: HashSet<String>) -> Result<Self, Problem> {
        let has_row: HashSet<Key> = stored.iter().map(|record| record.key.clone()).collect();
        let inline: Vec<Record> = records(&Entities::from_iter([new.entity.clone()]));
        let is_inline = |key: &Key| inline.iter().any(|record| record.key == *key);

        let mut entities: Entities = stored.into_iter().map(|record| record.entity).collect();
        let old: Vec<Record> = records(&entities);
        entities.insert(new.entity.clone());
        if let Entity::Event(event) = &new.entity
            && let Err(error) = entities.apply(event)
        {
            // OTM lets an association name an entity that is kept elsewhere. There is then nothing to change.
            let mut keys = new.entity.mentions().into_iter().map(|(of, id)| Key::new(of, &id));
            if matches!(event, Event::Update(_))
                || keys.all(|k| has_row.contains(&k) || is_inline(&k))
            {
                return Err(refusal(&error));
            }
        }
        let mut records: Vec<Record> = records(&entities);
        let [before, after] = [&old, &records].map(|records| timelines(records, &about));

        let version = |record: &Record| (record.key.clone(), record.lifecycle().to_owned());
        let old: HashMap<_, Value> = old.into_iter().map(|old| (version(&old), old.json)).collect();
        records.retain(|record| match old.get(&version(record)) {
            _ if version(record) == version(&new) => false,
            Some(json) if has_row.contains(&record.key) => *json != record.json,
            // What stands inline in a loaded entity, and has no row, was deleted and must stay so.
            Some(_) => is_inline(&record.key),
            None => true,
        });
        records.push(new);
        Ok(Self { records, before, after })
    }
}

fn records(entities: &Entities) -> Vec<Record> {
    entities.iter().filter_map(Record::new).collect()
}

fn refusal(error: &otep::Error) -> Problem {
    let (field, message) = error.message().split_once(": ").unwrap_or(("entity1", error.message()));
    let fault: Value = json!({"type": "invalidField", "field": field, "message": message});
    Problem { more: json!([fault]), ..Problem::bad_request("") }
}

/// What has happened to the consignments with these ids, and to those that have none. Of any other,
/// the records may hold only a part.
fn timelines(records: &[Record], about: &HashSet<String>) -> Vec<Timeline> {
    let is_about =
        |record: &&Record| record.json["id"].as_str().is_some_and(|id| about.contains(id));
    let wanted: HashSet<String> =
        records.iter().filter(is_about).filter_map(Record::number).collect();
    let ids = records.iter().flat_map(|record| record.entity.mentions()).map(|(_, id)| id);
    let others: HashSet<String> = ids
        .chain(records.iter().filter_map(Record::number))
        .filter(|name| !about.contains(name) && !wanted.contains(name))
        .collect();

    let item = |record: &Record| -> Option<Value> {
        let mut json: Value = record.json.clone();
        match record.entity.resource() {
            Resource::Events => return None,
            Resource::Actions | Resource::Goods => {}
            resource => json["entityType"] = resource.as_str().trim_end_matches('s').into(),
        }
        Some(json)
    };
    let set: Value = records.iter().filter_map(item).collect();
    let mut timelines: Vec<Timeline> =
        Reader::new().with_source(SourceFormat::Otm).read_all(&set.to_string()).timelines;
    timelines.retain_mut(|timeline| {
        // A status such as `confirmed` is no step of the journey, and would hide those that follow.
        timeline.events.retain(|event| {
            event.snapshot.is_none() || event.status_code == Some(StatusCode::Cancelled)
        });
        !timeline.events.is_empty() && !others.contains(&number_of(&timeline.subject))
    });
    timelines
}
