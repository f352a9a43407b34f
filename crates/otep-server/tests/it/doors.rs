use otep_server::{Access, Grant, Grantee, Permission};
use serde_json::json;

use crate::{
    oidc::{ACME, Provider},
    support::{CARGO, Server, logistics_event, send},
};

#[tokio::test]
async fn every_route_answers_each_kind_of_token_as_it_should() {
    let provider = Provider::new("a");
    let server = Server::with(provider.config()).await;
    let piece = server.piece("SR1").await;
    let (events, event) =
        (format!("{piece}/logistics-events"), logistics_event("DEP", 9).to_string());
    let posted = server.call("POST", &events, &event).await.header("location").to_owned();
    for permission in Permission::ALL {
        let grant = Grant::new(
            piece.rsplit('/').next().unwrap(),
            Grantee::Organisation(ACME.into()),
            *permission,
        );
        server.store.grant(&grant).await.unwrap();
    }
    let object = json!({"@type": format!("{CARGO}Piece")}).to_string();
    let ingested = crate::support::delivered().to_string();
    let tokens = [
        server.store.create_token("", Access::Read).await.unwrap(),
        provider.token(json!({"logistics_agent_uri": "https://other.example.com"})),
        provider.token(json!({})),
        server.token.clone(),
    ];
    // For a read-only token, another organisation, the one with grants, and a write token.
    let mut routes = vec![
        ("GET", "/onerecord/".to_owned(), "", [200, 200, 200, 200]),
        ("POST", "/onerecord/logistics-objects".to_owned(), &object, [403, 403, 403, 201]),
        ("GET", piece.clone(), "", [200, 403, 200, 200]),
        ("GET", events.clone(), "", [200, 403, 200, 200]),
        ("HEAD", events.clone(), "", [200, 403, 200, 200]),
        ("POST", events.clone(), &event, [403, 403, 201, 201]),
        ("GET", posted.clone(), "", [200, 403, 200, 200]),
        ("DELETE", posted, "", [405; 4]),
        ("GET", "/onerecord/access-delegations".to_owned(), "", [404; 4]),
        ("POST", "/api/v1/otep/ingest".to_owned(), &ingested, [403, 403, 403, 200]),
    ];
    for resource in otep::otm::Resource::ALL {
        routes.extend([
            ("PUT", format!("/api/v5/{resource}"), "1", [403, 403, 403, 400]),
            ("PUT", format!("/api/v5/validate/{resource}"), "1", [400, 403, 403, 400]),
            ("GET", format!("/api/v5/{resource}/x"), "", [404, 403, 403, 404]),
            ("DELETE", format!("/api/v5/{resource}/x"), "", [403, 403, 403, 204]),
        ]);
    }
    let expired = provider.token(json!({"exp": 1}));
    for (method, path, body, expected) in routes {
        assert_eq!(
            send(server.request(method, path.trim_start_matches(&server.url))).await.status,
            401,
            "{method} {path}"
        );
        let all = ["wrong", &expired].into_iter().chain(tokens.iter().map(String::as_str));
        for (token, expected) in all.zip([401, 401].into_iter().chain(expected)) {
            assert_eq!(
                server.call_as(token, method, &path, body).await.status,
                expected,
                "{method} {path}"
            );
        }
    }
}

#[tokio::test]
async fn each_permission_is_granted_by_itself_and_for_one_object() {
    let provider = Provider::new("a");
    let server = Server::with(provider.config()).await;
    let (token, piece, other) =
        (provider.token(json!({})), server.piece("SR1").await, server.piece("SR2").await);
    let allowed = async |piece: &str| {
        let events = format!("{piece}/logistics-events");
        let mut allowed = Vec::new();
        for (method, path) in [("GET", piece), ("GET", &events), ("POST", &events)] {
            allowed.push(
                server.call_as(&token, method, path, logistics_event("DEP", 9)).await.status != 403,
            );
        }
        allowed
    };
    for permission in Permission::ALL {
        let grant =
            Grant::new(piece.rsplit('/').next().unwrap(), Grantee::Authenticated, *permission);
        server.store.grant(&grant).await.unwrap();
        assert_eq!(
            allowed(&piece).await,
            Permission::ALL.iter().map(|p| p == permission).collect::<Vec<_>>()
        );
        assert_eq!(allowed(&other).await, [false; 3]);
        assert!(server.store.withdraw(&grant).await.unwrap());
    }
    let listed = server.call("GET", &format!("{piece}/logistics-events"), "").await.json();
    assert_eq!(listed["api:hasItem"]["cargo:recordingOrganization"]["@id"], ACME);
    assert_eq!(server.call_as(&token, "GET", "/api/v1/otep/trackings/SR1", "").await.status, 404);
}
