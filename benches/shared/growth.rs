//! Judging whether a command's cost for each item rises with the number of items.

/// Linear work gives 1, and quadratic work over 4 at the benchmark's sizes.
pub const LIMIT: f64 = 2.0;

/// How far apart two timings of the same work may be: a share of it, and some seconds at least.
const JITTER_SHARE: f64 = 0.05;
const LEAST_JITTER: f64 = 0.005;

/// One item, which shows the fixed cost, and then three and ten times the usual number.
pub fn sizes(usual: u32) -> [u32; 3] {
    [1, 3 * usual, 10 * usual]
}

/// The seconds that one more item costs, from the first size to the second and from there to the
/// third. Each is a difference, so the fixed cost is in neither.
pub fn cost_per_item(sizes: [u32; 3], seconds: [f64; 3]) -> [f64; 2] {
    [0, 1]
        .map(|from| (seconds[from + 1] - seconds[from]) / f64::from(sizes[from + 1] - sizes[from]))
}

/// The later cost for each item over the earlier one, which is taken to be no smaller than
/// timings can tell from nothing.
pub fn growth(sizes: [u32; 3], seconds: [f64; 3]) -> f64 {
    let [earlier, later] = cost_per_item(sizes, seconds);
    let jitter = (JITTER_SHARE * seconds[0]).max(LEAST_JITTER);
    later / earlier.max(jitter / f64::from(sizes[1] - sizes[0]))
}
