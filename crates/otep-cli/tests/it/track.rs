//! `otep track`, against a mock of DHL.

use std::{
    fs,
    io::{BufRead, BufReader, Write},
    net::TcpListener,
    thread,
};

use crate::{Run, command, otep, root};

const NUMBER: &str = "00340000000000000011";
const SAMPLE: &str = "tests/samples/dhl.json";

/// The URL of a mock that knows only `NUMBER`.
fn start_mock() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    thread::spawn(move || {
        for mut stream in listener.incoming().map(Result::unwrap) {
            let lines = BufReader::new(&stream).lines().map(Result::unwrap);
            let head: String = lines.take_while(|line| !line.is_empty()).collect();
            let (status, body) = if head.contains(NUMBER) {
                (200, fs::read_to_string(root().join(SAMPLE)).unwrap())
            } else {
                (404, r#"{"status": 404, "title": "No result found"}"#.to_owned())
            };
            write!(stream, "HTTP/1.1 {status} X\r\nConnection: close\r\n\r\n{body}").unwrap();
        }
    });
    url
}

fn track(arguments: &[&str]) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    let settings =
        format!("OTEP_DHL_URL={}\nOTEP_DHL_API_KEY=k\nOTEP_DHL_PAUSE_MS=0", start_mock());
    fs::write(file.path(), settings).unwrap();
    // A proxy that never answers, which a call to loopback must not use.
    let proxy = TcpListener::bind("127.0.0.1:0").unwrap();
    let output = command(&["track", "--carrier", "dhl", "--retries", "0", "--credentials"])
        .arg(file.path())
        .args(arguments)
        .env("http_proxy", format!("http://{}", proxy.local_addr().unwrap()))
        .env_remove("no_proxy")
        .env_remove("NO_PROXY")
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

#[test]
fn it_prints_as_show_and_convert_do() {
    let run = track(&[NUMBER]);
    assert_eq!((run.status, run.out), (0, otep(&["show", SAMPLE], "").out));
    let converted = otep(&["convert", SAMPLE, "--to", "csv"], "");
    assert_eq!(track(&[NUMBER, "--to", "csv"]).out, converted.out);
}

#[test]
fn an_unknown_number_costs_the_others_nothing() {
    let run = track(&["A1", "B,2", NUMBER]);
    assert_eq!(run.status, 1);
    assert!(run.out.starts_with(NUMBER));
    assert!(run.err.contains("error: A1: not found at DHL"), "{}", run.err);
}

#[test]
fn missing_credentials_are_a_wrong_call() {
    let run = otep(&["track", "1Z999AA10123456784"], "");
    assert_eq!(run.status, 2);
    assert!(run.err.contains("OTEP_UPS_CLIENT_ID and OTEP_UPS_CLIENT_SECRET"), "{}", run.err);
}

#[test]
fn a_reply_under_another_number_is_kept_with_a_warning() {
    let asked = format!("X{NUMBER}");
    let run = track(&[&asked]);
    assert!(run.status == 0 && run.out.starts_with(NUMBER), "{}", run.err);
    let warning = format!("warning: {asked}: DHL answered under another number");
    assert!(run.err.contains(&warning), "{}", run.err);
    assert!(!track(&[NUMBER]).err.contains("another number"));
}

#[test]
fn a_missing_option_is_found_before_the_call() {
    let run = track(&["A1", "--to", "shopify"]);
    assert_eq!(run.status, 2);
    assert!(run.err.starts_with("error: the format needs `--set fulfillment_id="), "{}", run.err);
}

#[test]
fn an_aggregator_whose_key_is_set_is_offered() {
    let output = command(&["track", "1Z999AA10123456784"])
        .env("OTEP_EASYPOST_API_KEY", "k")
        .env("OTEP_EASYPOST_URL", start_mock())
        .output()
        .unwrap();
    let err = String::from_utf8(output.stderr).unwrap();
    assert!(err.contains("`--via easypost`") && !err.contains("shippo"), "{err}");
}
