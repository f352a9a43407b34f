//! Where in a consignment's journey each load, unload and hand-over stands.
//!
//! OTM never marks an unload as the final one. A wrong `delivered` closes a timeline, so in doubt an
//! unload is not final.

use std::{collections::HashSet, ptr};

use super::visits::{Visit, target, targets};
use crate::{
    Moment,
    json::Json,
    otm::{Entities, Resource},
};

type Node<'a> = &'a Json<'static>;

/// What the crosswalk knows as `leg`, for each of the visits.
pub(super) fn of<'a>(
    visits: &[Visit<'a>],
    consignment: Node<'a>,
    entities: &'a Entities,
) -> Vec<Option<&'static str>> {
    let is_handling = |(_, visit): &(usize, &Visit<'a>)| {
        matches!(visit.kind(), "load" | "unload" | "handOver") && visit.outcome() != "cancelled"
    };
    let mut steps: Vec<(usize, &Visit<'a>)> =
        visits.iter().enumerate().filter(is_handling).collect();
    // What happened goes by its time. What is still to come follows, however late it is running.
    let time = |visit: &Visit<'a>| visit.time().and_then(Moment::parse).map(Moment::sort_key);
    let is_timed: bool = steps.iter().all(|(_, visit)| time(visit).is_some() || !visit.is_actual());
    steps.sort_by_key(|(_, visit)| {
        (!visit.is_actual(), time(visit).filter(|_| is_timed && visit.is_actual()))
    });
    // A feed may report only the later steps, and leave the pickup as it was planned.
    let planned_start = visits.iter().position(|visit| visit.kind() == "load");
    if let Some(at) =
        steps.iter().position(|(index, visit)| Some(*index) == planned_start && !visit.is_actual())
        && steps.iter().all(|(index, visit)| Some(*index) > planned_start || !visit.is_actual())
    {
        steps.get_mut(..=at).into_iter().for_each(|start| start.rotate_right(1));
    }

    let journey = Journey::new(visits, consignment, entities);
    let ordered: Vec<&Visit<'a>> = steps.iter().map(|(_, visit)| *visit).collect();
    let pickup: Option<usize> =
        ordered.iter().position(|v| v.kind() == "load" && v.outcome() != "failed");
    let origin: Option<&Visit<'a>> = pickup.and_then(|at| ordered.get(at).copied());
    let mut legs: Vec<Option<&str>> = vec![None; visits.len()];
    let mut next: Option<(&Visit<'a>, &str)> = None;
    for (at, (index, visit)) in steps.iter().enumerate().rev() {
        let later: &[&Visit<'a>] = ordered.get(at + 1..).unwrap_or_default();
        let leg: &str = match (visit.kind(), next) {
            ("load", _) if pickup.is_none_or(|pickup| at <= pickup) => "first",
            ("load", Some((next, "final" | "doorstep"))) if is_same_trip(visit, next) => "last",
            ("load", _) => "middle",
            _ => journey.of_unload(visit, later, origin),
        };
        legs.get_mut(*index).into_iter().for_each(|slot| *slot = Some(leg));
        next = Some((visit, leg));
    }
    legs
}

/// Who the consignment is for.
struct Journey<'a> {
    entities: &'a Entities,
    receivers: Vec<Node<'a>>,
    their_places: Vec<Node<'a>>,
}

impl<'a> Journey<'a> {
    fn new(visits: &[Visit<'a>], consignment: Node<'a>, entities: &'a Entities) -> Self {
        let lists_it = |order: &Node<'a>| {
            let mut links = order.list("consignments").iter();
            links.any(|link| {
                targets(entities, link, Resource::Consignments)
                    .iter()
                    .any(|c| is_same(c, consignment))
            })
        };
        let orders =
            entities.all(Resource::TransportOrders).map(|stored| &stored.json).filter(lists_it);
        let mut seen: HashSet<*const Json<'static>> = HashSet::new();
        let trips = visits
            .iter()
            .filter_map(|visit| visit.trip)
            .filter(|trip| seen.insert(ptr::from_ref(*trip)));
        let own_order =
            target(entities, consignment.get("transportOrder"), Resource::TransportOrders);
        let links = [consignment]
            .into_iter()
            .chain(own_order)
            .chain(orders)
            .chain(trips)
            .flat_map(|holder| holder.list("actors"));
        let receivers: Vec<Node<'a>> = links
            .filter(|link| is_receiver(link))
            .flat_map(|link| targets(entities, link, Resource::Actors))
            .collect();
        let places = receivers.iter().flat_map(|actor| actor.list("locations"));
        let their_places =
            places.flat_map(|link| targets(entities, link, Resource::Locations)).collect();
        Self { entities, receivers, their_places }
    }

    /// `final`; `doorstep`, for an unload whose hand-over decides; or else `middle`.
    fn of_unload(
        &self,
        visit: &Visit<'a>,
        later: &[&Visit<'a>],
        origin: Option<&Visit<'a>>,
    ) -> &'static str {
        let place: Option<Node<'a>> = visit.location(self.entities);
        let taker: Option<Node<'a>> = visit.link("to", self.entities);
        let is_theirs =
            |all: &[Node<'a>], one: Node<'a>| all.iter().any(|theirs| is_same(theirs, one));
        let is_to_receiver: bool = taker.is_some_and(|link| {
            is_receiver(link)
                || target(self.entities, link, Resource::Actors)
                    .is_some_and(|actor| is_theirs(&self.receivers, actor))
        });
        let is_at_receiver: bool = place.is_some_and(|place| {
            is_theirs(&self.their_places, place) || place.list("actors").iter().any(is_receiver)
        });
        let goes_on = || {
            later.iter().any(|next| {
                next.kind() == "load" || !self.is_together(visit, next) && next.kind() == "unload"
            })
        };
        let is_final: bool = match place.and_then(|place| place.str("type")) {
            _ if is_to_receiver => true,
            _ if taker.is_some_and(|link| !link.list("roles").is_empty()) => false,
            _ if is_at_receiver => true,
            _ if origin.is_some_and(|origin| self.is_together(origin, visit)) => false,
            Some("customer" | "store") => true,
            Some("warehouse" | "operationalBase") => false,
            // After a failure, the parcel does go on: back, or to another attempt.
            _ => !matches!(visit.outcome(), "succeeded" | "running") || !goes_on(),
        };
        let awaits_hand_over: bool = later.first().is_some_and(|next| next.kind() == "handOver");
        match visit.kind() {
            _ if !is_final => "middle",
            "unload" if awaits_hand_over && visit.outcome() == "succeeded" => "doorstep",
            _ => "final",
        }
    }

    /// Whether two actions are at one stop or one place.
    fn is_together(&self, a: &Visit<'a>, b: &Visit<'a>) -> bool {
        let pairs = [a.stop.zip(b.stop), a.location(self.entities).zip(b.location(self.entities))];
        pairs.into_iter().flatten().any(|(a, b)| is_same(a, b))
    }
}

fn is_receiver(link: &Json<'_>) -> bool {
    link.list("roles").iter().any(|role| matches!(role.as_str(), Some("receiver" | "consignee")))
}

fn is_same_trip(a: &Visit<'_>, b: &Visit<'_>) -> bool {
    a.trip.zip(b.trip).is_none_or(|(a, b)| is_same(a, b))
}

pub(super) fn is_same(a: &Json<'_>, b: &Json<'_>) -> bool {
    if a.has("id") { a.get("id") == b.get("id") } else { a == b }
}
