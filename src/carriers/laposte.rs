//! La Poste Suivi v2. Its `timeline` is a progress bar, and only `event` is history.

use crate::{
    SourceType,
    json::Json,
    read::{Batch, Definition, Scan, Shipment, Syntax, crosswalk},
};

pub(crate) static SOURCE: Definition = Definition {
    title: "La Poste",
    syntax: Syntax::Json,
    kind: SourceType::CarrierLabel,
    crosswalk: Some(&crosswalk::LAPOSTE),
    detect: |json| json.holds("returnCode") || json.holds("shipment.idShip"),
    read,
};

fn read(json: Json<'_>, batch: &mut Batch<'_>) {
    let Some(shipment) = json.member("shipment").filter(|shipment| shipment.has("idShip")) else {
        return batch.carrier_error(
            json.text("idShip"),
            json.text("returnCode"),
            json.str("returnMessage"),
        );
    };
    let scan = |event: &Json<'_>| -> Scan {
        batch
            .scan(event, batch.when([event.str("date")]))
            .code("code", event.text("code"))
            .text(event.text("label"))
    };
    let found =
        Shipment::new(shipment.text("idShip"), shipment.list("event").iter().rev().map(scan))
            .carrier(
                shipment
                    .str("product")
                    .filter(|product| product.eq_ignore_ascii_case("chronopost")),
            )
            .eta(batch.when([shipment.str("estimDate")]).ok());
    batch.add(found);
}
