use otep::Wording;
use otep_server::Config;
use serde_json::{Value, json};

use crate::support::{API, Answer, Server, delivered, event, parcel, send};

/// A browser's request.
async fn browse(server: &Server, path: &str, languages: &str) -> Answer {
    let request = server.request("GET", path).header("accept-language", languages);
    send(request.header("accept", "text/html,application/xml;q=0.9,*/*;q=0.8")).await
}

#[track_caller]
fn assert_has(page: &Answer, parts: &[&str]) {
    let content = page.text.split("</style>").last().unwrap();
    for part in parts {
        assert!(content.contains(part), "no `{part}` in {content}");
    }
}

fn with(mut scan: Value, member: &str, value: impl Into<Value>) -> Value {
    scan[member] = value.into();
    scan
}

#[tokio::test]
async fn the_tracking_page_escapes_text_and_has_no_personal_data_for_anyone() {
    let server = Server::with(Config::new().with_public_text(true)).await;
    let mut scan = event(9, "in_transit");
    scan["description"] = json!("<script>alert(1)</script>");
    server.ingest(json!([delivered(), parcel("SR1", [scan])])).await;
    let page = server.call("GET", "/track/SR1", "").await;
    assert!(
        page.text.contains("<h1>Delivered</h1>")
            && page.text.contains("12:00")
            && page.text.contains("&lt;script&gt;")
    );
    assert!(!page.text.contains("secret") && !page.text.contains("<script"));
    assert!(page.header("content-security-policy").starts_with("default-src 'none'"));

    let missing = server.get("/track/%3Cb%3E").await;
    assert!(missing.status == 404 && missing.text.contains("&lt;b&gt;"));
}

#[tokio::test]
async fn the_workbench_shows_findings_and_a_projection_and_stores_nothing() {
    let server = Server::start().await;
    let payload = parcel(
        "W1",
        [
            json!({"occurred_at": "2026-06-10T09:00:00", "status_code": "received", "source": {"type": "self_delivery"}}),
        ],
    );
    let form = format!("format=epcis&options=timezone%3DUTC&payload={payload}");
    let page = server.post("/workbench", &form).await.text;
    assert_eq!(server.post("/", &form).await.text, page);
    assert!(!server.get("/").await.text.contains("<textarea"));
    assert!(
        page.contains("time-no-offset")
            && page.contains("EPCISDocument")
            && page.contains("History"),
        "{page}"
    );
    assert_eq!(server.get("/track/W1").await.status, 404);
}

