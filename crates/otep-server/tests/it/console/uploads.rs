//! A file through the console's form.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use otep_server::Config;

use super::{Visitor, assert_says};
use crate::support::Server;

const TABLE: &str =
    "tracking_number,time,status\nSR1,2026-06-10 09:00,Picked up\nSR1,2026-06-11 09:00,Q7\n";

#[tokio::test]
async fn an_upload_asks_for_its_zone_and_tells_what_it_stored() {
    let server = Server::start().await;
    let operator = Visitor::signed_in(&server, &server.token).await;
    let answer = operator.upload(TABLE, &[("timezone", "")]).await;
    assert_says(&answer, "fill in Time zone");
    assert_eq!(answer.status, 422);
    let answer = operator.upload(TABLE, &[("timezone", "Mars/Olympus")]).await;
    assert_says(&answer, "Mars/Olympus");
    assert_eq!(answer.status, 400);

    let zone = [("timezone", "Europe/Berlin")];
    let answer = operator.upload(TABLE, &zone).await;
    assert_says(&answer, "Stored Shipments 1 Scans read 2 New 2");
    assert_says(&answer, "no rule knows the csv code Q7");
    let timeline = server.timeline("SR1").await.json();
    assert_eq!(timeline["events"][0]["occurred_at"], "2026-06-10T09:00:00+02:00");

    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed.write_all(TABLE.as_bytes()).unwrap();
    assert_says(&operator.upload(packed.finish().unwrap(), &zone).await, "Nothing new");
    let answer = operator.upload(format!("{TABLE}SR1,never,Delivered\n"), &zone).await;
    assert_says(&answer, "Read in part");
    assert_says(&answer, "Skipped scans 1");
}

#[tokio::test]
async fn a_large_upload_takes_a_larger_lane_and_a_wrong_one_gets_a_page() {
    let server = Server::with(Config::new().with_max_body(400_000)).await;
    let operator = Visitor::signed_in(&server, &server.token).await;
    let mut table = "tracking_number,time,status,description\n".to_owned();
    for n in 0..300 {
        table += &format!("SR{n},2026-06-10T09:00:00Z,Picked up,{}\n", "x".repeat(600));
    }
    assert_says(&operator.upload(&table, &[]).await, "Shipments 300 Scans read 300 New 300");

    for (answer, status, words) in [
        (operator.upload("", &[]).await, 422, "empty"),
        (operator.upload([0, 159, 146, 150], &[]).await, 422, "Nothing could be read"),
        (operator.post("/upload", "").await, 400, "The form cannot be read"),
        (operator.upload(vec![b' '; 400_000], &[]).await, 413, "larger than 400000 bytes"),
    ] {
        assert_says(&answer, words);
        assert_eq!(answer.status, status);
    }
}
