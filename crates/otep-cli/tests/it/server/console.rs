//! The console in headless Chromium, on the database that `OTEP_TEST_POSTGRES` chooses.

use otep::chrono::{TimeDelta, Utc};
use serde_json::{Value, json};

use super::{browser::Browser, database::Database, serve, token};
use crate::{otep, root};

async fn click(browser: &Browser, selector: &str) {
    browser.on(selector, "POST", "click", json!({})).await;
}

async fn type_into(browser: &Browser, selector: &str, text: &str) {
    browser.on(selector, "POST", "value", json!({"text": text})).await;
}

async fn look_at_both_widths(browser: &Browser, name: &str) {
    browser.look(&format!("console-{name}-phone"), 375, 900).await;
    browser.look(&format!("console-{name}"), 1280, 900).await;
}

#[tokio::test]
#[ignore = "needs chromedriver"]
async fn an_operator_finds_a_stuck_parcel_uploads_a_file_and_erases_a_number() {
    let database = Database::new().await;
    let last_week = (Utc::now() - TimeDelta::days(7)).format("%FT%TZ");
    let stuck = format!("tracking_number,time,status\nSTUCK1,{last_week},In transit\n");
    assert_eq!(
        otep(&["import", "examples/data/ups.json", "-", "--db", &database.name], stuck).status,
        0
    );
    let token = token(&database.name);
    let server = serve(&database.name);
    // Making a client sets up what `reqwest` needs for TLS.
    server.client("");
    let browser = Browser::start().await;

    browser.call("POST", "/url", json!({"url": format!("{}/console", server.url)})).await;
    look_at_both_widths(&browser, "sign-in").await;
    type_into(&browser, "#token", &format!("{token}\n")).await;
    assert_eq!(browser.text("#idle-count strong").await, "1");
    look_at_both_widths(&browser, "overview").await;
    let script = json!({"script": "return document.cookie", "args": []});
    assert_eq!(browser.call("POST", "/execute/sync", script).await, "");

    click(&browser, "#idle .number").await;
    assert_eq!(browser.text(".state").await, "In transit");
    assert_eq!(browser.text("h1").await, "STUCK1");
    click(&browser, "#erase").await;
    click(&browser, "#confirm").await;
    assert_eq!(browser.text("#erased h1").await, "STUCK1 is erased");

    type_into(&browser, "#search", "1z 999 aa1 0123 456 784\n").await;
    assert_eq!(browser.text(".history code").await, "FS");
    look_at_both_widths(&browser, "shipment").await;

    click(&browser, "nav [href$=upload]").await;
    let table = root().join("examples/data/export.csv").canonicalize().unwrap();
    type_into(&browser, "#file", table.to_str().unwrap()).await;
    type_into(&browser, "#timezone", "America/Toronto").await;
    click(&browser, "#send").await;
    assert_eq!(browser.text("#account .badge").await, "Stored");
    look_at_both_widths(&browser, "upload").await;

    click(&browser, "#account footer a").await;
    click(&browser, "option[value=delivered]").await;
    click(&browser, "#apply").await;
    assert_eq!(browser.text("#export[href*=delivered]").await, "Export CSV");
    assert_eq!(browser.text("footer").await, "1–2 of 2");
    look_at_both_widths(&browser, "list").await;

    click(&browser, "nav [href$=performance]").await;
    assert!(browser.text(".figures").await.contains("UPS 1 1.7 days"));
    look_at_both_widths(&browser, "performance").await;

    click(&browser, "#sign-out").await;
    assert_eq!(browser.text(".lone h1").await, "Sign in to the console");
    assert_eq!(browser.call("POST", "/se/log", json!({"type": "browser"})).await, json!([]));
    browser.call("DELETE", "", Value::Null).await;
}
