//! Carriers' credentials, which come from the environment or a file and never from a flag.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use otep_live::Credentials;

#[derive(Args)]
pub struct CredentialsFile {
    /// A file of lines such as OTEP_DHL_API_KEY=abc. They go before the environment's
    #[arg(long, value_name = "FILE", env = "OTEP_CREDENTIALS")]
    credentials: Option<PathBuf>,
}

impl CredentialsFile {
    /// The environment's credentials, and the file's over them.
    pub fn load(&self) -> Result<Credentials> {
        let credentials = Credentials::from_env();
        match &self.credentials {
            Some(path) => Ok(credentials.with_file(path)?),
            None => Ok(credentials),
        }
    }
}
