//! One module for each carrier's reply. Each says only where the fields are.
//!
//! What the codes mean is in `codebook/crosswalks/`, and `read::assemble` does the rest.

pub(crate) mod ups;

/// A code whose padding varies, without its leading zeros.
fn unpadded(code: Option<String>) -> Option<String> {
    code.map(|code| match code.trim_start_matches('0') {
        "" => "0".to_owned(),
        digits => digits.to_owned(),
    })
}
