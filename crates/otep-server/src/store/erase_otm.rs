//! Erases a number's consignments from OTM's entities.
//!
//! A consignment is not one row. Trips, stops, orders and events hold copies of it and of its
//! actions, and its consignee, address and signature have rows of their own. The SDK's `Erasure` knows
//! what to take out of one entity, and this finds the entities to give it.

use std::collections::{HashMap, HashSet};

use otep::otm::{Erasure, Resource};

use super::{Blobs, Key, Record, Write, digest, links::Link};
use crate::{Error, Result, budget::Budget};

type Id = (Resource, String);

pub(super) struct Outcome {
    pub has_changed: bool,
    /// The digests of the other numbers that its consignments' timelines have gone by.
    pub former_numbers: HashSet<String>,
    pub shared: Vec<Id>,
}

struct Sweep<'w> {
    write: &'w mut Write,
    erasure: Erasure,
    blobs: Blobs,
    /// The erased and emptied entities whose holders have been scrubbed.
    followed: HashSet<Id>,
    /// The entities that went because nothing linked to them any more.
    orphans: HashSet<Id>,
    /// All that was ever a part of what is erased, such as a consignee who was since replaced.
    former_parts: HashSet<Id>,
    /// The keys that have been tried for `former_parts`.
    tried_parts: HashSet<Key>,
    has_changed: bool,
}

/// The digests of the numbers that this number's consignments go by, or once did.
pub(super) async fn related_numbers(write: &mut Write, number: &str) -> Result<Vec<String>> {
    let mut numbers = Vec::new();
    for id in Sweep::new(write)?.consignments_of(number).await? {
        numbers.extend(write.own_numbers(&Key::new(Resource::Consignments, &id)).await?);
    }
    Ok(numbers)
}

pub(super) async fn erase(write: &mut Write, number: &str) -> Result<Outcome> {
    let mut sweep = Sweep::new(write)?;
    let consignments = sweep.consignments_of(number).await?;
    sweep.erasure.add_number(number);
    let mut former_numbers = HashSet::new();
    for id in &consignments {
        sweep.erasure.add(Resource::Consignments, id);
        sweep.spare_shared_actions(id, &consignments).await?;
        // Until a consignment is given a tracking number, its timeline goes by its id.
        former_numbers.insert(digest(&[id]));
        former_numbers
            .extend(sweep.write.own_numbers(&Key::new(Resource::Consignments, id)).await?);
    }
    let deleted = sweep.deleted_consignments(number).await?;
    for key in &deleted {
        sweep.note_former_parts(key).await?;
        former_numbers.extend(sweep.write.own_numbers(key).await?);
        sweep.write.mark_erased(key, false, &digest(&[number])).await?;
        sweep.delete(key).await?;
    }
    for holder in sweep.write.linked_from(&Key::of_number(number)).await? {
        sweep.scrub(&holder).await?;
    }

    // An orphan's update events go with it, and they can leave orphans of their own.
    let shared = loop {
        sweep.follow_links().await?;
        let (orphans, shared) = sweep.find_orphans().await?;
        if orphans.is_empty() {
            break shared;
        }
        for (resource, id) in orphans {
            sweep.erasure.add(resource, &id);
            sweep.orphans.insert((resource, id));
        }
    };
    if sweep.has_changed {
        sweep.mark_as_erased(number).await?;
    }
    Ok(Outcome { has_changed: sweep.has_changed, former_numbers, shared })
}

impl<'w> Sweep<'w> {
    fn new(write: &'w mut Write) -> Result<Self> {
        Ok(Self {
            write,
            erasure: Erasure::new(),
            blobs: Blobs::new(&Budget::unlimited())?,
            followed: HashSet::new(),
            orphans: HashSet::new(),
            former_parts: HashSet::new(),
            tried_parts: HashSet::new(),
            has_changed: false,
        })
    }

    async fn load(&mut self, key: &Key) -> Result<Vec<Record>> {
        self.write.entity(key, &mut self.blobs, &Budget::unlimited()).await
    }

