//! UPS, GLS, DHL and Shippo on loopback, with parcels that move as a test tells them to.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard},
    time::{Duration, Instant, SystemTime, UNIX_EPOCH},
};

use axum::{
    extract::State,
    http::{StatusCode, Uri},
    response::{IntoResponse, Response},
};
use serde_json::{Value, json};
use tokio::net::TcpListener;

/// A parcel has a label, reaches a depot, goes out for delivery, and is delivered.
pub const DELIVERED: usize = 4;

#[derive(Clone)]
pub struct Carriers {
    url: String,
    world: Arc<Mutex<World>>,
}

#[derive(Default)]
pub struct World {
    /// How many scans a source has of a number. It does not know the others.
    pub scans: HashMap<(&'static str, String), usize>,
    /// Whether each answer about a parcel gives it one more scan, but at DHL.
    pub moves: bool,
    /// The status and `Retry-After` that a source answers with, in the place of any parcel.
    pub faults: HashMap<&'static str, (u16, u32)>,
    /// A source that takes calls, and does not answer them for now.
    pub stalled: Option<&'static str>,
    /// A number for which a source refuses the whole call.
    pub poison: Option<String>,
    /// The parcels that a reference stands for at GLS.
    pub references: HashMap<String, Vec<&'static str>>,
    pub calls: Vec<Call>,
}

#[derive(Clone)]
pub struct Call {
    pub source: &'static str,
    pub numbers: Vec<String>,
    pub at: Instant,
}

impl Carriers {
    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let carriers = Self { url, world: Arc::default() };
        let app = axum::Router::new().fallback(answer).with_state(carriers.clone());
        tokio::spawn(otep_server::serve(listener, app, std::future::pending()));
        carriers
    }

    /// The variables that have these sources called here, with no pause.
    pub fn variables(&self, sources: &[&str]) -> Vec<(String, String)> {
        let mut variables = Vec::new();
        for source in sources {
            let prefix = format!("OTEP_{}", source.to_uppercase());
            variables.push((format!("{prefix}_URL"), format!("{}/{source}", self.url)));
            variables.push((format!("{prefix}_PAUSE_MS"), "0".to_owned()));
            for suffix in ["CLIENT_ID", "CLIENT_SECRET", "API_KEY"] {
                variables.push((format!("{prefix}_{suffix}"), "hush-hush".to_owned()));
            }
        }
        variables
    }

    pub fn world(&self) -> MutexGuard<'_, World> {
        self.world.lock().unwrap()
    }

    pub fn set(&self, source: &'static str, number: &str, scans: usize) {
        self.world().scans.insert((source, number.to_owned()), scans);
    }

    pub fn calls(&self, source: &str) -> Vec<Call> {
        self.world().calls.iter().filter(|call| call.source == source).cloned().collect()
    }
}

