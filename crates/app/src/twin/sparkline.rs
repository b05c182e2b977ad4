//! A series of days in one line of text.

const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const GAP: char = '·';
/// Narrow enough for the table to fit 80 columns.
const SPARKLINE_WIDTH: usize = 26;

pub fn mean(series: &[Option<i32>]) -> Option<f64> {
    let count = series.iter().flatten().count();
    (count > 0)
        .then(|| series.iter().flatten().map(|&value| f64::from(value)).sum::<f64>() / count as f64)
}

/// One bar for each equal stretch of days, scaled between the lowest and highest stretch.
pub fn sparkline(series: &[Option<i32>]) -> String {
    let means: Vec<Option<f64>> =
        series.chunks(series.len().div_ceil(SPARKLINE_WIDTH)).map(mean).collect();
    let low = means.iter().flatten().copied().fold(f64::INFINITY, f64::min);
    let high = means.iter().flatten().copied().fold(f64::NEG_INFINITY, f64::max);
    let bar = |mean: f64| {
        let height = if high > low { (mean - low) / (high - low) } else { 0.5 };
        BARS[(height * (BARS.len() - 1) as f64).round() as usize]
    };
    means.into_iter().map(|mean| mean.map_or(GAP, bar)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sparkline_shows_gaps_and_never_passes_its_width() {
        assert_eq!(sparkline(&[Some(-70), None, Some(0), Some(-60)]), "▁·█▂");
        assert_eq!(sparkline(&[Some(5)]), "▅");
        assert_eq!(sparkline(&[Some(1); 3_650]).chars().count(), 26);
    }
}