    /// The ids of the consignments whose timeline has this number.
    async fn consignments_of(&mut self, number: &str) -> Result<HashSet<String>> {
        // Without a tracking number, a consignment goes by its id. One that a party read from us,
        // and sent back, has the UUID of the timeline's subject.
        let select = "SELECT digest FROM otep_log WHERE number = $1 AND kind = 'subject'";
        let mut suspects = self.write.texts(select, &[&digest(&[number])]).await?;
        suspects.push(number.to_owned());

        for holder in self.write.linked_from(&Key::of_number(number)).await? {
            let records = self.load(&holder).await?;
            if records.is_empty() {
                suspects.extend(self.id_of_deleted_consignment(&holder).await?);
            }
            for (id, own) in records.iter().flat_map(|record| record.entity.tracking_numbers()) {
                if own == number
                    && let Some(id) = id
                {
                    suspects.push(id);
                }
            }
        }

        let mut ids = HashSet::new();
        for id in HashSet::<String>::from_iter(suspects) {
            let key = Key::new(Resource::Consignments, &id);
            let is_ours = match self.load(&key).await?.pop().and_then(|record| record.number()) {
                // An old copy can have a number that was corrected since.
                Some(own) => own == number || own == id,
                None => !self.write.linked_from(&key).await?.is_empty(),
            };
            if is_ours {
                ids.insert(id);
            }
        }
        Ok(ids)
    }

    /// The consignments that had this number when they were deleted, and have not come again.
    async fn deleted_consignments(&mut self, number: &str) -> Result<Vec<Key>> {
        let mut deleted = Vec::new();
        for key in self.write.linked_from(&Link::NumberWhenDeleted.key(&digest(&[number]))).await? {
            if self.load(&key).await?.is_empty() {
                deleted.push(key);
            }
        }
        Ok(deleted)
    }

    /// One unload can serve several consignments, each of which lists it.
    async fn spare_shared_actions(&mut self, id: &str, erased: &HashSet<String>) -> Result<()> {
        for record in self.load(&Key::new(Resource::Consignments, id)).await? {
            for (resource, action) in record.entity.mentions() {
                if resource == Resource::Actions && self.is_listed_outside(&action, erased).await? {
                    self.erasure.add_shared_action(action);
                }
            }
        }
        Ok(())
    }

    /// Whether a consignment that is not erased lists an action, or a stop that holds it.
    async fn is_listed_outside(&mut self, action: &str, erased: &HashSet<String>) -> Result<bool> {
        let mut pending = vec![(Resource::Actions, action.to_owned())];
        let mut seen = HashSet::new();
        while let Some(listed) = pending.pop() {
            for holder in self.write.linked_from(&Key::new(listed.0, &listed.1)).await? {
                for record in self.load(&holder).await? {
                    if !record.entity.mentions().contains(&listed) {
                        continue;
                    }
                    match record.entity.resource() {
                        Resource::Consignments if !erased.contains(record.id()) => return Ok(true),
                        Resource::Actions if seen.insert(holder.clone()) => {
                            pending.push((Resource::Actions, record.id().to_owned()));
                        }
                        _ => {}
                    }
                }
            }
        }
        Ok(false)
    }

    async fn note_former_parts(&mut self, key: &Key) -> Result<()> {
        for part in self.write.parts_of(key).await? {
            if self.tried_parts.insert(part.clone())
                && let Some(record) = self.load(&part).await?.pop()
            {
                self.former_parts.insert((record.entity.resource(), record.id().to_owned()));
            }
        }
        Ok(())
    }

    /// A key is a digest, so only an entity that still refers to it can tell the id.
    async fn id_of_deleted_consignment(&mut self, key: &Key) -> Result<Option<String>> {
        for holder in self.write.linked_from(key).await? {
            for record in self.load(&holder).await? {
                let mut ids = record.entity.mentions().into_iter().map(|(_, id)| id);
                if let Some(id) = ids.find(|id| Key::new(Resource::Consignments, id) == *key) {
                    return Ok(Some(id));
                }
            }
        }
        Ok(None)
    }

    /// Scrubs every entity that is erased, or tells of one that is, until no more come to light.
    async fn follow_links(&mut self) -> Result<()> {
        loop {
            let mut keys = Vec::new();
            for (resource, id) in self.erasure.erased().chain(self.erasure.emptied()) {
                if self.followed.insert((resource, id.to_owned())) {
                    keys.push(Key::new(resource, id));
                }
            }
            if keys.is_empty() {
                return Ok(());
            }
            let mut touched = HashSet::new();
            for key in keys {
                self.note_former_parts(&key).await?;
                touched.extend(self.write.linked_from(&key).await?);
                touched.insert(key);
            }
            for key in &touched {
                self.scrub(key).await?;
            }
        }
    }

