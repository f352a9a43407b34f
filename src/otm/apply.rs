//! The events that change entities: an update, and an association that is made or broken.

use std::ptr;

use super::{
    Entities, Event, Resource,
    entities::{has_attributes, is_same, not_found, to_json},
    shapes::{ANY_ENTITY, Kind, Member, Shape},
    validate,
};
use crate::{
    Error, Report, Result,
    json::{Json, Place, object},
};

/// One side of an association event.
struct Side {
    resource: Resource,
    shape: &'static Shape,
    entity: Json<'static>,
    roles: Json<'static>,
}

impl Entities {
    /// Applies an event to every copy of the entities that it is about. Telemetry changes nothing.
    ///
    /// An update is a JSON merge patch (RFC 7396): null clears a member, and a list is replaced
    /// whole. It goes to the action of the patch's lifecycle, or else to the most advanced.
    ///
    /// An association is made, or broken, on each side that has a member for the other: a trip and
    /// a vehicle in `vehicle`, an order and a consignment in both. Of two entities of one type,
    /// the first holds the second.
    ///
    /// # Errors
    ///
    /// The event is about an entity that is not in the set, would leave it invalid, or links two
    /// that OTM cannot link. The set is then as it was.
    pub fn apply(&mut self, event: &Event) -> Result<()> {
        self.apply_json(&to_json(event))
    }

    pub(crate) fn apply_json(&mut self, event: &Json<'_>) -> Result<()> {
        match event.str("eventType") {
            Some("updateEvent") => self.update(event.get("entity")).map_err(|e| e.about("entity")),
            Some("associationCreatedEvent") => self.associate(event, true),
            Some("associationRemovedEvent") => self.associate(event, false),
            _ => Ok(()),
        }
    }

    fn update(&mut self, patch: &Json<'_>) -> Result<()> {
        let of_goods = || Resource::of(Kind::Union(&ANY_ENTITY).shape_of(patch)?);
        let resource: Option<Resource> =
            patch.str("entityType").and_then(Resource::of_type).or_else(of_goods);
        let (Some(resource), Some(id)) = (resource, patch.text("id")) else {
            return Err(Error::invalid("an update needs the entity's `id` and `entityType`"));
        };
        let target =
            (self.versions(resource, &id).find(|stored| is_same(&stored.json, patch, resource)))
                .or_else(|| self.latest(resource, &id));
        let before: Json<'static> = target.ok_or_else(|| not_found(resource, &id))?.json.clone();

        let mut patch: Json<'static> = patch.to_static();
        patch.take("entityType");
        let mut after: Json<'static> = before.clone();
        merge(&mut after, &patch);
        let [known, now]: [Report; 2] = [&before, &after].map(|json| {
            let mut report = Report::new();
            validate::check(&[(json, resource, Place::Root)], &mut report);
            report
        });
        if let Some(fault) = now.errors().iter().find(|fault| !known.errors().contains(fault)) {
            return Err(Error::invalid(format!("the update would leave it invalid: {fault}")));
        }
        self.edit(resource, &before, |copy| merge(copy, &patch));
        self.add(&after, resource.kind(), &Place::Root);
        Ok(())
    }

    fn associate(&mut self, event: &Json<'_>, is_made: bool) -> Result<()> {
        let side = |name: &str| self.side(event.get(name)).map_err(|error| error.about(name));
        let (first, second): (Side, Side) = (side("entity1")?, side("entity2")?);
        let mut changes: Vec<(&Side, &Member, &Side)> = [(&first, &second), (&second, &first)]
            .into_iter()
            .filter(|(holder, _)| holder.entity.has("id"))
            .filter_map(|(holder, held)| {
                Some((holder, member_for(holder.shape, held.shape)?, held))
            })
            .collect();
        changes.truncate(if ptr::eq(first.shape, second.shape) { 1 } else { 2 });
        if changes.is_empty() {
            let (a, b) = (first.resource, second.resource);
            return Err(Error::invalid(format!(
                "these {a} and {b} have no id, or no one member, to be linked by"
            )));
        }
        if is_made {
            for Side { entity, shape, .. } in [&first, &second] {
                self.add(entity, Kind::Object(shape), &Place::Root);
            }
        }
        for (holder, member, held) in changes {
            self.edit(holder.resource, &holder.entity, |copy| relink(copy, member, held, is_made));
        }
        Ok(())
    }