/// Waits until a condition holds.
pub async fn until(what: &str, mut condition: impl AsyncFnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(300);
    while !condition().await {
        assert!(Instant::now() < deadline, "still waiting until {what}");
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
}

/// Quotas start again at 00:00 GMT, so a test that counts on one waits if that is near.
pub async fn wait_out_midnight() {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs();
    let left = 86_400 - now % 86_400;
    if left < 180 {
        tokio::time::sleep(Duration::from_secs(left + 1)).await;
    }
}

async fn answer(State(carriers): State<Carriers>, uri: Uri) -> Response {
    let path = uri.path();
    if path.ends_with("/token") {
        if let Some(&(status, _)) = carriers.world().faults.get("token") {
            return StatusCode::from_u16(status).unwrap().into_response();
        }
        return json!({"access_token": "t", "token_type": "Bearer", "expires_in": "3600"})
            .to_string()
            .into_response();
    }
    if path.starts_with("/shippo") {
        let source =
            if path.trim_end_matches('/').ends_with("/tracks") { "registration" } else { "shippo" };
        carriers.world().calls.push(Call { source, numbers: Vec::new(), at: Instant::now() });
        if let Some(&(status, _)) = carriers.world().faults.get(source) {
            return (StatusCode::from_u16(status).unwrap(), "{}").into_response();
        }
        return shippo().to_string().into_response();
    }
    let source = ["ups", "gls", "dhl"].into_iter().find(|own| path[1..].starts_with(own)).unwrap();
    let asked = match uri.query().and_then(|query| query.split_once("trackingNumber=")) {
        Some((_, rest)) => rest.split('&').next().unwrap(),
        None => path.rsplit('/').next().unwrap(),
    };
    let numbers: Vec<_> = asked.replace("%2C", ",").split(',').map(str::to_owned).collect();
    carriers.world().calls.push(Call { source, numbers: numbers.clone(), at: Instant::now() });
    while carriers.world().stalled == Some(source) {
        tokio::time::sleep(Duration::from_millis(20)).await;
    }

    let mut world = carriers.world();
    if let Some(&(status, retry_after)) = world.faults.get(source) {
        let status = StatusCode::from_u16(status).unwrap();
        return (status, [("retry-after", retry_after.to_string())], "{}").into_response();
    }
    if world.poison.as_ref().is_some_and(|poison| numbers.contains(poison)) {
        return (StatusCode::BAD_REQUEST, r#"{"title": "Bad Request", "status": 400}"#)
            .into_response();
    }
    let mut parcels = Vec::new();
    let moves = world.moves && source != "dhl";
    for number in numbers {
        if let Some(units) = world.references.get(&number) {
            for unit in units {
                let mut parcel = gls(unit, world.scans[&(source, (*unit).to_owned())]);
                parcel["requested"] = json!(number);
                parcels.push(parcel);
            }
            continue;
        }
        let mut scans = 0;
        if let Some(known) = world.scans.get_mut(&(source, number.clone())) {
            scans = *known;
            *known = DELIVERED.min(scans + usize::from(moves));
        }
        parcels.push(match source {
            "ups" => ups(&number, scans),
            "gls" => gls(&number, scans),
            _ if scans == 0 => {
                let problem = json!({"status": 404, "title": "No result found", "detail": "No shipment with given tracking number found."});
                return (StatusCode::NOT_FOUND, problem.to_string()).into_response();
            }
            _ => dhl(&number),
        });
    }
    let body = match source {
        "ups" => json!({"trackResponse": {"shipment": parcels}}),
        "gls" => json!({"parcels": parcels}),
        _ => json!({"shipments": parcels}),
    };
    body.to_string().into_response()
}

fn ups(number: &str, scans: usize) -> Value {
    if scans == 0 {
        return json!({"inquiryNumber": number, "warnings": [{"code": "TW0001", "message": "Tracking Information Not Found"}]});
    }
    let codes = [("M", "MP", "003"), ("I", "OR", "005"), ("I", "OT", "021"), ("D", "FS", "011")];
    let mut activity = Vec::new();
    for (hour, (kind, code, status)) in codes.into_iter().enumerate().take(scans).rev() {
        activity.push(json!({"status": {"type": kind, "code": code, "statusCode": status},
            "date": "20260610", "time": format!("1{hour}0000"), "gmtOffset": "+00:00",
            "gmtDate": "20260610", "gmtTime": format!("1{hour}:00:00")}));
    }
    json!({"inquiryNumber": number, "package": [{"trackingNumber": number, "activity": activity}]})
}

fn gls(number: &str, scans: usize) -> Value {
    if scans == 0 {
        return json!({"requested": number, "errorCode": "E_404_01", "errorMessage": "No such parcel"});
    }
    let codes = ["INTIAL.PREADVICE", "INBOUD.NORMAL", "OUTDEL.NORMAL", "DELIVD.NORMAL"];
    let mut events = Vec::new();
    for (hour, code) in codes.into_iter().enumerate().take(scans).rev() {
        events
            .push(json!({"code": code, "eventDateTime": format!("2026-06-10T1{hour}:00:00+0200")}));
    }
    json!({"requested": number, "unitno": number, "events": events})
}

fn dhl(number: &str) -> Value {
    let (service, offset) =
        if number == "NOZONE" { ("express", "") } else { ("parcel-de", "+02:00") };
    let scan =
        json!({"timestamp": format!("2026-06-10T10:00:00{offset}"), "statusCode": "transit"});
    json!({"id": number, "service": service, "status": scan, "events": [scan]})
}

fn shippo() -> Value {
    let scan = json!({"status": "TRANSIT", "status_date": "2026-06-10T10:00:00Z", "status_details": "On its way"});
    json!({"carrier": "ups", "tracking_number": "1Z999AA10123456784", "tracking_status": scan, "tracking_history": [scan]})
}
