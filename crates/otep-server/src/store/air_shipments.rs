//! A ONE Record Shipment that is created before its Waybill has its events under its own id. Once the
//! Waybill links to it, the two numbers are one parcel: it has one row, and is erased as one.

use otep::{Merger, Timeline};
use serde::{Deserialize, Serialize};

use super::{Object, Write, digest, entries::json, sql::Field};
use crate::{Error, Result};

/// The Shipment's number, and the waybill's.
#[derive(Serialize, Deserialize)]
pub(super) struct AirShipment(pub String, pub String);

impl AirShipment {
    /// The digests of the Shipment's number and the waybill's.
    pub fn keys(&self) -> [String; 2] {
        [digest(&[&self.0]), digest(&[&self.1])]
    }
}

/// The waybill's timelines, with the Shipment's joined to them. The most recent is last.
pub(super) fn merge(
    waybill: &str,
    own: Vec<Timeline>,
    of_shipment: Vec<Timeline>,
) -> Vec<Timeline> {
    let mut merger = Merger::new();
    merger.extend(own);
    merger.extend(of_shipment.into_iter().map(|mut timeline| {
        timeline.subject.tracking_number = Some(waybill.to_owned());
        timeline
    }));
    let mut timelines = merger.finish().timelines;
    timelines.sort_by_key(Timeline::last_seen);
    timelines
}

impl Write {
    /// The air shipments that have any of these digests, on either side.
    pub(super) async fn air_shipments(&mut self, numbers: &[String]) -> Result<Vec<AirShipment>> {
        let rows: Vec<[Field; 1]> = numbers.iter().map(|number| [number.into()]).collect();
        let select = "WITH wanted (name) AS (VALUES {}) \
            SELECT body FROM wanted CROSS JOIN otep_air_shipments WHERE number = name OR waybill = name";
        let mut bodies: Vec<(String,)> = self.with_rows(select, &rows).await?;
        bodies.sort_unstable();
        bodies.dedup();
        bodies.iter().map(|(body,)| serde_json::from_str(body).map_err(Error::corrupt)).collect()
    }

    /// Notes a Waybill's link to a Shipment that has another number. No other write may run beside it.
    pub(super) async fn link_waybill(&mut self, waybill: &Object) -> Result<()> {
        let Some(id) = &waybill.shipment else { return Ok(()) };
        let select = "SELECT body FROM otep_objects WHERE object = $1";
        let Some(body) = self.texts(select, &[&digest(&[id])]).await?.pop() else { return Ok(()) };
        let shipment: Object = serde_json::from_str(&body).map_err(Error::corrupt)?;
        if !waybill.has_waybill || shipment.has_waybill || shipment.number == waybill.number {
            return Ok(());
        }
        let link = AirShipment(shipment.number, waybill.number.clone());
        let [number, waybill] = link.keys();
        let insert = "INSERT INTO otep_air_shipments (number, waybill, body) VALUES ($1, $2, $3) \
            ON CONFLICT DO NOTHING";
        if self.run(insert, &[&number, &waybill, &json(&link)]).await? > 0 {
            self.grown.insert(waybill);
        }
        Ok(())
    }

    /// Fills the links of a store that had none.
    pub(super) async fn link_all_waybills(&mut self) -> Result<()> {
        let select = r#"SELECT object FROM otep_objects WHERE body LIKE '%"shipment":%'
            ORDER BY stored_at, object"#;
        for key in self.texts(select, &[]).await? {
            let body =
                self.texts("SELECT body FROM otep_objects WHERE object = $1", &[&key]).await?;
            // One row that cannot be read must not keep the rest of the store shut.
            if let Ok(object) = serde_json::from_str(&body.concat()) {
                self.link_waybill(&object).await?;
            }
        }
        Ok(())
    }
}
