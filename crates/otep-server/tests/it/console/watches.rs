use std::time::Duration;

use otep_server::Access;

use super::{Visitor, assert_says};
use crate::polling::Scene;

const UPS: &str = "1Z999AA10123456784";
const DHL: &str = "00340000000000000011";

#[tokio::test]
async fn numbers_are_added_refreshed_and_removed_and_the_page_shows_errors_and_quotas() {
    let mut scene = Scene::new().await;
    scene.carriers.set("dhl", DHL, 1);
    scene.poll(&["ups", "dhl"], Duration::from_secs(3600), &[]).await;
    let visitor = Visitor::signed_in(&scene.server, &scene.server.token).await;
    assert_says(&visitor.get("/watches").await, "No number is watched");

    let added = visitor
        .post("/watches", &format!("numbers=1z+999+aa10123456784%0D%0A{DHL},HELLO,{UPS}"))
        .await;
    assert_says(&added, "Added 2 numbers. Already watched: 1. 1 number could not be added HELLO:");
    assert!(added.text.contains(">HELLO\n</textarea>"));
    for number in [UPS, DHL] {
        scene.until(number, |watch| watch.last_poll_at.is_some()).await;
    }
    let page = visitor.get("/watches").await;
    assert_says(&page, "DHL 1 of 250");
    assert_says(&page, &format!("{UPS} UPS Not found at UPS."));
    assert_says(&page, &format!("{DHL} DHL In transit"));
    assert!(!visitor.get("/watches?errors=true").await.text.contains(DHL));

    scene.carriers.set("ups", UPS, 2);
    let back = visitor.post(&format!("/watches/{UPS}/refresh"), "errors=true").await;
    assert_eq!(back.header("location"), "/console/watches?errors=true");
    scene.until(UPS, |watch| watch.state.is_some()).await;
    assert_eq!(visitor.post(&format!("/watches/{UPS}/remove"), "").await.status, 303);
    assert_says(&visitor.get("/watches").await, "1 number, 0 stopped, 0 with an error");

    let token = scene.server.store.create_token("", Access::Read).await.unwrap();
    let reader = Visitor::signed_in(&scene.server, &token).await;
    assert!(!reader.get("/watches").await.text.contains("Refresh"));
    let outdated = Visitor { csrf: String::new(), ..visitor };
    for page in
        ["/watches".to_owned(), format!("/watches/{DHL}/refresh"), format!("/watches/{DHL}/remove")]
    {
        for visitor in [&reader, &outdated] {
            assert_eq!(visitor.post(&page, &format!("numbers={UPS}")).await.status, 403);
        }
    }
}
