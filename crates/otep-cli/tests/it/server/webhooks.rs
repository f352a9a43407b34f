use std::{
    io::{BufRead, BufReader},
    net::{TcpListener, TcpStream},
};

use super::{database::Database, start};
use crate::{command, otep};

/// Takes the next request, and returns its `webhook-id`. It is not answered.
fn next_id(listener: &TcpListener) -> (String, TcpStream) {
    let (stream, _) = listener.accept().unwrap();
    let mut lines = BufReader::new(&stream).lines().map(Result::unwrap);
    let id = lines.find_map(|line| line.strip_prefix("webhook-id: ").map(str::to_owned)).unwrap();
    (id, stream)
}

#[tokio::test]
async fn a_webhook_survives_a_server_that_is_killed_while_it_is_sent() {
    let database = Database::new().await;
    let db = database.name.as_str();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/hook", listener.local_addr().unwrap());
    let secret = otep(&["webhook", "add", &url, "--db", db], "").out;
    assert!(secret.starts_with("whsec_") && secret.lines().count() == 1);
    otep(&["import", "examples/data/ups.json", "--db", db], "");
    let listed = otep(&["webhook", "list", "--db", db], "").out;
    assert!(listed.contains("every event  otep  1 pending") && !listed.contains("whsec_"));

    let serve = || {
        let flags = ["serve", "--db", db, "--listen", "127.0.0.1:0", "--allow-private-webhooks"];
        let mut server = command(&flags);
        // A machine with no root certificates serves too.
        server.env("SSL_CERT_FILE", "/dev/null").env("SSL_CERT_DIR", "/nonexistent");
        start(server)
    };
    let first = serve();
    let (id, _open) = next_id(&listener);
    drop(first);
    let _second = serve();
    assert_eq!(next_id(&listener).0, id);
    assert_eq!([0, 1].map(|_| otep(&["webhook", "remove", &url, "--db", db], "").status), [0, 1]);
}
