//! A shop's colour, and the shades of it that can be read on a light page and on a dark one.

use std::fmt;

/// Only these three numbers reach the style sheet, so a setting cannot inject CSS.
#[derive(Clone, Copy)]
pub(super) struct Colour([u8; 3]);

/// The darkest ground that the colour is written on in light mode: `--page` in `style.css`.
const LIGHT_GROUND: Colour = Colour([0xf4, 0xf5, 0xf7]);
/// The lightest in dark mode: `--card`.
const DARK_GROUND: Colour = Colour([0x1b, 0x20, 0x29]);
/// What WCAG's level AA asks of ordinary text.
const LEAST_CONTRAST: f64 = 4.5;

impl Colour {
    /// Takes `#0a7d55` or `#0a5`, with or without the `#`.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.strip_prefix('#').unwrap_or(text);
        let six_digits = match digits.len() {
            3 => digits.chars().flat_map(|digit| [digit, digit]).collect(),
            _ => digits.to_owned(),
        };
        Some(Self(hex::decode(six_digits).ok()?.try_into().ok()?))
    }

    pub fn for_light_mode(self) -> Self {
        self.readable_on(LIGHT_GROUND, 0.0)
    }

    pub fn for_dark_mode(self) -> Self {
        self.readable_on(DARK_GROUND, 255.0)
    }

    /// Mixes in as little black (a `limit` of 0) or white (255) as gives enough contrast.
    fn readable_on(self, ground: Self, limit: f64) -> Self {
        let mut shade = self;
        for percent in 1..=100 {
            if shade.contrast(ground) >= LEAST_CONTRAST {
                break;
            }
            let share = f64::from(percent) / 100.0;
            shade = Self(self.0.map(|own| (f64::from(own) * (1.0 - share) + limit * share) as u8));
        }
        shade
    }

    /// WCAG's contrast ratio, from 1 to 21.
    fn contrast(self, other: Self) -> f64 {
        let (own, other) = (self.luminance() + 0.05, other.luminance() + 0.05);
        own.max(other) / own.min(other)
    }

    fn luminance(self) -> f64 {
        let [red, green, blue] = self.0.map(linear);
        0.2126 * red + 0.7152 * green + 0.0722 * blue
    }
}

/// Undoes sRGB's gamma.
fn linear(channel: u8) -> f64 {
    let share = f64::from(channel) / 255.0;
    if share <= 0.04045 { share / 12.92 } else { ((share + 0.055) / 1.055).powf(2.4) }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", hex::encode(self.0))
    }
}
