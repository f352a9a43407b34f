// Written by `cargo xtask codegen` from schema/ and codebook/. Do not edit it.

/** A code that the codebook does not list. It is kept as it came. */
export type UnlistedCode = string & {};

/** Everything that is known to have happened to one subject, such as a parcel. */
export interface Timeline {
  /** The version of the protocol that the timeline follows. */
  otep_version: Version;
  /** The profile that defines the status codes. */
  profile: Name;
  /** What is being tracked. */
  subject: Subject;
  /** The status of the latest actual event that has one. */
  current_status?: StatusCode | null;
  /** The phase of the current status. */
  current_phase?: Phase | null;
  /** Whether the current status is `delivered`. */
  delivered?: boolean;
  /** When the carrier expects to deliver. It is no event, so that nobody mistakes it for a delivery. */
  "x-estimated-delivery"?: Moment | null;
  /** What happened, oldest first. */
  events: Array<Event>;
  /** Events that would make `events` non-conformant. They are kept here so that no scan is lost. */
  "x-set-aside"?: Array<SetAside>;
  /** An extension. */
  [member: `x-${string}`]: unknown;
}

/** The thing that a timeline tracks. It needs a tracking number, an order id or a package id. */
export interface Subject {
  /** The number that people look the subject up by. */
  tracking_number?: Name;
  /** The producer's own number for the order. */
  order_id?: number | bigint | null;
  /** The producer's own number for the package. */
  package_id?: number | bigint | null;
  /** The carrier's number, where it differs from the tracking number. */
  external_tracking_number?: string | null;
  /** The GS1 Serial Shipping Container Code, 18 digits. */
  gs1_sscc?: Sscc | null;
  /** Tells apart pieces or shipments that share a tracking number. */
  piece_id?: string | null;
  /** An extension. */
  [member: `x-${string}`]: unknown;
}

/** One scan or change of status. */
export interface Event {
  /** When it happened, with the offset of the place. */
  occurred_at: Timestamp;
  /** When the producer learned of it. */
  recorded_at?: Moment | null;
  /** Whether it happened or is expected. Absent means `actual`. */
  time_type?: TimeType;
  /** What happened. A scan that fits no status has none, and keeps its native code in `source`. */
  status_code: StatusCode | null;
  /** The phase of the status. */
  phase?: Phase | null;
  /** Why it went wrong. */
  incident_reason?: IncidentReason | null;
  /** A state that OTEP has no status for, such as a customs hold. */
  "x-detail"?: Detail | null;
  /** What happened, in words for people. */
  description?: string | null;
  /** Where it happened. */
  location?: Location | null;
  /** Who did it. */
  actor?: Actor | null;
  /** Where the event came from. */
  source: Source;
  /** Proof of the delivery or pickup. */
  pod?: Pod | null;
  /** Why this event re-opens a timeline that a terminal status had closed. */
  "x-reopen"?: Name | null;
  /** The zone that a reader inferred because the scan came with no offset. */
  "x-time-zone"?: string | null;
  /** Whether the event stands for a status that was observed, and not for a scan. The status began at its time or earlier. */
  "x-snapshot"?: boolean;
  /** Whether the source gave only a date, so that the time of day is a stand-in. */
  "x-date-only"?: boolean;
  /** Whether the source has declared the event an error. It is set aside, and a merge removes its other copies. */
  "x-withdrawn"?: boolean;
  /** An extension. */
  [member: `x-${string}`]: unknown;
}

/** A place where something happened. */
export interface Location {
  /** What people call the place. */
  name?: string | null;
  /** The producer's or carrier's code for the facility. */
  code?: string | null;
  /** The GS1 Global Location Number, 13 digits. */
  gln?: Gln | null;
  /** Latitude in WGS 84 degrees. */
  lat?: Latitude | null;
  /** Longitude in WGS 84 degrees. */
  lng?: Longitude | null;
  /** The ISO 3166-1 alpha-2 code, in capitals. */
  country?: Country | null;
  /** The city or town. */
  "x-city"?: string | null;
  /** The state or province. */
  "x-region"?: string | null;
  /** The postal code. */
  "x-postal-code"?: string | null;
  /** An extension. */
  [member: `x-${string}`]: unknown;
}

/** The person, organisation or system behind an event. */
export interface Actor {
  /** The kind of actor. */
  type: ActorType;
  /** The actor's name. It can be personal data. */
  name?: string | null;
  /** The actor's phone number. It is personal data. */
  phone?: string | null;
  /** An extension. */
  [member: `x-${string}`]: unknown;
}

