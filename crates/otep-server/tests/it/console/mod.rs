//! The console, as a browser with no scripts would use it.

mod pages;
mod sessions;
mod uploads;
mod watches;

use otep::chrono::{TimeDelta, Utc};
use reqwest::RequestBuilder;
use serde_json::{Value, json};

use crate::support::{Answer, Server, parcel, send};

/// Somebody with a cookie, and the CSRF token that goes with it.
#[derive(Clone)]
struct Visitor<'s> {
    server: &'s Server,
    cookie: String,
    csrf: String,
}

impl<'s> Visitor<'s> {
    /// Somebody who has only opened the sign-in form.
    async fn stranger(server: &'s Server) -> Self {
        let form = server.get("/console").await;
        Self { server, cookie: cookie_of(&form), csrf: csrf_of(&form) }
    }

    async fn signed_in(server: &'s Server, token: &str) -> Self {
        let answer = Self::stranger(server).await.post("/sign-in", &format!("token={token}")).await;
        assert_eq!(answer.status, 303, "{}", answer.text);
        let mut visitor = Self { server, cookie: cookie_of(&answer), csrf: String::new() };
        visitor.csrf = csrf_of(&visitor.get("").await);
        visitor
    }

    fn request(&self, method: &str, page: &str) -> RequestBuilder {
        self.server.request(method, &format!("/console{page}")).header("cookie", &self.cookie)
    }

    async fn get(&self, page: &str) -> Answer {
        send(self.request("GET", page)).await
    }

    fn form(&self, page: &str, fields: &str) -> RequestBuilder {
        self.request("POST", page)
            .header("content-type", "application/x-www-form-urlencoded")
            .body(format!("csrf={}&{fields}", self.csrf))
    }

    async fn post(&self, page: &str, fields: &str) -> Answer {
        send(self.form(page, fields)).await
    }

    async fn upload(&self, file: impl AsRef<[u8]>, fields: &[(&str, &str)]) -> Answer {
        let start = "--cut\r\nContent-Disposition: form-data; name=";
        let mut body = Vec::new();
        for (name, value) in [("csrf", self.csrf.as_str())].iter().chain(fields) {
            body.extend(format!("{start}\"{name}\"\r\n\r\n{value}\r\n").bytes());
        }
        body.extend(format!("{start}\"file\"; filename=\"scans\"\r\n\r\n").bytes());
        body.extend(file.as_ref());
        body.extend(b"\r\n--cut--\r\n");
        let request = self.request("POST", "/upload").body(body);
        send(request.header("content-type", "multipart/form-data; boundary=cut")).await
    }

    async fn is_signed_in(&self) -> bool {
        self.get("/shipments").await.status == 200
    }
}

fn cookie_of(answer: &Answer) -> String {
    answer.header("set-cookie").split(';').next().unwrap().to_owned()
}

fn csrf_of(answer: &Answer) -> String {
    between(&answer.text, r#"name="csrf" value=""#, "\"").to_owned()
}

fn between<'t>(text: &'t str, start: &str, end: &str) -> &'t str {
    let (_, rest) = text.split_once(start).unwrap_or_else(|| panic!("no {start} in {text}"));
    rest.split_once(end).unwrap().0
}

/// The words of some HTML, with one space in the place of tags.
fn words(html: &str) -> String {
    let texts = html.split('<').map(|part| part.split_once('>').map_or("", |(_, text)| text));
    texts.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_says(answer: &Answer, expected: &str) {
    let said = words(between(&answer.text, "<main", "</main>"));
    assert!(said.contains(expected), "no `{expected}` in: {said}");
}

fn hours_ago(hours: i64) -> String {
    (Utc::now() - TimeDelta::hours(hours)).format("%FT%TZ").to_string()
}

fn scan(age_in_hours: i64, status: &str) -> Value {
    json!({"occurred_at": hours_ago(age_in_hours), "status_code": status,
           "source": {"type": "carrier_label", "carrier_code": "ups"}})
}

/// One shipment for each queue of the overview, and two that need nothing.
async fn fill(server: &Server) {
    let mut failed = scan(2, "delivery_failed");
    failed["incident_reason"] = json!("consignee_not_home");
    let mut in_locker = scan(100, "in_transit");
    in_locker["x-detail"] = json!("ready_for_collection");
    let mut late = parcel("LATE1", [scan(60, "picked_up"), scan(5, "in_transit")]);
    late["x-estimated-delivery"] = json!(hours_ago(50));
    let mut moving = parcel("MOVING1", [scan(1, "in_transit")]);
    moving["subject"]["order_id"] = json!(4711);
    moving["events"][0]["source"]["carrier_code"] = json!("fedex");
    let shipments = json!([
        parcel("FAILED1", [scan(20, "picked_up"), failed]),
        parcel("IDLE1", [scan(120, "in_transit")]),
        late,
        parcel("WAITING1", [in_locker]),
        moving,
        parcel("DONE1", [scan(248, "picked_up"), scan(200, "delivered")]),
    ]);
    assert_eq!(server.ingest(shipments).await.json()["errors"], json!([]));
}
