//! Both pages in headless Chromium, through WebDriver. Screenshots go to `target/tmp/`.

use std::{
    fs,
    io::{BufRead, BufReader},
    os::unix::fs::MetadataExt,
    process::{Command, Stdio},
};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use super::{Running, database::Database, serve};
use crate::{otep, root};

pub(super) struct Browser {
    session: String,
    _driver: Running,
}

impl Browser {
    pub(super) async fn start() -> Self {
        let mut process =
            Command::new("chromedriver").arg("--port=0").stdout(Stdio::piped()).spawn().unwrap();
        let mut log = BufReader::new(process.stdout.take().unwrap()).lines().map_while(Result::ok);
        let port = log
            .find_map(|line| Some(line.split_once("successfully on port ")?.1.replace('.', "")))
            .unwrap();
        let driver = Running { process, url: format!("http://127.0.0.1:{port}/session") };
        std::thread::spawn(|| log.count());

        let mut args = vec![
            "--headless",
            "--disable-gpu",
            "--disable-dev-shm-usage",
            "--disable-background-networking",
            "--disable-component-update",
        ];
        // Chromium's sandbox does not start as root.
        args.extend(
            (tempfile::tempfile().unwrap().metadata().unwrap().uid() == 0)
                .then_some("--no-sandbox"),
        );
        let wanted = json!({"goog:chromeOptions": {"args": args}, "goog:loggingPrefs": {"browser": "ALL"}, "timeouts": {"implicit": 20_000}});
        let mut browser = Self { session: driver.url.clone(), _driver: driver };
        let started =
            browser.call("POST", "", json!({"capabilities": {"alwaysMatch": wanted}})).await;
        browser.session += &format!("/{}", started["sessionId"].as_str().unwrap());
        browser
    }

    pub(super) async fn call(&self, method: &str, path: &str, body: Value) -> Value {
        let request = reqwest::Client::new()
            .request(method.parse().unwrap(), format!("{}{path}", self.session));
        let request = if body.is_null() { request } else { request.json(&body) };
        let mut answer: Value = request.send().await.unwrap().json().await.unwrap();
        assert!(answer["value"].get("error").is_none(), "{path}: {answer}");
        answer["value"].take()
    }

    pub(super) async fn on(
        &self,
        selector: &str,
        method: &str,
        action: &str,
        body: Value,
    ) -> Value {
        let found = self
            .call("POST", "/element", json!({"using": "css selector", "value": selector}))
            .await;
        let id = found.as_object().unwrap().values().next().unwrap().as_str().unwrap();
        self.call(method, &format!("/element/{id}/{action}"), body).await
    }

    pub(super) async fn text(&self, selector: &str) -> String {
        self.on(selector, "GET", "text", Value::Null).await.as_str().unwrap().to_owned()
    }

    /// Checks that the page is styled and fits its width, and saves a picture of it.
    pub(super) async fn look(&self, name: &str, width: u32, height: u32) {
        let screen = json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 500});
        self.call(
            "POST",
            "/goog/cdp/execute",
            json!({"cmd": "Emulation.setDeviceMetricsOverride", "params": screen}),
        )
        .await;
        let script =
            "return [document.documentElement.scrollWidth, getComputedStyle(document.body).margin]";
        let facts = self.call("POST", "/execute/sync", json!({"script": script, "args": []})).await;
        assert!(facts[0].as_u64() <= Some(width.into()) && facts[1] == "0px", "{name}: {facts}");
        let picture = self.call("GET", "/screenshot", Value::Null).await;
        fs::write(
            format!("{}/{name}.png", env!("CARGO_TARGET_TMPDIR")),
            BASE64_STANDARD.decode(picture.as_str().unwrap()).unwrap(),
        )
        .unwrap();
    }
}

#[tokio::test]
#[ignore = "needs chromedriver"]
async fn both_pages_work_in_a_browser_on_a_desk_and_on_a_phone() {
    let database = Database::new().await;
    otep(
        &["import", "examples/data/ups.json", "examples/data/trip.json", "--db", &database.name],
        "",
    );
    let server = serve(&database.name);
    // Making a client sets up what `reqwest` needs for TLS.
    server.client("");
    let browser = Browser::start().await;

    browser.call("POST", "/url", json!({"url": server.url})).await;
    browser.on("#number", "POST", "value", json!({"text": "1Z999AA10123456784\n"})).await;
    assert_eq!(browser.text("[aria-current]").await, "Delivered");
    browser.look("tracking-page", 760, 940).await;
    browser.call("POST", "/url", json!({"url": format!("{}/track/SR-2002", server.url)})).await;
    assert_eq!(browser.text(".lead").await, "Running late. Expected Wednesday 10 June 2026, 13:10");
    browser.look("tracking-page-phone", 340, 640).await;

    browser.on("a[hreflang=de]", "POST", "click", json!({})).await;
    assert_eq!(browser.text("html[lang=de] .lead strong").await, "Mittwoch, 10. Juni 2026, 13:10");
    browser.look("tracking-page-german", 340, 640).await;
    // The look-up box keeps the language that was chosen.
    browser.on("#number", "POST", "value", json!({"text": "1Z999AA10123456784\n"})).await;
    assert_eq!(browser.text(".good h1").await, "Zugestellt");

    browser.call("POST", "/url", json!({"url": format!("{}/workbench", server.url)})).await;
    let table = fs::read_to_string(root().join("examples/data/export.csv")).unwrap();
    browser
        .on(
            "#payload",
            "POST",
            "value",
            json!({"text": table.replace("Left at reception", "<img src=x>")}),
        )
        .await;
    browser.on("option[value=epcis]", "POST", "click", json!({})).await;
    browser.on("#convert", "POST", "click", json!({})).await;
    assert!(
        browser.text("pre").await.contains("EPCISDocument")
            && browser.text("#results").await.contains("<img src=x>")
    );
    browser.look("workbench-phone", 340, 900).await;
    browser.look("workbench", 900, 2000).await;

    assert_eq!(browser.call("POST", "/se/log", json!({"type": "browser"})).await, json!([]));
    browser.call("DELETE", "", Value::Null).await;
}
