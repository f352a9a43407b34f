//! Follows links to objects on this server. Nothing is ever fetched from another.

use otep::jsonld::onerecord::waybill_number;
use serde_json::Value;

use super::{Iris, graph::text};
use crate::{
    Permission,
    app::App,
    budget::Budget,
    http::{Caller, Problem},
    ontology::values,
    store::Object,
};

/// The event with its linked Location written out, so that the timeline has the place.
pub(super) async fn with_location(
    mut event: Value,
    app: &App,
    caller: &Caller,
    budget: &Budget,
) -> Result<Value, Problem> {
    let link = &event["cargo:eventLocation"];
    let Some(location) = follow(link, "cargo:Location", app, budget).await? else {
        return Ok(event);
    };
    // Through the timeline, a partner could otherwise read a place that it has no grant for.
    if let Caller::Partner(organisation) = caller
        && !app.store.allows(&location.id, organisation, Permission::ReadObject).await?
    {
        return Ok(event);
    }
    let mut place = Iris::new(&app.config).to_served(location.node);
    for (name, value) in link.as_object().into_iter().flatten() {
        place[name] = value.clone();
    }
    event["cargo:eventLocation"] = place;
    Ok(event)
}

/// The number of a Waybill, or of the one that a Shipment embeds or links to.
pub(super) async fn air_waybill(
    node: &Value,
    app: &App,
    budget: &Budget,
) -> Result<Option<String>, Problem> {
    if is_a(node, "cargo:Waybill") {
        return Ok(stated_number(node));
    }
    let link = &node["cargo:waybill"];
    if let Some(number) = stated_number(link) {
        return Ok(Some(number));
    }
    let waybill = follow(link, "cargo:Waybill", app, budget).await?;
    Ok(waybill.and_then(|waybill| stated_number(&waybill.node)))
}

fn stated_number(waybill: &Value) -> Option<String> {
    let number = literal(&waybill["cargo:waybillNumber"])?;
    Some(waybill_number(literal(&waybill["cargo:waybillPrefix"]).as_deref(), &number))
}

/// A value's text, unless it is blank. Senders write a waybill's number as a JSON number too.
fn literal(value: &Value) -> Option<String> {
    if let Some(number) = value.as_u64() {
        return Some(number.to_string());
    }
    let text = value.as_str().or(value["@value"].as_str())?;
    if text.trim().is_empty() { None } else { Some(text.to_owned()) }
}

/// The stored object that a link points at, if it is of this class.
async fn follow(
    link: &Value,
    class: &str,
    app: &App,
    budget: &Budget,
) -> Result<Option<Object>, Problem> {
    let iris = Iris::new(&app.config);
    let Some(id) = text(link).and_then(|iri| iris.own_object_id(iri)) else { return Ok(None) };
    Ok(app.store.object(&id, budget).await?.filter(|object| is_a(&object.node, class)))
}

fn is_a(node: &Value, class: &str) -> bool {
    values(&node["@type"]).iter().any(|own| own == class)
}
