//! An empty store for one test.

use sqlx::{AnyConnection, AssertSqlSafe, Connection};
use tempfile::TempDir;

pub struct Database {
    pub name: String,
    folder: TempDir,
}

impl Database {
    pub async fn new() -> Self {
        let folder = tempfile::Builder::new().prefix("otep").tempdir().unwrap();
        let Ok(server) = std::env::var("OTEP_TEST_POSTGRES") else {
            return Self { name: folder.path().join("my store?.db").display().to_string(), folder };
        };
        let name = folder.path().file_name().unwrap().to_str().unwrap().to_lowercase();
        run(&format!("{server}/postgres"), &format!("CREATE DATABASE {name}")).await;
        Self { name: format!("{server}/{name}"), folder }
    }

    pub fn is_sqlite(&self) -> bool {
        !self.name.contains("://")
    }

    pub async fn connect(&self) -> AnyConnection {
        sqlx::any::install_default_drivers();
        let file = format!("sqlite:{}", self.name.replace('?', "%3F"));
        AnyConnection::connect(if self.is_sqlite() { &file } else { &self.name }).await.unwrap()
    }

    pub async fn execute(&self, sql: &str) {
        let mut connection = self.connect().await;
        sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection).await.unwrap();
        connection.close().await.unwrap();
    }

    /// Every row that has a body, and for SQLite every byte of its files too.
    pub async fn contents(&self) -> String {
        let select = "SELECT body FROM otep_log UNION ALL SELECT body FROM otep_entities \
            UNION ALL SELECT body FROM otep_objects UNION ALL SELECT body FROM otep_object_events \
            UNION ALL SELECT body FROM otep_shipments UNION ALL SELECT body FROM otep_changes \
            UNION ALL SELECT body FROM otep_outbox \
            UNION ALL SELECT body FROM otep_uncoded UNION ALL SELECT spelling FROM otep_ids \
            UNION ALL SELECT tracking_number FROM otep_watches";
        let mut connection = self.connect().await;
        let rows: Vec<String> =
            sqlx::query_scalar(select).fetch_all(&mut connection).await.unwrap();
        connection.close().await.unwrap();
        rows.join("\n") + &self.on_disk()
    }

    /// The bytes of a SQLite store's files, as text.
    pub fn on_disk(&self) -> String {
        let mut text = String::new();
        for file in std::fs::read_dir(self.folder.path()).unwrap() {
            // To close a file drops this process's locks on it, and the log's index has no data.
            let path = file.unwrap().path();
            if !path.to_string_lossy().ends_with("-shm") {
                text += &String::from_utf8_lossy(&std::fs::read(path).unwrap());
            }
        }
        text
    }
}

async fn run(url: &str, sql: &str) {
    sqlx::any::install_default_drivers();
    let mut connection = AnyConnection::connect(url).await.unwrap();
    sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection).await.unwrap();
    connection.close().await.unwrap();
}
