//! The rules by which carriers compute a check digit.

use crate::model::gs1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    Container,
    Fedex,
    Gls,
    Gs1,
    Identcode,
    Luhn,
    Mod3736,
    Mod7,
    S10,
    Ups,
}

impl Rule {
    /// The character that should follow `covered`, which has only digits and capital letters.
    pub fn check_digit(self, covered: &str) -> Option<char> {
        let values = covered.chars().filter_map(|character| character.to_digit(36));
        let check = match self {
            Self::Container => {
                let weights = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512];
                weighted_sum(values.map(container_value), &weights) % 11 % 10
            }
            Self::Fedex => weighted_sum(values.rev(), &[1, 3, 7]) % 11 % 10,
            Self::Gls => up_to_ten(weighted_sum(values.rev(), &[3, 1]) + 1),
            Self::Gs1 => return Some(gs1::check_digit(covered)),
            Self::Identcode => up_to_ten(weighted_sum(values, &[4, 9])),
            Self::Luhn => up_to_ten(luhn_sum(values.rev())),
            Self::Mod3736 => mod_37_36(values),
            Self::Mod7 => values.fold(0, |remainder, digit| (remainder * 10 + digit) % 7),
            Self::S10 => match 11 - weighted_sum(values, &[8, 6, 4, 2, 3, 5, 9, 7]) % 11 {
                10 => 0,
                11 => 5,
                digit => digit,
            },
            Self::Ups => up_to_ten(weighted_sum(values.map(ups_value), &[1, 2])),
        };
        Some(char::from_digit(check, 36)?.to_ascii_uppercase())
    }
}

/// The weights repeat.
fn weighted_sum(values: impl Iterator<Item = u32>, weights: &[u32]) -> u32 {
    values.zip(weights.iter().cycle()).map(|(value, weight)| value * weight).sum()
}

/// What the sum lacks to be a multiple of ten.
fn up_to_ten(sum: u32) -> u32 {
    (10 - sum % 10) % 10
}

fn luhn_sum(from_the_right: impl Iterator<Item = u32>) -> u32 {
    let mut sum = 0;
    for (digit, weight) in from_the_right.zip([2, 1].into_iter().cycle()) {
        let product = digit * weight;
        sum += product / 10 + product % 10;
    }
    sum
}

/// ISO 7064's MOD 37,36.
fn mod_37_36(values: impl Iterator<Item = u32>) -> u32 {
    let mut carried = 36;
    for value in values {
        carried += value;
        if carried > 36 {
            carried -= 36;
        }
        carried = carried * 2 % 37;
    }
    (37 - carried) % 36
}

/// ISO 6346 counts letters from 10, and leaves out the multiples of 11.
fn container_value(value: u32) -> u32 {
    value + value.saturating_sub(1) / 10
}

/// UPS counts `A` as 2, and starts again at 0 after each 9.
fn ups_value(value: u32) -> u32 {
    if value < 10 { value } else { (value + 2) % 10 }
}
