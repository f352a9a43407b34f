//! The file of credentials.

use otep_live::{Credentials, Result};

fn load(text: &str) -> Result<Credentials> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), text).unwrap();
    Credentials::new().with("OTEP_DHL_API_KEY", "old").with_file(file.path())
}

#[test]
fn a_file_is_read_as_a_shell_would() {
    let text = "# keys\r\nexport OTEP_DHL_API_KEY='a #b' # ours\r\n\nOTEP_SEVENTEENTRACK_API_KEY=c=d # too";
    let credentials = load(text).unwrap();
    assert_eq!(credentials.get("dhl", "API_KEY"), Some("a #b"));
    assert_eq!(credentials.get("17track", "API_KEY"), Some("c=d"));
}

#[test]
fn a_malformed_line_is_named_and_not_quoted() {
    let message = load("\nhush").unwrap_err().to_string();
    assert!(message.ends_with(":2: expected NAME=value, as in OTEP_DHL_API_KEY=abc"), "{message}");
}