    fn side(&self, link: &Json<'_>) -> Result<Side> {
        let untyped = || Error::invalid("it needs a known `entityType`");
        let (kind, entity): (Kind, &Json<'_>) = match link.member("entity") {
            Some(entity) => (Kind::Union(&ANY_ENTITY), entity),
            None => {
                let resource: Resource =
                    link.str("entityType").and_then(Resource::of_type).ok_or_else(untyped)?;
                (resource.kind(), &self.follow(link, resource)?.json)
            }
        };
        let shape: &Shape = kind.shape_of(entity).ok_or_else(untyped)?;
        let resource: Resource = Resource::of(shape).ok_or_else(untyped)?;
        Ok(Side {
            resource,
            shape,
            entity: entity.to_static(),
            roles: link.get("roles").to_static(),
        })
    }

    /// Changes an entity where it is stored, and wherever it stands inline.
    pub(super) fn edit(
        &mut self,
        resource: Resource,
        target: &Json<'_>,
        change: impl Fn(&mut Json<'static>),
    ) {
        for stored in &mut self.stored {
            stored.resource.kind().edit(&mut stored.json, &mut |copy, shape| {
                if is_same(copy, target, resource) && resource.kind().admits(shape) {
                    change(copy);
                }
            });
        }
    }
}

/// RFC 7396.
fn merge(target: &mut Json<'static>, patch: &Json<'static>) {
    if !patch.is_object() {
        *target = patch.clone();
        return;
    }
    if !target.is_object() {
        *target = Json::Object(Vec::new());
    }
    for (name, value) in patch.members() {
        match (value, target.get_mut(name)) {
            (Json::Null, _) => drop(target.take(name)),
            (_, Some(slot)) => merge(slot, value),
            (_, None) => {
                let mut slot: Json<'static> = Json::Null;
                merge(&mut slot, value);
                target.set(name.clone(), slot);
            }
        }
    }
}

/// The member of `holder` that links to a `held`: its list of them, or else its only one.
fn member_for(holder: &'static Shape, held: &Shape) -> Option<&'static Member> {
    let links = |kind: &Kind| matches!(kind, Kind::Link(target) if target.admits(held));
    let list = holder
        .members
        .iter()
        .find(|member| matches!(member.kind, Kind::Array(item) if links(item)));
    let mut singles = holder.members.iter().filter(|member| links(&member.kind));
    list.or(singles.next().filter(|_| singles.next().is_none()))
}

fn relink(holder: &mut Json<'static>, member: &Member, held: &Side, is_made: bool) {
    let points_at_it = |link: &Json<'_>| -> bool {
        let id: Option<String> = link.text("uuid").or_else(|| link.text("entity.id"));
        id.is_some() && id == held.entity.text("id")
            || link.get("entity") == &held.entity
            || has_attributes(&held.entity, link)
    };
    let mut links: Vec<Json<'static>> = holder.list(member.name).to_vec();
    match links.iter_mut().find(|link| points_at_it(link)) {
        Some(link) if is_made && !held.roles.is_null() => link.set("roles", held.roles.clone()),
        Some(_) if is_made => return,
        Some(_) => links.retain(|link| !points_at_it(link)),
        None if is_made => links.push(link_to(held)),
        None => return,
    }
    match (member.kind, links.last()) {
        (Kind::Array(_), _) => holder.set(member.name, Json::Array(links)),
        (_, Some(link)) => holder.set(member.name, link.clone()),
        (_, None) => drop(holder.take(member.name)),
    }
}

/// A reference where there is an id, so that two entities never come to hold each other.
fn link_to(Side { entity, shape, roles, .. }: &Side) -> Json<'static> {
    let fitting = ANY_ENTITY
        .codes
        .listed
        .iter()
        .filter(|code| ANY_ENTITY.variant(code).is_some_and(|kind| kind.admits(shape)));
    let own =
        |code: &&&str| ["entityType", "actionType"].iter().any(|tag| entity.str(tag) == Some(code));
    let code: Option<&str> = fitting.max_by_key(own).copied();
    match entity.text("id") {
        Some(id) => {
            object! {"associationType": "reference", "uuid": id, "entityType": code, "roles": roles.clone()}
        }
        None => {
            object! {"associationType": "inline", "entity": entity.clone(), "roles": roles.clone()}
        }
    }
}
