//! The shop's name, logo and colour, checked once when the router is made.

use axum::{Router, body::Bytes, http::header, routing::get};
use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

use super::colour::Colour;
use crate::{Config, Error, Result, app::Shared};

const STYLE: &str = include_str!("style.css");
const LOGO_PATH: &str = "/shop-logo";
const LARGEST_LOGO: usize = 1 << 20;
/// An SVG file can hold a script, which would run if the logo were opened by itself.
const LOGO_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox";

pub(crate) struct Shop {
    pub(super) name: Option<String>,
    pub(super) logo: Option<Logo>,
    /// The style sheet, with the shop's colour.
    pub(super) style: String,
    /// The `Content-Security-Policy`, which allows that style sheet and no other.
    pub(super) policy: String,
}

pub(super) struct Logo {
    /// Its path and a query with its digest, so that a browser fetches a new logo at once.
    pub link: String,
    media_type: &'static str,
    image: Bytes,
}

impl Shop {
    pub fn new(config: &Config) -> Result<Self> {
        let name = config.shop_name.as_deref().map(str::trim).filter(|name| !name.is_empty());
        let logo = config.shop_logo.as_deref().map(Logo::new).transpose()?;
        let mut style = STYLE.to_owned();
        if let Some(colour) = &config.shop_colour {
            style += &colour_rule(colour)?;
        }
        let digest = BASE64_STANDARD.encode(Sha256::digest(&style));
        let images = if logo.is_some() { "'self'" } else { "data:" };
        let policy = format!(
            "default-src 'none'; style-src 'sha256-{digest}'; img-src {images}; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
        );
        Ok(Self { name: name.map(str::to_owned), logo, style, policy })
    }

    pub(super) fn logo_route(&self) -> Router<Shared> {
        let Some(logo) = &self.logo else { return Router::new() };
        let headers = [
            (header::CONTENT_TYPE, logo.media_type),
            (header::CONTENT_SECURITY_POLICY, LOGO_POLICY),
            (header::CACHE_CONTROL, "public, max-age=86400"),
        ];
        Router::new().route(LOGO_PATH, get((headers, logo.image.clone())))
    }
}

fn colour_rule(text: &str) -> Result<String> {
    let Some(colour) = Colour::parse(text.trim()) else {
        return Err(Error::invalid(
            "the shop's colour must be three or six hexadecimal digits, as in `#0a7d55`",
        ));
    };
    let (light, dark) = (colour.for_light_mode(), colour.for_dark_mode());
    Ok(format!(":root {{ --brand: {colour}; --accent-light: {light}; --accent-dark: {dark}; }}\n"))
}

impl Logo {
    fn new(image: &[u8]) -> Result<Self> {
        if image.len() > LARGEST_LOGO {
            return Err(Error::invalid("the shop's logo is over 1 MiB; use a smaller image"));
        }
        let Some(media_type) = image_type(image) else {
            return Err(Error::invalid(
                "the shop's logo must be a PNG, JPEG, GIF, WebP or SVG file",
            ));
        };
        let link = format!("{LOGO_PATH}?v={:.12}", hex::encode(Sha256::digest(image)));
        Ok(Self { link, media_type, image: Bytes::copy_from_slice(image) })
    }
}

fn image_type(image: &[u8]) -> Option<&'static str> {
    match image {
        [0x89, b'P', b'N', b'G', ..] => Some("image/png"),
        [0xff, 0xd8, 0xff, ..] => Some("image/jpeg"),
        [b'G', b'I', b'F', b'8', ..] => Some("image/gif"),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Some("image/webp"),
        _ if is_svg(image) => Some("image/svg+xml"),
        _ => None,
    }
}

fn is_svg(image: &[u8]) -> bool {
    let text = String::from_utf8_lossy(image);
    let text = text.trim_start_matches('\u{feff}').trim_start();
    text.starts_with('<') && text.contains("<svg") && !text.contains("<html")
}