/** The channel and carrier that reported an event, and what they called it. */
export interface Source {
  /** The kind of channel. */
  type: SourceType;
  /** The producer's own number for the provider. */
  provider_id?: number | bigint | null;
  /** The carrier, such as `ups`. */
  carrier_code?: string | null;
  /** The source's own code for the event. An event with no status must have it. */
  external_event_code?: string | null;
  /** The other codes that the source gave the event, under the names that its crosswalk uses. */
  "x-codes"?: Record<string, unknown>;
  /** The ids of the source's records of this event, by which it can withdraw them. */
  "x-event-ids"?: Array<string>;
  /** The ids of the records that replace a withdrawn event. */
  "x-corrective-ids"?: Array<string>;
  /** The scan as the source sent it. It can hold personal data. */
  raw?: Record<string, unknown> | null;
  /** An extension. */
  [member: `x-${string}`]: unknown;
}

/** Proof of a delivery or a pickup. All of it counts as personal data. */
export interface Pod {
  /** Photos of the handover. */
  photos?: Array<Attachment>;
  /** Images of the signature. */
  signature?: Array<Attachment>;
  /** Who took it. */
  recipient?: string | null;
  /** An extension. */
  [member: `x-${string}`]: unknown;
}

/** An image, by link or inline. */
export interface Attachment {
  /** Where to fetch the image. */
  url?: string | null;
  /** The image itself, in Base64. */
  content_base64?: string | null;
  /** An extension. */
  [member: `x-${string}`]: unknown;
}

/** An event that is kept outside `events`, and the cause. */
export interface SetAside {
  /** Why it is not in `events`. */
  why: SetAsideCause;
  /** The event, whole. */
  event: Event;
  /** An extension. */
  [member: `x-${string}`]: unknown;
}

/** A version of the protocol whose major number is 0, such as `0.1`. */
export type Version = string;

/** Text that is not empty. */
export type Name = string;

/** An ISO 8601 date and time with an offset, such as `2026-06-10T09:30:00-04:00`. */
export type Timestamp = string;

/** An ISO 8601 date, with or without a time and an offset. */
export type Moment = string;

/** Exactly 18 digits. */
export type Sscc = string;

/** Exactly 13 digits. */
export type Gln = string;

/** Two capital letters. */
export type Country = string;

/** Degrees north. */
export type Latitude = number;

/** Degrees east. */
export type Longitude = number;

/**
 * What happened to a parcel: the status codes of the `parcel` profile (OTEP §4.1).
 *
 * - `information_submitted`: The shipper sent the order's details
 * - `booking_confirmed`: The carrier accepted the booking
 * - `awaiting_pickup`: Waiting at the shipper for the carrier
 * - `out_for_pickup`: A driver is on the way to the shipper
 * - `picked_up`: The carrier took it from the shipper
 * - `pickup_failed`: The carrier could not take it from the shipper
 * - `pickup_rescheduled`: The pickup was moved to another time
 * - `received`: A facility took it in
 * - `arrival_scan`: Arrived at a stop in the network
 * - `in_transit`: On its way
 * - `package_outbound`: Left a facility
 * - `removed_from_route`: Taken off its route
 * - `route_cancelled`: Its route was called off
 * - `out_for_delivery`: On the vehicle that will deliver it
 * - `delivered`: Handed over to the recipient
 * - `delivery_failed`: A delivery attempt did not succeed
 * - `delivery_rescheduled`: The delivery was moved to another time
 * - `return_to_sender`: Going back to the shipper
 * - `rejected_by_recipient`: The recipient turned it down
 * - `cancelled`: The shipment was called off
 */
export type StatusCode =
  | "information_submitted"
  | "booking_confirmed"
  | "awaiting_pickup"
  | "out_for_pickup"
  | "picked_up"
  | "pickup_failed"
  | "pickup_rescheduled"
  | "received"
  | "arrival_scan"
  | "in_transit"
  | "package_outbound"
  | "removed_from_route"
  | "route_cancelled"
  | "out_for_delivery"
  | "delivered"
  | "delivery_failed"
  | "delivery_rescheduled"
  | "return_to_sender"
  | "rejected_by_recipient"
  | "cancelled" | UnlistedCode;

