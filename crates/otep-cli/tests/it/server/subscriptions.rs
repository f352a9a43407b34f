use std::{
    io::{Read, Write},
    net::TcpStream,
};

use serde_json::json;

use super::{serve, token};
use crate::otep;

#[test]
fn subscriptions_are_listed_and_decided() {
    let folder = tempfile::tempdir().unwrap();
    let db = folder.path().join("otep.db").display().to_string();
    let server = serve(&db);
    let subscriber = format!("{}/onerecord/logistics-objects/data-holder", server.url);
    let body = json!({
        "@context": {"@vocab": "https://onerecord.iata.org/ns/api#"},
        "@type": "Subscription",
        "hasSubscriber": {"@id": subscriber},
        "hasTopicType": "LOGISTICS_OBJECT_TYPE",
        "hasTopic": "https://onerecord.iata.org/ns/cargo#Piece",
        "includeSubscriptionEventType": "LOGISTICS_EVENT_RECEIVED",
    })
    .to_string();
    let request = format!(
        "POST /onerecord/subscriptions HTTP/1.0\r\nAuthorization: Bearer {}\r\n\
         Content-Type: application/ld+json\r\nContent-Length: {}\r\n\r\n{body}",
        token(&db),
        body.len()
    );
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    stream.write_all(request.as_bytes()).unwrap();
    let mut answer = String::new();
    stream.read_to_string(&mut answer).unwrap();
    let iri = answer.lines().find_map(|line| line.strip_prefix("location: ")).expect(&answer);
    let id = iri.rsplit('/').next().unwrap();

    let run = |command: &str, word: &str| otep(&["subscription", "--db", &db, command, word], "");
    let pending = run("list", "--pending").out;
    assert_eq!(
        pending.split_whitespace().collect::<Vec<_>>(),
        [id, "pending", "every", "Piece", &subscriber]
    );
    assert_eq!(run("accept", iri).status, 0);
    assert_eq!(run("list", "--pending").out, "");
    let refused = run("reject", id);
    assert!(refused.status == 1 && refused.err.contains("revoke it"), "{}", refused.err);
    assert_eq!([run("revoke", id).status, run("revoke", "other").status], [0, 1]);
    assert!(otep(&["subscription", "--db", &db, "list"], "").out.contains(" revoked "));
}
