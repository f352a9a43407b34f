//! Signing in and out, and what a session does and does not allow.

use otep_server::{Access, Config, Store};

use super::{Visitor, assert_says, cookie_of, fill};
use crate::support::{API, Server, send};

#[tokio::test]
async fn a_stranger_signs_in_and_comes_back_to_the_page_that_was_asked_for() {
    let server = Server::under("/shop", Config::new().with_rate_limit(0)).await;
    fill(&server).await;
    let stranger = Visitor::stranger(&server).await;
    for page in
        ["/shipments", "/shipments.csv", "/shipments/IDLE1", "/codes", "/performance", "/upload"]
    {
        let answer = stranger.get(page).await;
        let location = format!("/shop/console?next={}", page.replace('/', "%2F"));
        assert_eq!((answer.status, answer.header("location")), (303, location.as_str()));
    }

    let wrong = stranger.post("/sign-in", "token=otep_wrong").await;
    assert_eq!(wrong.status, 403);
    assert_says(&wrong, "That token is unknown");

    for (next, location) in [
        ("/shipments/IDLE1", "/shop/console/shipments/IDLE1"),
        ("https://example.com", "/shop/console"),
        ("/../../track", "/shop/console"),
        ("/a%0Ab", "/shop/console"),
    ] {
        let answer =
            stranger.post("/sign-in", &format!("token=+{}+&next={next}", server.token)).await;
        assert_eq!(answer.header("location"), location);
        let (_, attributes) = answer.header("set-cookie").split_once("; ").unwrap();
        assert_eq!(attributes, "Path=/shop/console; Max-Age=43200; HttpOnly; SameSite=Lax");
    }

    let page = Visitor::signed_in(&server, &server.token).await.get("").await;
    assert!(page.text.contains(r#"href="/shop/console/shipments/IDLE1""#));
    assert!(!page.text.contains(r#"="/console"#) && !page.text.contains("<script"));
    assert_eq!(page.header("cache-control"), "no-store");
    assert!(page.header("content-security-policy").starts_with("default-src 'none'"));
}

#[tokio::test]
async fn the_cookie_is_no_token_and_opens_only_the_console() {
    let server = Server::start().await;
    server.ingest_delivered().await;
    let operator = Visitor::signed_in(&server, &server.token).await;
    let (_, secret) = operator.cookie.split_once('=').unwrap();
    let list = format!("{API}/trackings");
    assert_eq!(server.call_as(secret, "GET", &list, "").await.problem(), 401);
    assert_eq!(
        send(server.request("GET", &list).header("cookie", &operator.cookie)).await.problem(),
        401
    );
    assert!(!server.database.on_disk().contains(secret));
    assert_eq!(
        Visitor::stranger(&server).await.post("/sign-in", &format!("token={secret}")).await.status,
        403
    );
}

#[tokio::test]
async fn a_session_ends_at_sign_out_at_revocation_and_with_time() {
    let server = Server::start().await;
    let operator = Visitor::signed_in(&server, &server.token).await;
    let other = Visitor::signed_in(&server, &server.token).await;
    assert_eq!(cookie_of(&operator.post("/sign-out", "").await), "otep_session=");
    assert!(!operator.is_signed_in().await && other.is_signed_in().await);

    server.database.execute("UPDATE otep_sessions SET expires_at = expires_at - 43200").await;
    assert!(!other.is_signed_in().await);

    let operator = Visitor::signed_in(&server, &server.token).await;
    server.store.revoke_token(&server.token).await.unwrap();
    assert!(!operator.is_signed_in().await);
}

#[tokio::test]
async fn a_session_works_on_another_server_whose_https_address_makes_cookies_secure() {
    let mut server = Server::start().await;
    let Visitor { cookie, csrf, .. } = Visitor::signed_in(&server, &server.token).await;

    let store = Store::open(&server.database.name).await.unwrap();
    let router =
        otep_server::router(store, Config::new().with_base_url("https://tracking.example.com"));
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    server.url = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(otep_server::serve(listener, router.unwrap(), std::future::pending()));

    let operator = Visitor { server: &server, cookie, csrf };
    assert!(operator.is_signed_in().await);
    let answer =
        send(operator.form("/sign-out", "").header("origin", "https://tracking.example.com")).await;
    assert_eq!(answer.status, 303);
    assert!(server.get("/console").await.header("set-cookie").ends_with("; Secure"));
}

#[tokio::test]
async fn every_post_needs_its_csrf_token_and_its_own_origin() {
    let server = Server::start().await;
    fill(&server).await;
    let stranger = Visitor::stranger(&server).await;
    let operator = Visitor::signed_in(&server, &server.token).await;
    let anothers = Visitor::signed_in(&server, &server.token).await.csrf;
    let token = format!("token={}", server.token);

    for (visitor, page) in
        [(&stranger, "/sign-in"), (&operator, "/sign-out"), (&operator, "/shipments/IDLE1/erase")]
    {
        for csrf in [String::new(), anothers.clone()] {
            assert_eq!(
                Visitor { csrf, ..visitor.clone() }.post(page, &token).await.status,
                403,
                "{page}"
            );
        }
        for (name, value) in [
            ("sec-fetch-site", "cross-site"),
            ("sec-fetch-site", "same-site"),
            ("origin", "https://example.com"),
            ("origin", "http://127.0.0.1"),
            ("origin", "null"),
        ] {
            let answer = send(visitor.form(page, &token).header(name, value)).await;
            assert_eq!(answer.status, 403, "{page} {value}");
        }
    }
    assert_eq!(Visitor { csrf: anothers, ..operator.clone() }.upload("{}", &[]).await.status, 403);
    assert_eq!(operator.get("/shipments/IDLE1").await.status, 200);

    let own = stranger.form("/sign-in", &token).header("origin", &server.url);
    assert_eq!(send(own).await.status, 303);
    // A proxy that sets `Referrer-Policy: no-referrer` has this effect.
    let hidden = stranger.form("/sign-in", &token).header("origin", "null");
    assert_eq!(send(hidden.header("sec-fetch-site", "same-origin")).await.status, 303);
}

#[tokio::test]
async fn a_read_only_token_changes_nothing_and_is_not_offered_to() {
    let server = Server::start().await;
    fill(&server).await;
    let token = server.store.create_token("support", Access::Read).await.unwrap();
    let reader = Visitor::signed_in(&server, &token).await;
    let page = reader.get("/shipments/IDLE1").await;
    assert!(page.status == 200 && !page.text.contains("/erase") && !page.text.contains("/upload"));

    let refusal = reader.post("/shipments/IDLE1/erase", "").await;
    assert_eq!(refusal.status, 403);
    assert_says(&refusal, "Your token can only read");
    assert_eq!(reader.upload(crate::support::delivered().to_string(), &[]).await.status, 403);
    assert_says(&reader.get("/shipments").await, "6 shipments");
}

#[tokio::test]
async fn signing_in_is_rate_limited_and_a_session_is_not() {
    let server = Server::with(Config::new().with_rate_limit(2)).await;
    let operator = Visitor::signed_in(&server, &server.token).await;
    let mut refusal = None;
    for _ in 0..50 {
        let answer = operator.post("/sign-in", "token=otep_wrong").await;
        if answer.status == 429 {
            refusal = Some(answer);
            break;
        }
    }
    assert_says(&refusal.unwrap(), "Too many requests");
    for _ in 0..10 {
        assert!(operator.is_signed_in().await);
    }
}
