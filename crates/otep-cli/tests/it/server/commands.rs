use std::{
    io::{Read, Write},
    net::TcpStream,
    process::Command,
};

use super::{database::Database, serve, start, token, unrecorded};
use crate::{command, otep};

#[tokio::test]
async fn what_is_imported_is_served_exported_and_erased() {
    let database = Database::new().await;
    let db = database.name.as_str();
    let import = || otep(&["import", "examples/data/ups.json", "--db", db], "").err;
    assert!(
        import().ends_with("stored 6 new events\n") && import().ends_with("stored 0 new events\n")
    );
    let converted = otep(&["convert", "examples/data/ups.json"], "").out;
    let exported = otep(&["export", "--db", db], "").out;
    assert_eq!(unrecorded(&exported), converted);

    let (server, token) = (serve(db), token(db));
    let (client, number) = (server.client(&token), "1Z999AA10123456784");
    assert_eq!(client.tracking(number).await.unwrap().unwrap().to_json(), exported.trim());
    assert_eq!([0, 1].map(|_| otep(&["erase", number, "--db", db], "").status), [0, 1]);
    assert_eq!(client.tracking(number).await.unwrap(), None);

    let listed = otep(&["token", "list", "--db", db], "").out;
    assert!(!listed.contains(&token));
    assert_eq!(
        otep(&["token", "revoke", listed.split_whitespace().next().unwrap(), "--db", db], "")
            .status,
        0
    );
    assert_eq!(client.tracking(number).await.unwrap_err().status(), Some(401));
}

#[test]
fn a_store_that_is_not_there_or_is_none_is_a_clear_error() {
    for (db, words) in [
        ("nowhere.db", "there is no store at"),
        ("examples/data/ups.json", "not a database"),
        ("mysql://x", "unknown database"),
    ] {
        let run = otep(&["export", "--db", db], "");
        assert!(run.status == 2 && run.err.contains(words), "{}", run.err);
    }
}

#[tokio::test]
async fn sigterm_lets_a_request_finish() {
    let database = Database::new().await;
    let mut server = serve(&database.name);
    let address = server.url.trim_start_matches("http://").to_owned();
    let mut stream = TcpStream::connect(&address).unwrap();
    write!(stream, "POST /api/v1/otep/validate HTTP/1.1\r\nhost: x\r\nexpect: 100-continue\r\ncontent-length: 2\r\n\r\n").unwrap();
    stream.read_exact(&mut [0; 25]).unwrap();
    Command::new("sh")
        .arg("-c")
        .arg(format!("kill -TERM {}", server.process.id()))
        .status()
        .unwrap();
    while TcpStream::connect(&address).is_ok() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    let mut answer = String::new();
    write!(stream, "{{}}").and_then(|()| stream.read_to_string(&mut answer)).unwrap();
    assert!(
        answer.starts_with("HTTP/1.1 200") && server.process.wait().unwrap().success(),
        "{answer}"
    );
}

#[tokio::test]
async fn grants_are_added_listed_and_removed() {
    let database = Database::new().await;
    token(&database.name);
    let grant = |words: &str| {
        otep(
            &[&["grant", "--db", &database.name][..], &words.split(' ').collect::<Vec<_>>()]
                .concat(),
            "",
        )
    };
    grant(
        "add https://example.com/onerecord/logistics-objects/A%2F1 read-events post-events --to urn:acme",
    );
    grant("add B read-object --to-all");
    assert_eq!([0, 1].map(|_| grant("remove A/1 post-events --to urn:acme").status), [0, 1]);
    assert_eq!(
        ["add B read-object", "add B read-all --to-all", "add B read-object --to acme"]
            .map(|words| grant(words).status),
        [2; 3]
    );
    let listed = grant("list").out.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(listed, "A/1 read-events urn:acme B read-object all authenticated callers");
}

#[tokio::test]
async fn a_backup_beside_a_running_server_has_every_timeline() {
    let folder = tempfile::tempdir().unwrap();
    let [db, copy] =
        ["otep.db", "copy.db"].map(|name| folder.path().join(name).display().to_string());
    let server = serve(&db);
    let lines: String = (0..50).map(|n| crate::line(&format!("N{n}"), 9, "received")).collect();
    server.client(&token(&db)).ingest(lines, &[]).await.unwrap();

    assert_eq!(otep(&["backup", &copy, "--db", &db], "").status, 0);
    assert_eq!(otep(&["export", "--db", &copy], "").out.lines().count(), 50);
    let swapped = otep(&["backup", &db, "--db", &copy], "");
    assert!(swapped.status == 2 && swapped.err.contains("in use"), "{}", swapped.err);
}

#[tokio::test]
async fn shipments_are_listed_followed_and_pruned() {
    let database = Database::new().await;
    let run = |words: &str| {
        otep(&[&words.split(' ').collect::<Vec<_>>()[..], &["--db", &database.name]].concat(), "")
    };
    run("import examples/data/ups.json");
    otep(&["import", "--db", &database.name], &crate::line("SR1", 9, "delivery_failed"));

    assert_eq!(run("list").out.lines().count(), 2);
    let delivered = run("list --state delivered,returned --carrier UPS").out;
    assert_eq!(delivered, "  1Z999AA10123456784  UPS  delivered  2026-06-10 14:22  Delivered\n");
    let stuck: serde_json::Value =
        serde_json::from_str(&run("list --idle-for 3d --json").out).unwrap();
    assert_eq!([&stuck["tracking_number"], &stuck["state"]], ["SR1", "needs_attention"]);
    assert_eq!(run("list --late").err, "0 shipments\n");
    assert_eq!([run("list --state lost").status, run("prune --older-than 6m").status], [2, 2]);
    assert!(run("erase sr-1").err.ends_with("did you mean SR1?\n"));

    let changes = run("changes --cursor 1");
    assert!(changes.out.contains("SR1") && changes.err == "1 change; go on with `--cursor 2`\n");
    assert_eq!(run("rebuild").err, "rebuilt the list from 2 tracking numbers\n");
    assert_eq!(run("prune --older-than 100y").err, "erased 0 tracking numbers\n");
    assert_eq!(run("prune --older-than 1d --dry-run").err, "would erase 2 tracking numbers\n");
    assert_eq!(run("prune --older-than 1d").err, "erased 2 tracking numbers\n");
    assert_eq!(run("export").out, "");
}

#[tokio::test]
async fn a_server_erases_what_it_is_not_to_retain() {
    let database = Database::new().await;
    let db = database.name.as_str();
    otep(&["import", "examples/data/ups.json", "--db", db], "");
    let _server =
        start(command(&["serve", "--db", db, "--listen", "127.0.0.1:0", "--retain", "1d"]));
    let is_erased = |_| {
        std::thread::sleep(std::time::Duration::from_millis(100));
        otep(&["export", "--db", db], "").out.is_empty()
    };
    assert!((0..300).any(is_erased));
}
