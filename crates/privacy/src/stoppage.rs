//! Whether a noisy answer shows that its data has stopped. This is post-processing and costs no privacy.
//!
//! It reads one total: the count of days where the answer has one, and otherwise the sum. The data has
//! stopped if no data at all would plausibly give that total, and it is too low for one of these:
//!
//! 1. Half of the window's days have data. A whole snapshot of 366 days reaches back that far
//!    whenever its data began, so only two days are expected of it.
//! 2. The true total is no less than that of the series' first answer.
//!
//! Each is a one-sided test at 1 in 200. So while both hold, an alarm has a chance of at most 1 in
//! 100. A test is left out if the noise is so large that it would miss most empty windows.

use twinmarket_protocol::{Epsilon, Figure, Rule, SNAPSHOT_DAYS};

use crate::{
    Totals,
    laplace::Laplace,
    sensitivity::{Rates, daily_bounds},
};

const FALSE_ALARM_OF_A_TEST: f64 = 0.005;

/// The tests for one question.
#[derive(Clone, Copy)]
pub struct StoppageTest {
    noise: Laplace,
    /// Whether the total is of days with data. If not, a day that adds 0 looks like a missing one.
    pub counts_days: bool,
    /// The true total is at least this if the first condition holds.
    least: f64,
    most: f64,
}

impl StoppageTest {
    /// `None` for a sum of values that can be negative, which comes to 0 with any amount of data.
    pub fn new(figure: Figure, epsilon: Epsilon) -> Option<Self> {
        let (Rates::Sum(rate) | Rates::Count(rate) | Rates::Mean { count: rate, .. }) =
            Rates::of_figure(figure, epsilon);
        let counts_days = matches!(figure.rule(), Rule::Mean(_) | Rule::Count);
        let bounds = daily_bounds(figure);
        let (low, high) = if counts_days { (1, 1) } else { (bounds.low, bounds.high) };
        let days = figure.window().day_count();
        let expected = if days as usize == SNAPSHOT_DAYS { 2 } else { days.div_ceil(2) };
        (low >= 0).then(|| Self {
            noise: rate.into(),
            counts_days,
            least: f64::from(low) * f64::from(expected),
            most: f64::from(high) * f64::from(days),
        })
    }

    /// Whether any answer could raise the alarm.
    pub fn can_tell(self) -> bool {
        self.can_tell_from(self.most)
    }

    /// Whether any could, once the series' first total is known.
    pub fn can_tell_after(self, first: i64) -> bool {
        self.can_tell_from(first as f64)
    }

    /// The one that it reads of an answer's totals.
    pub fn total(self, noisy: Totals) -> i64 {
        if self.counts_days { noisy.count } else { noisy.sum }
    }

    /// The verdict on an answer's total, given that of the `first` unless this is the first.
    pub fn has_stopped(self, total: i64, first: Option<i64>) -> bool {
        let total = total as f64;
        let too_low = self.least - self.margin();
        let has_fallen = |first| self.is_a_fall(first as f64 - total.max(0.0));
        total < self.margin() && (total.max(0.0) <= too_low || first.is_some_and(has_fallen))
    }

    /// The least size that the noise reaches, in one direction, no more often than a test may err.
    fn margin(self) -> f64 {
        self.noise.half_width(2.0 * FALSE_ALARM_OF_A_TEST) + 1.0
    }

    fn can_tell_from(self, first: f64) -> bool {
        self.least >= self.margin() || self.is_a_fall(first)
    }

    fn is_a_fall(self, size: f64) -> bool {
        size > 0.0 && self.noise.gap_at_least(size) <= FALSE_ALARM_OF_A_TEST
    }
}

#[cfg(test)]
mod tests {
    use twinmarket_protocol::{Day, Metric, Window};

    use super::*;

    fn test_of(metric: Metric, rule: Rule, days: i32, epsilon: &str) -> Option<StoppageTest> {
        let window = Window::new(Day::MIN, Day::MIN.checked_add(days - 1).unwrap()).unwrap();
        StoppageTest::new(
            Figure::new(metric.into(), rule, window).unwrap(),
            epsilon.parse().unwrap(),
        )
    }

    /// Adds up the definition of the noise, term by term, over both answers.
    fn chance_of_alarm(test: StoppageTest, rate: f64, first: i64, now: i64) -> f64 {
        let reach = (25.0 / rate) as i64;
        let weight = |noise: i64| (-rate * noise.abs() as f64).exp();
        let whole: f64 = (-reach..=reach).map(weight).sum();
        let pairs = (-reach..=reach).flat_map(|a| (-reach..=reach).map(move |b| (a, b)));
        let alarms = pairs.filter(|(a, b)| test.has_stopped(now + b, Some(first + a)));
        alarms.map(|(a, b)| weight(a) * weight(b)).sum::<f64>() / (whole * whole)
    }

    #[test]
    fn data_that_goes_on_raises_an_alarm_under_once_in_a_hundred_answers() {
        for (epsilon, rate) in [("0.2", 0.2), ("1", 1.0), ("3", 3.0), ("8", 8.0)] {
            for (rule, share, days, truths) in [
                (Rule::Count, 1.0, 30, [15, 20, 30]),
                (Rule::Mean(None), 0.5, 30, [15, 20, 30]),
                (Rule::Mean(None), 0.5, 366, [2, 10, 300]),
                (Rule::AtLeast(7_000), 1.0, 30, [0, 3, 20]),
            ] {
                let test = test_of(Metric::Steps, rule, days, epsilon).unwrap();
                for truth in truths {
                    let chance = chance_of_alarm(test, rate * share, truth, truth);
                    assert!(chance <= 0.01, "{rule:?} at {epsilon} of {truth}: {chance}");
                }
            }
        }
    }

    #[test]
    fn an_empty_month_is_caught_at_an_epsilon_of_one() {
        for (metric, rule, rate, first) in [
            (Metric::Steps, Rule::Mean(None), 0.5, 0),
            (Metric::Steps, Rule::Count, 1.0, 0),
            (Metric::Steps, Rule::AtLeast(7_000), 1.0, 15),
            (Metric::Phq9, Rule::Sum(None), 1.0 / 27.0, 300),
        ] {
            let chance = chance_of_alarm(test_of(metric, rule, 30, "1").unwrap(), rate, first, 0);
            assert!(chance > 0.95, "{rule:?}: {chance}");
        }
    }

    #[test]
    fn it_knows_where_it_cannot_tell() {
        assert!(test_of(Metric::Mood, Rule::Sum(None), 30, "8").is_none());
        let can_tell = |days, epsilon| {
            test_of(Metric::Steps, Rule::Mean(None), days, epsilon).unwrap().can_tell()
        };
        assert_eq!([can_tell(7, "0.2"), can_tell(30, "1")], [false, true]);
    }
}
