//! Tail probabilities of a total's noise, which is one Laplace draw from each aggregator.

/// The least whole number that two discrete draws of this scale exceed together, in size, with
/// probability at most `miss`.
pub(super) fn reach_of_whole(scale: f64, miss: f64) -> f64 {
    let q = (-1.0 / scale).exp();
    let mass =
        |n: f64| ((1.0 - q) / (1.0 + q)).powi(2) * q.powf(n) * (n + (1.0 + q * q) / (1.0 - q * q));
    let (mut reach, mut outside) = (0.0, 1.0 - mass(0.0));
    while outside > miss {
        reach += 1.0;
        outside -= 2.0 * mass(reach);
    }
    reach
}

/// The chance that two draws at each of two scales come to `size` or more together, of either sign.
/// The draws are taken as continuous, as a mean's unit is tens of thousands of their steps.
pub(super) fn of_weighted([first, second]: [f64; 2], size: f64) -> f64 {
    // The formula needs scales that differ and are not 0. A wider one only makes the tail heavier.
    let narrow = first.min(second).max(first.max(second) * 1e-6);
    let wide = first.max(second).max(narrow * 1.01);
    let one = |scale: f64| (-size / scale).exp();
    let two = |scale: f64| one(scale) * (1.0 + size / (2.0 * scale));

    // By partial fractions of the characteristic function, 1 / ((1 + wide²t²)(1 + narrow²t²))².
    let a = wide * wide / (wide * wide - narrow * narrow);
    let b = 1.0 - a;
    a * a * two(wide) + b * b * two(narrow) + 2.0 * a * b * (a * one(wide) + b * one(narrow))
}