/**
 * A stage of the lifecycle that every profile shares (OTEP §4.2).
 *
 * - `pre_shipment`: Announced, and still with the shipper
 * - `preparing`: Being made or packed; no parcel status is in this phase
 * - `pickup`: Passing from the shipper to the carrier
 * - `inbound`: Coming into a facility
 * - `in_custody`: Kept in storage; no parcel status is in this phase
 * - `transit`: Moving through the network
 * - `out_for_delivery`: On the last leg
 * - `delivered`: With the recipient
 * - `exception`: Interrupted, and expected to go on
 * - `return`: Ended without a delivery
 */
export type Phase =
  | "pre_shipment"
  | "preparing"
  | "pickup"
  | "inbound"
  | "in_custody"
  | "transit"
  | "out_for_delivery"
  | "delivered"
  | "exception"
  | "return" | UnlistedCode;

/**
 * Why something went wrong (OTEP §4.4).
 *
 * - `carrier_damaged_parcel`: Damaged in the carrier's care
 * - `carrier_sorting_error`: Sorted or routed the wrong way
 * - `carrier_address_not_found`: The driver could not find the address
 * - `carrier_parcel_lost`: Lost by the carrier
 * - `carrier_not_enough_time`: The driver ran out of time
 * - `carrier_vehicle_issue`: A problem with the vehicle
 * - `carrier_capacity_exceeded`: No room to carry or handle it
 * - `carrier_mechanical_delay`: Equipment broke down
 * - `retailer_cancelled`: The shipper cancelled
 * - `retailer_incorrect_data`: The shipper's data is wrong or incomplete
 * - `retailer_not_ready`: The shipper did not have it ready
 * - `retailer_incorrect_parcel`: The shipper handed over the wrong parcel
 * - `retailer_incorrect_dimensions`: Its size or weight is not as declared or allowed
 * - `retailer_packaging_issue`: Its packaging is not fit for transport
 * - `consignee_refused`: The recipient refused it
 * - `consignee_business_closed`: The business was closed
 * - `consignee_not_available`: The recipient was not available
 * - `consignee_not_home`: Nobody was at home
 * - `consignee_cancelled`: The recipient cancelled
 * - `consignee_verification_failed`: An identity, age or code check failed
 * - `consignee_incorrect_address`: The address is wrong or incomplete
 * - `consignee_access_restricted`: The driver could not get in
 * - `consignee_safe_place_unavailable`: There was nowhere safe to leave it
 * - `customs_delay`: Clearance is taking longer than usual
 * - `customs_documentation`: Customs needs documents or information
 * - `customs_duties_unpaid`: Duties or taxes are due
 * - `customs_prohibited`: Customs does not admit the goods
 * - `customs_inspection`: Customs is inspecting it
 * - `weather_delay`: Bad weather
 * - `natural_disaster`: A natural disaster
 * - `force_majeure`: Another event beyond anyone's control
 * - `parcel_being_researched`: The carrier is looking into it
 * - `security_issue`: A security concern
 * - `regulatory_hold`: Held under a regulation or by an authority
 * - `unknown`: No reason was given
 */
export type IncidentReason =
  | "carrier_damaged_parcel"
  | "carrier_sorting_error"
  | "carrier_address_not_found"
  | "carrier_parcel_lost"
  | "carrier_not_enough_time"
  | "carrier_vehicle_issue"
  | "carrier_capacity_exceeded"
  | "carrier_mechanical_delay"
  | "retailer_cancelled"
  | "retailer_incorrect_data"
  | "retailer_not_ready"
  | "retailer_incorrect_parcel"
  | "retailer_incorrect_dimensions"
  | "retailer_packaging_issue"
  | "consignee_refused"
  | "consignee_business_closed"
  | "consignee_not_available"
  | "consignee_not_home"
  | "consignee_cancelled"
  | "consignee_verification_failed"
  | "consignee_incorrect_address"
  | "consignee_access_restricted"
  | "consignee_safe_place_unavailable"
  | "customs_delay"
  | "customs_documentation"
  | "customs_duties_unpaid"
  | "customs_prohibited"
  | "customs_inspection"
  | "weather_delay"
  | "natural_disaster"
  | "force_majeure"
  | "parcel_being_researched"
  | "security_issue"
  | "regulatory_hold"
  | "unknown" | UnlistedCode;

/**
 * A state that carriers report and OTEP has no status for. It travels in `x-detail`.
 *
 * - `ready_for_collection`: Waiting for the recipient at a shop, locker or depot
 * - `delayed`: Running late
 * - `customs_hold`: Waiting for customs clearance
 * - `customs_cleared`: Released by customs
 * - `damaged`: Damaged
 * - `lost`: Lost
 * - `returned_to_sender`: Back with the shipper
 * - `partial`: True of only some of the shipment's pieces
 */
