//! Sources that are busy, broken or indiscreet.

use std::{io::Write, time::Duration};

use axum::http::Response;
use flate2::{Compression, write::GzEncoder};
use otep_live::{ErrorKind, Tracker};
use serde_json::json;
use tokio::net::TcpListener;

use crate::mock::{Answer, Mock, SECRET, UPS_NUMBER, answer, brief, query, sample, with_header};

fn gzipped(bytes: &[u8]) -> Answer {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    Response::new(encoder.finish().unwrap())
}

#[tokio::test]
async fn gzip_is_unpacked_within_the_bound() {
    let huge = vec![b' '; 17 << 20];
    let mock =
        Mock::start([gzipped(sample("fedex").as_bytes()), gzipped(&huge), Response::new(huge)])
            .await;
    assert_eq!(mock.track("fedex", &["700000000011"]).await, ["700000000011 delivered"]);
    for _ in 0..2 {
        assert_eq!(
            mock.track("fedex", &["A1"]).await,
            ["Refused: FedEx answered with over 16 MiB"]
        );
    }
}

#[tokio::test]
async fn a_gateway_is_tried_again() {
    let answers = [answer(200, "<html>Wait</html>"), answer(503, ""), answer(200, sample("ups"))];
    let mock = Mock::start(answers.map(|own| with_header(own, "retry-after", "0"))).await;
    let results = mock.builder("ups").build().unwrap().track(&[query("ups", UPS_NUMBER)]).await;
    assert_eq!(brief(results), [format!("{UPS_NUMBER} delivered")]);
}

#[tokio::test]
async fn a_failed_source_is_not_asked_for_the_other_numbers() {
    let mock = Mock::start([answer(502, "")]).await;
    assert_eq!(
        mock.track("dhl", &["A1", "B2"]).await,
        ["Unavailable: DHL answered 502 with an empty body"; 2]
    );
    assert_eq!(mock.lines().len(), 1);
}

#[tokio::test]
async fn a_long_wait_is_reported_and_not_sat_out() {
    let mock = Mock::start([with_header(answer(429, "{}"), "retry-after", "3600")]).await;
    let results = mock.builder("dhl").build().unwrap().track(&[query("dhl", "A1")]).await;
    let error = results[0].as_ref().unwrap_err();
    assert_eq!(error.retry_after(), Some(Duration::from_secs(3600)));
    assert!(error.to_string().ends_with("try again in 60 minutes"), "{error}");
}

#[tokio::test]
async fn throttling_is_known_by_its_words() {
    let mock = Mock::start([answer(500, "<p>Rejected by SLM Monitor</p>")]).await;
    assert!(mock.track("canadapost", &["A1"]).await[0].starts_with("RateLimited"));

    let spent = json!({"errors": [{"message": "Daily transaction quota exceeded"}]});
    let mock = Mock::start([answer(429, spent)]).await;
    let tracker = mock.builder("fedex").build().unwrap();
    let error =
        tracker.call_once(&[tracker.route(&query("fedex", "A1")).unwrap()]).await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::RateLimited);
    assert!(error.retry_after().is_some());
}

#[tokio::test]
async fn an_unreadable_reply_ends_with_the_programs_advice() {
    let scan = json!({"timestamp": "2026-05-06T10:40:00", "statusCode": "transit"});
    let reply = json!({"shipments": [{"id": "A1", "service": "dgf", "events": [scan]}]});
    let mock = Mock::start([answer(200, reply)]).await;
    let tracker = mock.builder("dhl").with_advice(|_| Some("see Settings")).build().unwrap();
    let line = brief(tracker.track(&[query("dhl", "A1")]).await).remove(0);
    assert!(line.starts_with("Failed: ") && line.contains("see Settings"), "{line}");
}

#[tokio::test]
async fn no_redirect_is_followed() {
    let elsewhere = Mock::start([]).await;
    let mock = Mock::start([with_header(answer(307, ""), "location", &elsewhere.url)]).await;
    assert!(mock.track("dhl", &["A1"]).await[0].ends_with("no redirect is followed"));
    assert!(elsewhere.lines().is_empty());
}

#[tokio::test]
async fn a_silent_source_times_out() {
    let silent = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", silent.local_addr().unwrap());
    let credentials = Mock::start([]).await.credentials(&["dhl"]).with("OTEP_DHL_URL", &url);
    let builder = Tracker::builder().with_credentials(credentials).with_retries(0);
    let tracker = builder.with_timeout(Duration::from_millis(20)).build().unwrap();
    let expected = format!("Unavailable: DHL did not answer at {url} within 20ms");
    assert_eq!(brief(tracker.track(&[query("dhl", "A1")]).await), [expected]);
}

#[tokio::test]
async fn echoed_secrets_are_hidden() {
    let echo = format!("{SECRET} hush%2Fhush%2B1 bWU6aHVzaC9odXNoKzE= mock-token-1");
    let error = json!({"message": echo}).to_string().replace('/', "\\/");
    let scans = sample("ups").replace("Akron", SECRET);
    let mock = Mock::start([answer(403, error), answer(200, scans)]).await;
    let tracker = mock.builder("ups").build().unwrap();
    let queries = [query("ups", UPS_NUMBER)];
    let refusal = brief(tracker.track(&queries).await).remove(0);
    assert!(refusal.contains("403: [hidden] [hidden] [hidden] [hidden];"), "{refusal}");
    let debug =
        format!("{:?} {tracker:?} {:?}", tracker.track(&queries).await, mock.builder("ups"));
    assert!(debug.contains("[hidden]") && !debug.contains("hush") && !debug.contains("mock-token"));
}

#[tokio::test]
async fn a_malformed_url_is_refused_and_not_quoted() {
    let mock = Mock::start([]).await;
    for url in [
        mock.url.replace("//", "//me:hush@"),
        mock.url.replace("http://", ""),
        format!("{}?hush", mock.url),
    ] {
        let credentials = mock.credentials(&["dhl"]).with("OTEP_DHL_URL", url);
        let line =
            Tracker::builder().with_credentials(credentials).build().unwrap_err().to_string();
        assert!(line.starts_with("OTEP_DHL_URL must") && !line.contains("hush"), "{line}");
    }
    assert!(mock.lines().is_empty());
}

async fn is_source_fault(mock: Mock, source: &str) -> bool {
    let tracker = mock.builder(source).build().unwrap();
    let route = tracker.route(&query(source, "A1")).unwrap();
    tracker.call_once(&[route]).await.unwrap_err().is_source_fault()
}

#[tokio::test]
async fn a_fault_of_the_whole_source_is_told_apart() {
    for (statuses, expected) in [([302, 401, 404, 405], true), ([409, 414, 429, 500], false)] {
        for status in statuses {
            let mock = Mock::start([answer(status, "")]).await;
            assert_eq!(is_source_fault(mock, "dhl").await, expected, "{status}");
        }
    }
    for status in [200, 400, 409, 500] {
        let mock = Mock::start([]).await.with_token_answers([answer(status, "")]);
        assert!(is_source_fault(mock, "ups").await, "{status}");
    }
}
