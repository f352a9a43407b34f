//! Fetching, keeping and renewing tokens.

use std::path::Path;

use otep_live::{Credentials, ErrorKind, Tracker};
use serde_json::json;

use crate::mock::{Mock, UPS_NUMBER, answer, query, sample};

async fn run(credentials: Credentials, token_file: &Path) -> Tracker {
    let builder = Tracker::builder().with_credentials(credentials).with_token_file(token_file);
    let tracker = builder.build().unwrap();
    tracker.track(&[query("ups", UPS_NUMBER)]).await;
    tracker
}

#[tokio::test]
async fn a_kept_token_serves_only_its_own_credentials_and_url() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("state/tokens.json");
    let (mock, other) = (Mock::start([]).await, Mock::start([]).await);
    let own = mock.credentials(&["ups"]);
    for credentials in [own.clone(), own.clone().with("OTEP_UPS_CLIENT_SECRET", "new"), own] {
        run(credentials, &file).await;
    }
    let tokens: Vec<_> =
        mock.requests().iter().map(|own| own.headers["authorization"].clone()).collect();
    assert_eq!(tokens, ["Bearer mock-token-1", "Bearer mock-token-2", "Bearer mock-token-1"]);
    run(other.credentials(&["ups"]), &file).await;
    assert_eq!(other.token_requests().len(), 1);

    assert!(!std::fs::read_to_string(&file).unwrap().contains("hush"));
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&file.metadata().unwrap()) & 0o777, 0o600);
}

#[tokio::test]
async fn a_broken_token_file_does_not_stop_tracking() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), "{broken").unwrap();
    let mock = Mock::start([]).await;
    assert_eq!(run(mock.credentials(&["ups"]), file.path()).await.token_file_problem(), None);
    let tracker = run(mock.credentials(&["ups"]), &file.path().join("under-a-file")).await;
    assert!(tracker.token_file_problem().unwrap().starts_with("cannot keep tokens in"));
    assert_eq!(mock.lines().len(), 2);
}

#[tokio::test]
async fn a_token_is_renewed_before_it_expires() {
    for (lifetime, fetches) in [(json!(1), 2), (json!("1"), 2), (json!(900), 1), (json!("900"), 1)]
    {
        let token = answer(200, json!({"access_token": "first", "expires_in": lifetime}));
        let mock = Mock::start([answer(200, sample("ups"))]).await.with_token_answers([token]);
        mock.track("ups", &[UPS_NUMBER, "B2"]).await;
        assert_eq!(mock.token_requests().len(), fetches, "{lifetime}");
    }
}

#[tokio::test]
async fn calls_at_once_share_one_fetch() {
    let mock = Mock::start([]).await;
    let tracker = mock.builder("ups").build().unwrap();
    let queries = [query("ups", UPS_NUMBER)];
    tokio::join!(tracker.track(&queries), tracker.track(&queries), tracker.track(&queries));
    assert_eq!((mock.token_requests().len(), mock.lines().len()), (1, 3));
}

#[tokio::test]
async fn a_single_call_drops_a_refused_token_and_does_not_retry() {
    let folder = tempfile::tempdir().unwrap();
    let mock = Mock::start([answer(401, ""), answer(200, sample("ups"))]).await;
    let tracker =
        mock.builder("ups").with_token_file(folder.path().join("tokens")).build().unwrap();
    let routes = [tracker.route(&query("ups", UPS_NUMBER)).unwrap()];
    assert_eq!(tracker.call_once(&routes).await.unwrap_err().kind(), ErrorKind::TokenExpired);
    assert_eq!(tracker.call_once(&routes).await.unwrap().len(), 1);
    assert_eq!(mock.requests()[1].headers["authorization"], "Bearer mock-token-2");
}

#[tokio::test]
async fn refused_credentials_are_not_tried_for_ever() {
    let mock = Mock::start([answer(401, "{}"), answer(401, "{}")]).await;
    assert!(
        mock.track("usps", &["A1"]).await[0].starts_with("Unauthorized: USPS answered 401; an app")
    );
    assert_eq!(mock.token_requests().len(), 2);

    let mock =
        Mock::start([]).await.with_token_answers([answer(400, json!({"error": "invalid_client"}))]);
    let expected = "Unauthorized: cannot get a token: GLS answered 400: invalid_client; \
                    check OTEP_GLS_CLIENT_ID and OTEP_GLS_CLIENT_SECRET";
    assert_eq!(mock.track("gls", &["A1"]).await, [expected]);
}