export type Detail =
  | "ready_for_collection"
  | "delayed"
  | "customs_hold"
  | "customs_cleared"
  | "damaged"
  | "lost"
  | "returned_to_sender"
  | "partial" | UnlistedCode;

/**
 * Whose side an incident reason is on (OTEP §4.4).
 *
 * - `carrier`: The carrier
 * - `retailer`: The retailer or shipper
 * - `consignee`: The recipient
 * - `customs`: A customs authority
 * - `force_majeure`: Circumstances that nobody controls
 * - `other`: None of the other groups
 */
export type ReasonGroup =
  | "carrier"
  | "retailer"
  | "consignee"
  | "customs"
  | "force_majeure"
  | "other" | UnlistedCode;

/**
 * The channel that reported an event (OTEP §4.3).
 *
 * - `self_delivery`: The producer's own fleet
 * - `third_party_delivery`: A courier working for the producer
 * - `carrier_label`: A carrier that issued the label
 */
export type SourceType =
  | "self_delivery"
  | "third_party_delivery"
  | "carrier_label" | UnlistedCode;

/**
 * Whether an event happened or is only expected (OTEP §4.3).
 *
 * - `actual`: It happened
 * - `estimated`: It is forecast from the progress so far
 * - `scheduled`: It is planned
 */
export type TimeType =
  | "actual"
  | "estimated"
  | "scheduled" | UnlistedCode;

/**
 * The kind of party behind an event (OTEP §9.3).
 *
 * - `driver`: A driver or courier
 * - `operator`: A person at a facility or desk
 * - `carrier`: A carrier as an organisation
 * - `system`: Software, with no person involved
 */
export type ActorType =
  | "driver"
  | "operator"
  | "carrier"
  | "system" | UnlistedCode;

/**
 * Why an event stands in `x-set-aside` and not in `events`.
 *
 * - `after_terminal`: It follows a terminal status and does not re-open the timeline
 * - `same_key`: A different scan has the same status, instant and time type
 * - `withdrawn`: Its source has declared it an error
 * - `voided`: It is part of a shipping that its source has said did not happen
 */
export type SetAsideCause =
  | "after_terminal"
  | "same_key"
  | "withdrawn"
  | "voided" | UnlistedCode;

/**
 * Where a shipment stands, as `Timeline::state` derives it. It is never written into a timeline.
 *
 * - `unknown`: No event says where it stands
 * - `announced`: Known to the carrier, and still with the shipper
 * - `in_transit`: With the carrier, and on its way
 * - `out_for_delivery`: On the vehicle that will deliver it
 * - `ready_for_collection`: Waiting for the recipient at a shop, locker or depot
 * - `needs_attention`: Stopped by a problem, which somebody may have to act on
 * - `delivered`: With the recipient
 * - `returning`: Refused, or going back to the shipper
 * - `returned`: Back with the shipper
 * - `cancelled`: Called off
 */
export type State =
  | "unknown"
  | "announced"
  | "in_transit"
  | "out_for_delivery"
  | "ready_for_collection"
  | "needs_attention"
  | "delivered"
  | "returning"
  | "returned"
  | "cancelled";

