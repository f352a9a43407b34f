//! Timing, and the rows that it gives.

use std::time::{Duration, Instant};

use anyhow::Result;

pub enum Target {
    AtLeast(f64),
    AtMost(f64),
}

pub fn head() {
    println!("| Work | Measured | Target | Figures |\n|---|---|---|---|");
}

pub fn row(work: &str, measured: f64, unit: &str, target: Target, figures: &str) {
    let (is_met, side, bound): (bool, &str, f64) = match target {
        Target::AtLeast(bound) => (measured >= bound, "≥", bound),
        Target::AtMost(bound) => (measured <= bound, "≤", bound),
    };
    let verdict: &str = if is_met { "" } else { ", **missed**" };
    println!("| {work} | {measured:.2}{unit} | {side} {bound}{unit}{verdict} | {figures} |");
}

/// A row that has no target.
pub fn fact(work: &str, measured: &str, figures: &str) {
    println!("| {work} | {measured} | | {figures} |");
}

/// The seconds that each of two jobs takes at best. They take turns, so that noise hits both alike.
pub fn race(
    mut a: impl FnMut() -> Result<()>,
    mut b: impl FnMut() -> Result<()>,
) -> Result<(f64, f64)> {
    let (start, mut best): (Instant, (f64, f64)) = (Instant::now(), (f64::MAX, f64::MAX));
    let mut rounds: usize = 0;
    while rounds < 5 || start.elapsed() < Duration::from_secs(1) {
        best = (best.0.min(seconds(&mut a)?), best.1.min(seconds(&mut b)?));
        rounds += 1;
    }
    Ok(best)
}

pub fn seconds(job: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start: Instant = Instant::now();
    job().map(|()| start.elapsed().as_secs_f64())
}
