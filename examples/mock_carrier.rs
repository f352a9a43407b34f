//! A carrier that speaks UPS's API on loopback, to try `otep track` and `otep watch` with no account.
//!
//! ```text
//! cargo run --example mock_carrier -- [--port 8900] [--step] [--seconds 600]
//! ```
//!
//! It takes any credentials and knows every number. A parcel goes from label to delivered in the
//! minute after it is first asked for, or with `--step` by one scan at each call. The mock stops
//! after `--seconds`.

use std::{
    collections::HashMap,
    env,
    error::Error,
    io::{self, BufRead, BufReader, Read, Write},
    net::{Ipv4Addr, TcpListener, TcpStream},
    process, thread,
    time::{Duration, SystemTime},
};

use otep::chrono::{DateTime, Utc};
use serde_json::{Value, json};

const USAGE: &str = "usage: mock_carrier [--port 8900] [--step] [--seconds 600]";
const TOKEN: &str = "mock-carrier-token";
const BETWEEN_SCANS: Duration = Duration::from_secs(15);
const MOST_REQUEST_BYTES: u64 = 1 << 16;

/// UPS's type, code and status code of each scan, its words, and its city and state.
const SCANS: [[&str; 6]; 5] = [
    ["M", "MP", "003", "Shipper created a label", "Reno", "NV"],
    ["P", "PU", "038", "Pickup Scan", "Reno", "NV"],
    ["I", "AR", "005", "Arrived at Facility", "Denver", "CO"],
    ["I", "OT", "021", "Out For Delivery Today", "Boulder", "CO"],
    ["D", "KB", "011", "Delivered", "Boulder", "CO"],
];

struct Carrier {
    steps_at_each_call: bool,
    parcels: HashMap<String, Parcel>,
}

struct Parcel {
    labelled_at: SystemTime,
    calls: usize,
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut carrier = Carrier { steps_at_each_call: false, parcels: HashMap::new() };
    let (mut port, mut seconds) = (8900, 600);
    let mut arguments = env::args().skip(1);
    while let Some(flag) = arguments.next() {
        match flag.as_str() {
            "--step" => carrier.steps_at_each_call = true,
            "--port" => port = arguments.next().ok_or(USAGE)?.parse()?,
            "--seconds" => seconds = arguments.next().ok_or(USAGE)?.parse()?,
            _ => return Err(USAGE.into()),
        }
    }

    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
    eprintln!("A mock of UPS runs for {seconds} seconds. To use it, in another terminal:");
    println!(
        "export OTEP_UPS_URL=http://{} OTEP_UPS_CLIENT_ID=mock OTEP_UPS_CLIENT_SECRET=mock",
        listener.local_addr()?
    );
    println!("otep track 1Z999AA10123456784");
    thread::spawn(move || {
        thread::sleep(Duration::from_secs(seconds));
        process::exit(0);
    });
    for stream in listener.incoming() {
        if let Err(error) = carrier.serve(&stream?) {
            eprintln!("a request failed: {error}");
        }
    }
    Ok(())
}

impl Carrier {
    fn serve(&mut self, mut stream: &TcpStream) -> io::Result<()> {
        stream.set_read_timeout(Some(Duration::from_secs(2)))?;
        let (path, has_token) = read_request(stream)?;
        let (status, body) = match path.strip_prefix("/api/track/v1/details/") {
            Some(number) if has_token => ("200 OK", self.track(number)),
            Some(_) => {
                let error = json!({"code": "250002", "message": "The token is not valid"});
                ("401 Unauthorized", json!({"response": {"errors": [error]}}))
            }
            None if path == "/security/v1/oauth/token" => (
                "200 OK",
                json!({"token_type": "Bearer", "access_token": TOKEN, "expires_in": "3600"}),
            ),
            None => ("404 Not Found", json!({"message": "No such path"})),
        };
        let body = body.to_string();
        write!(
            stream,
            "HTTP/1.1 {status}\r\nContent-Type: application/json\r\nContent-Length: {}\r\n\
             Connection: close\r\n\r\n{body}",
            body.len()
        )
    }

    fn track(&mut self, number: &str) -> Value {
        let mut labelled_at = SystemTime::now();
        if self.steps_at_each_call {
            // However fast the calls come, no scan is in the future.
            labelled_at -= BETWEEN_SCANS * SCANS.len() as u32;
        }
        let parcel =
            self.parcels.entry(number.to_owned()).or_insert(Parcel { labelled_at, calls: 0 });
        parcel.calls += 1;

        let mut activity = Vec::new();
        for (index, scan) in (0..).zip(SCANS) {
            let at = parcel.labelled_at + BETWEEN_SCANS * index;
            if at > SystemTime::now() || self.steps_at_each_call && activity.len() == parcel.calls {
                break;
            }
            activity.insert(0, scan_json(scan, at.into()));
        }
        let package = json!({"trackingNumber": number, "activity": activity});
        json!({"trackResponse": {"shipment": [{"inquiryNumber": number, "package": [package]}]}})
    }
}

fn scan_json([kind, code, status, words, city, state]: [&str; 6], at: DateTime<Utc>) -> Value {
    json!({
        "status": {"type": kind, "code": code, "statusCode": status, "description": words},
        "location": {"address": {"city": city, "stateProvince": state, "countryCode": "US"}},
        "date": at.date_naive().to_string().replace('-', ""),
        "time": at.time().format("%H%M%S").to_string(),
        "gmtOffset": "+00:00",
    })
}

/// A request's path without its query, and whether it has our token.
fn read_request(stream: &TcpStream) -> io::Result<(String, bool)> {
    let mut reader = BufReader::new(stream.take(MOST_REQUEST_BYTES));
    let mut first_line = String::new();
    reader.read_line(&mut first_line)?;
    let (mut length, mut has_token) = (0, false);
    for line in reader.by_ref().lines() {
        let line = line?.to_lowercase();
        match line.split_once(':') {
            Some(("content-length", value)) => length = value.trim().parse().unwrap_or(0),
            Some(("authorization", value)) => has_token = value.ends_with(TOKEN),
            Some(_) => {}
            None => break,
        }
    }
    // Closing with a body unread would reset the connection.
    io::copy(&mut reader.take(length), &mut io::sink())?;
    Ok((first_line.split([' ', '?']).nth(1).unwrap_or_default().to_owned(), has_token))
}