/**
 * A format that `read` reads.
 *
 * - `otep`: OTEP timelines.
 * - `custom`: What a crosswalk describes.
 * - `17track`: 17TRACK v2 replies and webhooks.
 * - `aftership`: AfterShip
 * - `amazon-shipping`: Amazon Shipping's tracking replies and pushes.
 * - `aramex`: Aramex's Tracking API, by REST or SOAP.
 * - `asendia`: Asendia USA's tracking milestones.
 * - `auspost`: Australia Post tracking results.
 * - `bpost`: bpost `trackingInfo`, in XML.
 * - `bring`: Bring and Posten Norge Tracking v2, in JSON.
 * - `canadapost`: Canada Post's tracking details and summaries, in XML or JSON.
 * - `canpar`: Canpar's SOAP tracking, by barcode or by reference.
 * - `cdek`: CDEK orders: v2 in JSON, and the `StatusReport` of v1.5 in XML.
 * - `chronopost`: Chronopost `trackSkybillV2`, in SOAP.
 * - `correios`: Correios of Brazil: the Rastro JSON API, and the SOAP service before it.
 * - `csv`: CSV
 * - `dcsa`: DCSA Track & Trace
 * - `delhivery`: Delhivery package tracking.
 * - `dhl`: DHL Unified Tracking.
 * - `dhl-express`: DHL Express's MyDHL API.
 * - `dhl-express-xml`: DHL Express's older XML-PI service.
 * - `dhl-parcel-de`: DHL's Parcel DE Tracking, in XML.
 * - `dhl-ecommerce`: DHL eCommerce's replies of 2017: XML in the Americas, and JSON in Asia.
 * - `dpd`: DPD's ParcelLifeCycle service.
 * - `easypost`: EasyPost trackers, lists and webhooks.
 * - `epcis`: GS1 EPCIS
 * - `fedex`: The FedEx Track API, its results without their envelope, and FedEx's webhooks.
 * - `fedex-xml`: FedEx's XML and SOAP tracking replies.
 * - `gls`: GLS Track and Trace.
 * - `iftsta`: UN/EDIFACT IFTSTA
 * - `inpost`: InPost ShipX tracking.
 * - `landmark`: Landmark Global's Track API.
 * - `laposte`: La Poste Suivi v2.
 * - `lasership`: LaserShip tracking, from before it became OnTrac.
 * - `mondial-relay`: Mondial Relay `WSI2_TracingColisDetaille`, in SOAP. It names no tracking number.
 * - `myparcel`: MyParcel track and trace replies, and its webhook.
 * - `nz-post`: NZ Post ParcelTrack.
 * - `onerecord`: IATA ONE Record
 * - `otm`: Open Trip Model
 * - `packeta`: Packeta (Zásilkovna) `packetTracking`, in plain XML or SOAP. It names no tracking number.
 * - `poczta-polska`: Poczta Polska `checkmailex`.
 * - `postnl`: PostNL complete and current statuses.
 * - `postnord`: PostNord Track and Trace, in JSON or XML.
 * - `purolator`: Purolator's tracking service.
 * - `royalmail`: Royal Mail Tracking v2, events and summaries.
 * - `seko`: SEKO's OmniParcel consignment statuses.
 * - `sendcloud`: Sendcloud's tracking replies, v2 and v3, and its webhook.
 * - `sendle`: Sendle tracking. Its reply does not repeat the number.
 * - `sf-express`: SF Express route queries: `EXP_RECE_SEARCH_ROUTES`, and the XML service before it.
 * - `ship24`: Ship24 tracking results and webhooks.
 * - `shipengine`: ShipEngine (ShipStation API) tracking replies and webhooks.
 * - `shippo`: Shippo tracks and webhooks.
 * - `shiprocket`: Shiprocket tracking replies and webhooks.
 * - `shopify`: Shopify
 * - `tnt`: TNT ExpressConnect tracking.
 * - `uncefact`: UN/CEFACT Recommendation 24
 * - `ups`: The UPS Track API, Track Alert's pushes and UPS's earlier JSON.
 * - `ups-xml`: UPS's XML tracking replies.
 * - `usps`: USPS Tracking v3 and v3r2: details, summaries and subscriptions' pushes.
 * - `usps-xml`: USPS Web Tools tracking replies.
 * - `x12-214`: ANSI X12 214
 * - `x12-315`: ANSI X12 315
 * - `yunexpress`: YunExpress OMS tracking.
 */
export type SourceName =
  | "otep"
  | "custom"
  | "17track"
  | "aftership"
  | "amazon-shipping"
  | "aramex"
  | "asendia"
  | "auspost"
  | "bpost"
  | "bring"
  | "canadapost"
  | "canpar"
  | "cdek"
  | "chronopost"
  | "correios"
  | "csv"
  | "dcsa"
  | "delhivery"
  | "dhl"
  | "dhl-express"
  | "dhl-express-xml"
  | "dhl-parcel-de"
  | "dhl-ecommerce"
  | "dpd"
  | "easypost"
  | "epcis"
  | "fedex"
  | "fedex-xml"
  | "gls"
  | "iftsta"
  | "inpost"
  | "landmark"
  | "laposte"
  | "lasership"
  | "mondial-relay"
  | "myparcel"
  | "nz-post"
  | "onerecord"
  | "otm"
  | "packeta"
  | "poczta-polska"
  | "postnl"
  | "postnord"
  | "purolator"
  | "royalmail"
  | "seko"
  | "sendcloud"
  | "sendle"
  | "sf-express"
  | "ship24"
  | "shipengine"
  | "shippo"
  | "shiprocket"
  | "shopify"
  | "tnt"
  | "uncefact"
  | "ups"
  | "ups-xml"
  | "usps"
  | "usps-xml"
  | "x12-214"
  | "x12-315"
  | "yunexpress";
