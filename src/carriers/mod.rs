//! One module for each carrier's reply. Each says only where the fields are.
//!
//! What the codes mean is in `codebook/crosswalks/`, and `read::assemble` does the rest.

pub(crate) mod auspost;
pub(crate) mod canadapost;
pub(crate) mod dhl;
pub(crate) mod dpd;
pub(crate) mod easypost;
pub(crate) mod fedex;
pub(crate) mod gls;
pub(crate) mod laposte;
pub(crate) mod postnl;
pub(crate) mod purolator;
pub(crate) mod royalmail;
pub(crate) mod seventeen_track;
pub(crate) mod shippo;
pub(crate) mod ups;
pub(crate) mod usps;

/// A code whose padding varies, without its leading zeros.
fn unpadded(code: Option<String>) -> Option<String> {
    let mut code: String = code?;
    let zeros: usize = code.len() - code.trim_start_matches('0').len();
    code.replace_range(..zeros, if zeros == code.len() { "0" } else { "" });
    Some(code)
}