#[tokio::test]
async fn links_hold_when_the_router_is_mounted_under_a_path() {
    let server = Server::under("/shop", Config::new()).await;
    assert!(server.get("").await.text.contains(r#"action="/shop/track""#));
    assert_eq!(server.get("/track?number=+A/1").await.header("location"), "/shop/track/A%2F1");
    assert_eq!(server.get("/track?lang=fr").await.header("location"), "/shop?lang=fr");
    assert_has(&server.get("/workbench").await, &[r#"action="/shop/workbench#results""#]);
    assert_has(&server.get("/track/X").await, &[r#"<a href="/shop">"#, r#"action="/shop/track""#]);
    assert_eq!(server.client.tracking("X").await.unwrap(), None);
}

#[tokio::test]
async fn the_headline_and_the_progress_bar_show_the_state() {
    let with_detail = |hour, status: Option<&str>, detail: &str| {
        let mut scan = event(hour, "in_transit");
        scan["status_code"] = json!(status);
        scan["x-detail"] = json!(detail);
        scan["source"]["external_event_code"] = json!("K1");
        scan
    };
    let locker = with_detail(11, None, "ready_for_collection");
    let back = with_detail(11, Some("return_to_sender"), "returned_to_sender");
    let server = Server::start().await;
    for (number, first, second, headline, step) in [
        ("A", "out_for_delivery", locker, "Ready for collection", "Ready to collect"),
        ("B", "return_to_sender", back, "Returned to sender", "Back with the sender"),
        (
            "C",
            "return_to_sender",
            event(11, "in_transit"),
            "Returning to sender",
            "On its way back",
        ),
        ("D", "out_for_delivery", event(11, "delivery_failed"), "There is a hold-up", "On its way"),
        ("E", "booking_confirmed", event(11, "picked_up"), "On its way", "On its way"),
        ("F", "booking_confirmed", event(11, "pickup_failed"), "There is a hold-up", "Preparing"),
    ] {
        server.ingest(parcel(number, [event(9, first), second])).await;
        let page = server.get(&format!("/track/{number}")).await.text;
        assert!(page.contains(&format!("<h1>{headline}</h1>")), "{page}");
        assert!(page.contains(&format!(r#"aria-current="step">{step}<"#)), "{page}");
    }
    let failed = server.get("/track/D").await.text;
    assert!(failed.contains(r#"<p class="reason">It could not be delivered."#));
    assert!(server.get("/track/B").await.text.contains("<strong>Returned to sender"));
}

#[tokio::test]
async fn polls_under_a_wider_and_a_national_carrier_code_make_one_page() {
    let by = |carrier: &str, hour, status| {
        let mut scan = event(hour, status);
        scan["source"]["carrier_code"] = json!(carrier);
        parcel("SR1", [scan])
    };
    let server = Server::start().await;
    server.ingest(by("dhl-parcel", 8, "picked_up")).await;
    server.ingest(by("dhl-parcel-nl", 9, "out_for_delivery")).await;
    let page = server.get("/track/SR1").await.text;
    let name = format!("<dd>{}</dd>", otep::Carrier::find("dhl-parcel-nl").unwrap().name());
    assert!(page.contains("08:00") && page.contains("09:00") && page.contains(&name), "{page}");
}

#[tokio::test]
async fn the_language_is_negotiated_and_a_parameter_overrides_it() {
    let server = Server::start().await;
    for (path, accepted, expected) in [
        ("/", "de-CH", "de"),
        ("/", "ja, NL-be;q=0.7, fr;q=0.6", "nl"),
        ("/", "en;q=0.2, es ; Q=0.9", "es"),
        ("/", "fr, de", "fr"),
        ("/", "de;q=0", "en"),
        ("/", "*, fr;q=0.5", "en"),
        ("/", "en;q=0, *", "de"),
        ("/", "de;q=NaN, fr;q=9, ;;, nl;q=0.1", "nl"),
        ("/", "dev, zh", "en"),
        ("/?lang=fr-CA", "de", "fr"),
        ("/?lang=xx", "de", "de"),
        ("/workbench", "de", "en"),
    ] {
        let page = browse(&server, path, accepted).await;
        assert_eq!(page.header("content-language"), expected, "{path} {accepted}");
        assert!(page.text.contains(&format!(r#"<html lang="{expected}">"#)));
        assert!(page.header("vary").contains("Accept-Language"));
    }
    assert_has(&server.get("/?lang=nl").await, &[r#"type="hidden" name="lang" value="nl""#]);
    assert_eq!(server.get("/track?number=A&lang=nl").await.header("location"), "/track/A?lang=nl");
}

#[tokio::test]
async fn a_failed_attempt_has_its_reason_and_advice_in_every_language() {
    let server = Server::start().await;
    let failed = with(event(11, "delivery_failed"), "incident_reason", "consignee_not_home");
    server.ingest(parcel("SR1", [event(7, "arrival_scan"), failed])).await;
    let dates = [
        "Mittwoch, 10. Juni 2026",
        "Wednesday 10 June 2026",
        "miércoles, 10 de junio de 2026",
        "mercredi 10 juin 2026",
        "woensdag 10 juni 2026",
    ];
    assert_eq!(Wording::all().count(), dates.len(), "a new language needs labels for the pages");
    for (wording, date) in Wording::all().zip(dates) {
        let page = browse(&server, "/track/SR1", wording.language()).await;
        let reason = wording.reason(&"consignee_not_home".into()).unwrap();
        assert_has(&page, &[date, reason.text, reason.next_step.unwrap(), "<dd>UPS</dd>"]);
        assert_has(&page, &[r#"<a href="https://www.ups.com/"#]);
        for jargon in ["stop in the network", "did not succeed", "UTC"] {
            assert!(!page.text.contains(jargon), "{jargon}");
        }
    }
}

#[tokio::test]
async fn a_return_keeps_its_reason_and_drops_the_advice_and_the_estimate_of_the_delivery() {
    let server = Server::start().await;
    let turned =
        with(event(9, "return_to_sender"), "incident_reason", "consignee_incorrect_address");
    let back = with(event(11, "return_to_sender"), "x-detail", "returned_to_sender");
    server.ingest(with(parcel("SR1", [turned, back]), "x-estimated-delivery", "2026-06-12")).await;
    let page = server.get("/track/SR1").await;
    assert_has(&page, &[r#""reason">The address seems to be wrong"#, "or a refund"]);
    for stale in ["Check the address", "Out for delivery", "Expected"] {
        assert!(!page.text.contains(stale), "{stale}");
    }
}

#[tokio::test]
async fn an_estimate_is_shown_until_a_scan_overtakes_it() {
    let server = Server::start().await;
    for (number, status, estimate, is_shown) in [
        ("A", "in_transit", "2026-06-10", true),
        ("B", "in_transit", "2026-06-09", false),
        ("C", "delivery_failed", "2026-06-10", false),
        ("D", "delivery_failed", "2026-06-11", true),
        ("E", "in_transit", "2099-06-11", true),
    ] {
        let timeline = parcel(number, [event(9, status)]);
        server.ingest(with(timeline, "x-estimated-delivery", estimate)).await;
        let page = server.get(&format!("/track/{number}")).await.text;
        assert_eq!(page.contains("Expected"), is_shown, "{number}");
        assert_eq!(page.contains("Running late"), is_shown && estimate < "2099", "{number}");
        assert_eq!(page.contains("no news in the next day"), number == "A");
    }
}

#[tokio::test]
async fn only_a_local_time_is_called_local() {
    let server = Server::start().await;
    let in_utc = with(event(0, "in_transit"), "occurred_at", "2026-06-10T15:00:00Z");
    let dated = with(event(0, "picked_up"), "x-date-only", true);
    server.ingest(parcel("LOCAL", [event(9, "received")])).await;
    server.ingest(parcel("ZULU", [in_utc.clone()])).await;
    server.ingest(parcel("MIXED", [event(9, "received"), in_utc])).await;
    server.ingest(parcel("DATE", [dated])).await;

    assert_has(&server.get("/track/LOCAL").await, &[">09:00</time>", "Times are local to"]);
    assert_has(&server.get("/track/ZULU").await, &[">15:00</time>", "Times are in universal time"]);
    let mixed = [">09:00</time>", ">15:00<small>UTC<", "unless they are marked"];
    assert_has(&server.get("/track/MIXED").await, &mixed);
    let dated = server.get("/track/DATE").await;
    assert_has(&dated, &[r#"<time datetime="2026-06-10"></time>"#]);
    assert!(!dated.text.contains("00:00") && !dated.text.contains("Times are"));
}

#[tokio::test]
async fn the_link_has_the_carriers_number_and_the_card_the_buyers() {
    let server = Server::start().await;
    let subject =
        json!({"tracking_number": "SR1", "external_tracking_number": "1Z7", "x-piece-id": "P2"});
    server.ingest(with(parcel("SR1", [event(9, "received")]), "subject", subject)).await;
    assert_has(&server.get("/track/SR1").await, &["<dd>SR1</dd>", r#"=1Z7" rel="noreferrer""#]);
}

#[tokio::test]
async fn a_status_of_a_built_in_profile_is_translated() {
    let server = Server::start().await;
    let cooking = with(event(9, "cooking"), "phase", "preparing");
    server.ingest(with(parcel("M1", [cooking]), "profile", "meal")).await;
    let page = browse(&server, "/track/M1", "de").await;
    assert_has(&page, &["<strong>Ihr Essen wird zubereitet</strong></div>"]);
}

#[tokio::test]
async fn a_shop_has_its_name_its_logo_and_readable_shades_of_its_colour() {
    let logo = r#"<svg xmlns="http://www.w3.org/2000/svg"/>"#;
    let config = Config::new().with_shop_name("Tea & <Co>").with_shop_logo(logo);
    let server = Server::under("/shop", config.with_shop_colour("#FF0")).await;
    let page = server.get("").await;
    assert_has(&page, &["Tea &amp; &lt;Co&gt;", r#"<img src="/shop/shop-logo?v="#]);
    assert!(
        page.text.contains("--brand: #ffff00; --accent-light: #727200; --accent-dark: #ffff00")
    );
    let image = server.get("/shop-logo").await;
    assert_eq!((image.header("content-type"), image.text.as_str()), ("image/svg+xml", logo));
    assert!(image.header("content-security-policy").ends_with("sandbox"));

    let server = Server::with(Config::new().with_shop_colour("000000")).await;
    let page = server.get("/").await.text;
    assert!(page.contains("--accent-light: #000000; --accent-dark: #878787"), "{page}");

    for (config, complaint) in [
        (Config::new().with_shop_colour("#fff;}body{display:none"), "hexadecimal"),
        (Config::new().with_shop_colour("é1"), "hexadecimal"),
        (Config::new().with_shop_logo("plain text"), "PNG, JPEG"),
        (Config::new().with_shop_logo(vec![0; 2 << 20]), "1 MiB"),
    ] {
        let error = otep_server::router(server.store.clone(), config).unwrap_err();
        assert!(error.to_string().contains(complaint), "{error}");
    }
}

#[tokio::test]
async fn a_rate_limited_browser_gets_a_page_and_a_program_a_problem() {
    let server = Server::under("/shop", Config::new().with_rate_limit(1)).await;
    let (mut page, mut problem) = (None, None);
    for _ in 0..200 {
        let (browser, program) = (browse(&server, "/track/A", "de").await, server.get("").await);
        if browser.status == 429 && program.status == 429 {
            (page, problem) = (Some(browser), Some(program));
            break;
        }
    }
    let page = page.unwrap();
    assert_has(&page, &["<h1>Einen Moment, bitte</h1>"]);
    assert_eq!((page.header("retry-after"), page.header("cache-control")), ("1", "no-store"));
    assert_eq!(problem.unwrap().problem(), 429);
}

#[tokio::test]
async fn a_browser_gets_a_page_for_an_error_outside_the_api() {
    let server = Server::with(Config::new().with_workbench(false)).await;
    for path in ["/nothing", "/track/a/b", "/workbench", "/shop-logo"] {
        let page = browse(&server, path, "fr").await;
        assert_eq!(page.status, 404);
        assert_has(&page, &["Page introuvable", r#"action="/track""#]);
        assert_eq!(server.get(path).await.problem(), 404);
    }
    let malformed = browse(&server, "/track/%FF", "en").await;
    assert_eq!(malformed.status, 400);
    assert_has(&malformed, &["We cannot show this page"]);
    for path in ["/nothing", "/trackings/A"] {
        assert_eq!(browse(&server, &format!("{API}{path}"), "fr").await.problem(), 404);
    }
}
