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

    pub async fn execute(&self, sql: &str) {
        let file = format!("sqlite:{}", self.name.replace('?', "%3F"));
        run(if self.name.contains("://") { &self.name } else { &file }, sql).await;
    }

    /// The bytes of a SQLite store's files, as text.
    pub fn on_disk(&self) -> String {
        let files = std::fs::read_dir(self.folder.path()).unwrap();
        files
            .map(|file| {
                String::from_utf8_lossy(&std::fs::read(file.unwrap().path()).unwrap()).into_owned()
            })
            .collect()
    }
}

async fn run(url: &str, sql: &str) {
    sqlx::any::install_default_drivers();
    let mut connection = AnyConnection::connect(url).await.unwrap();
    sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection).await.unwrap();
    connection.close().await.unwrap();
}
