//! Finds the timelines that a name leads to. An air shipment goes by its waybill's number, and by its
//! own id.
//!
//! A Shipment that is created before its Waybill has no number yet, and its events go under its id.
//! The Waybill then links the two.

use otep::Timeline;

use super::{Store, View, air_shipments};
use crate::{Result, budget::Budget};

/// The timelines that a name leads to, the most recent last.
pub(crate) struct Found {
    pub timelines: Vec<Timeline>,
    /// Whether they rest on nothing but the rows of the number as it was typed.
    pub is_direct: bool,
}

impl Store {
    /// As [`Store::view`], where the number may be typed otherwise, or be another name for an air
    /// shipment.
    pub(crate) async fn look_up(&self, typed: &str, view: View, budget: &Budget) -> Result<Found> {
        let own = self.view(typed, view, budget).await?;
        if !own.is_empty() && !is_air_waybill(typed) {
            return Ok(Found { timelines: own, is_direct: true });
        }
        let mut timelines = self.with_air_shipment(typed, own, view, budget).await?;
        if timelines.is_empty()
            && let Some(number) = self.find_number(typed).await?
            && number != typed
        {
            let own = self.view(&number, view, budget).await?;
            timelines = self.with_air_shipment(&number, own, view, budget).await?;
        }
        Ok(Found { timelines, is_direct: false })
    }

    /// `own` are the timelines that are stored under `number` itself.
    async fn with_air_shipment(
        &self,
        number: &str,
        own: Vec<Timeline>,
        view: View,
        budget: &Budget,
    ) -> Result<Vec<Timeline>> {
        if !own.is_empty() && !is_air_waybill(number) {
            return Ok(own);
        }
        let Some(waybill) = self.waybill_number(number, budget).await? else { return Ok(own) };
        let timelines =
            if waybill == number { own } else { self.view(&waybill, view, budget).await? };
        let Some(other) = self.shipment_number(&waybill, budget).await? else {
            return Ok(timelines);
        };
        let of_shipment = self.view(&other, view, budget).await?;
        Ok(air_shipments::merge(&waybill, timelines, of_shipment))
    }

    /// The waybill number that `name` is, with or without its hyphen, or that the object `name` has.
    async fn waybill_number(&self, name: &str, budget: &Budget) -> Result<Option<String>> {
        let number = with_hyphen(name).unwrap_or_else(|| name.to_owned());
        let object = match self.object_of(&number, budget).await? {
            None => self.object(name, budget).await?,
            found => found,
        };
        Ok(object.filter(|object| object.has_waybill).map(|object| object.number))
    }

    /// The number of the waybill's Shipment, if that is another.
    async fn shipment_number(&self, waybill: &str, budget: &Budget) -> Result<Option<String>> {
        let object = self.object_of(waybill, budget).await?;
        let Some(id) = object.and_then(|object| object.shipment) else { return Ok(None) };
        let shipment = self.object(&id, budget).await?;
        Ok(shipment.map(|shipment| shipment.number).filter(|number| number != waybill))
    }
}

/// Whether it is like `020-12345675`.
fn is_air_waybill(number: &str) -> bool {
    number.split_once('-').is_some_and(|(prefix, serial)| prefix.len() == 3 && serial.len() == 8)
}

fn with_hyphen(number: &str) -> Option<String> {
    if number.len() != 11 || !number.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (prefix, serial) = number.split_at_checked(3)?;
    Some(format!("{prefix}-{serial}"))
}
