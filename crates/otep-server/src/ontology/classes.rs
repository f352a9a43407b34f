//! The classes of logistics object in the cargo ontology 3.3.0. Names have no prefix here.

const ROOT: &str = "LogisticsObject";

/// Each class that has subclasses, with the direct ones.
const SUBCLASSES: [(&str, &str); 13] = [
    (
        ROOT,
        "Answer BillingDetails BookingOption BookingOptionRequest BookingRequest BookingShipment \
         CO2Emissions CheckTemplate CheckTotalResult CustomsInformation DgDeclaration \
         DgProductRadioactive DgRadioactiveIsotope EpermitConsignment EpermitSignature \
         ExternalReference Insurance LiveAnimalsEpermit LogisticsAction LogisticsActivity \
         LogisticsAgent LogisticsService PackagingType PhysicalLogisticsObject Price Product \
         Question Ratings SecurityDeclaration Shipment TransportLegs Waybill",
    ),
    ("Actor", "NonHumanActor Person"),
    ("Company", "Carrier"),
    ("Item", "ItemDg"),
    ("LoadingUnit", "ULD"),
    ("LogisticsAction", "Check Composing Loading Storing"),
    ("LogisticsActivity", "Storage TransportMovement UnitComposition"),
    ("LogisticsAgent", "Actor Organization"),
    ("LogisticsService", "Booking HandlingService"),
    ("Organization", "Company PublicAuthority"),
    (
        "PhysicalLogisticsObject",
        "IotDevice Item LoadingMaterial LoadingUnit Location Piece Sensor TransportMeans",
    ),
    ("Piece", "PieceDg PieceLiveAnimals"),
    ("Product", "ProductDg"),
];

pub(crate) fn is_object_class(name: &str) -> bool {
    name == ROOT || superclass(name).is_some()
}

/// A class and all above it. One that is not listed is taken to be right under the root.
pub(crate) fn with_superclasses(name: &str) -> Vec<&str> {
    let mut line = vec![name];
    let mut class = name;
    while class != ROOT {
        class = superclass(class).unwrap_or(ROOT);
        line.push(class);
    }
    line
}

fn superclass(name: &str) -> Option<&'static str> {
    let row = SUBCLASSES.iter().find(|(_, below)| below.split(' ').any(|class| class == name));
    row.map(|(class, _)| *class)
}