    async fn scrub(&mut self, key: &Key) -> Result<()> {
        for record in self.load(key).await? {
            let remainder = self.erasure.apply(&record.entity).map_err(Error::corrupt)?;
            match remainder.and_then(Record::new) {
                Some(rest) if rest.json == record.json => continue,
                Some(rest) => self.write.save(&rest, &mut self.blobs).await?,
                None => {
                    self.note_former_parts(key).await?;
                    self.delete(key).await?;
                }
            }
            self.has_changed = true;
        }
        Ok(())
    }

    async fn delete(&mut self, key: &Key) -> Result<()> {
        for deletion in [
            "DELETE FROM otep_entities WHERE entity = $1",
            "DELETE FROM otep_mentions WHERE entity = $1 OR holder = $1",
            "DELETE FROM otep_links WHERE holder = $1",
        ] {
            self.write.run(deletion, &[&key.0]).await?;
        }
        self.has_changed = true;
        Ok(())
    }

    /// Parts the unlinked entities into those that nothing else has, and those that are shared.
    async fn find_orphans(&mut self) -> Result<(Vec<Id>, Vec<Id>)> {
        let mut candidates = self.releasable().await?;
        let mut shared = Vec::new();
        // What a shared entity links to is shared too, so each round can find more.
        loop {
            let mut kept = Vec::new();
            for (key, id) in &candidates {
                if self.is_held_outside(key, id, &candidates).await? {
                    kept.push(key.clone());
                }
            }
            if kept.is_empty() {
                break;
            }
            for key in kept {
                if let Some(id) = candidates.remove(&key) {
                    shared.push(id);
                }
            }
        }
        shared.retain(|(resource, _)| {
            use Resource::{Actors, Documents, Goods, Locations};
            matches!(resource, Actors | Documents | Goods | Locations)
        });
        shared.sort_by(|a, b| (a.0.as_str(), &a.1).cmp(&(b.0.as_str(), &b.1)));
        Ok((candidates.into_values().collect(), shared))
    }

    /// The unlinked entities that may go, with all that those link to in turn.
    async fn releasable(&mut self) -> Result<HashMap<Key, Id>> {
        let erased = self.erasure.erased().map(|(resource, id)| (resource, id.to_owned()));
        let mut seen = erased.collect::<HashSet<_>>();
        let mut candidates = HashMap::new();
        loop {
            let unlinked = self.erasure.unlinked().map(|(resource, id)| (resource, id.to_owned()));
            let unlinked = unlinked.chain(self.former_parts.iter().cloned());
            let mut new = Vec::new();
            for id in unlinked {
                if seen.insert(id.clone()) {
                    new.push(id);
                }
            }
            if new.is_empty() {
                return Ok(candidates);
            }
            for (resource, id) in new {
                let key = Key::new(resource, &id);
                let versions = self.load(&key).await?;
                if versions.iter().all(|record| self.erasure.release(&record.entity)) {
                    candidates.insert(key, (resource, id));
                }
            }
        }
    }

    /// Whether an entity that stays has this one. An event only tells of it, and does not count.
    async fn is_held_outside(
        &mut self,
        key: &Key,
        id: &Id,
        candidates: &HashMap<Key, Id>,
    ) -> Result<bool> {
        for holder in self.write.linked_from(key).await? {
            if candidates.contains_key(&holder) {
                continue;
            }
            for Record { entity, .. } in self.load(&holder).await? {
                if entity.resource() != Resource::Events && entity.mentions().contains(id) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Marks what must not come back. A party or an address may, with the customer's next order.
    async fn mark_as_erased(&mut self, number: &str) -> Result<()> {
        let mut marks = vec![(Key::of_number(number), false)];
        for (resource, id) in self.erasure.emptied() {
            marks.push((Key::new(resource, id), true));
        }
        for (resource, id) in self.erasure.erased() {
            let is_orphan = self.orphans.contains(&(resource, id.to_owned()));
            let is_emptied = match resource {
                Resource::Actions | Resource::TransportOrders => is_orphan,
                Resource::Consignments | Resource::Documents | Resource::Events => false,
                _ => continue,
            };
            marks.push((Key::new(resource, id), is_emptied));
        }
        let number_key = digest(&[number]);
        for (key, is_emptied) in marks {
            self.write.mark_erased(&key, is_emptied, &number_key).await?;
        }
        let deletion = "DELETE FROM otep_links WHERE entity = $1";
        self.write.run(deletion, &[&Key::of_number(number).0]).await?;
        Ok(())
    }
}
