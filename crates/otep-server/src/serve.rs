//! The accept loop.

use std::{net::SocketAddr, pin::pin, time::Duration};

use axum::{Extension, Router, extract::ConnectInfo};
use hyper::server::conn::http1;
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    server::graceful::GracefulShutdown,
    service::TowerToHyperService,
};
use tokio::{net::TcpListener, time};
use tower::Layer;

/// How long a client may take over its headers, and how long an idle connection stays open.
const HEADERS: Duration = Duration::from_secs(30);

/// How long a stop waits for the requests that are under way.
const GRACE: Duration = Duration::from_secs(30);

/// Serves until `stop` is ready, and then lets the requests that are under way finish.
///
/// Unlike `axum::serve`, it drops a client that never ends its headers. With that function, use
/// `into_make_service_with_connect_info`, or all clients share one rate limit.
pub async fn serve(listener: TcpListener, router: Router, stop: impl Future<Output = ()>) {
    let (connections, mut stop) = (GracefulShutdown::new(), pin!(stop));
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(HEADERS);
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            () = &mut stop => break,
        };
        match accepted {
            Ok((stream, peer)) => {
                stream.set_nodelay(true).ok();
                let service = Extension(ConnectInfo::<SocketAddr>(peer)).layer(router.clone());
                let connection =
                    http.serve_connection(TokioIo::new(stream), TowerToHyperService::new(service));
                tokio::spawn(connections.watch(connection));
            }
            // Most often the process is out of file descriptors, which waiting cures.
            Err(error) => {
                tracing::warn!(%error, "cannot accept a connection");
                time::sleep(Duration::from_millis(100)).await;
            }
        }
    }
    drop(listener);
    time::timeout(GRACE, connections.shutdown()).await.ok();
}
