//! Sums with Gaussian noise from one honest aggregator.
//!
//! No count of trials that a test can afford reaches events as rare as δ. So these bound how many
//! deviations apart the two cases are, and take ε from the Gaussian's exact curve.

use twinmarket_aggregation::{Scheme, Side};
use twinmarket_federation::{Config, Privacy, Settings, Source};
use twinmarket_model::{Cutoffs, Example, Model, UPDATE_NORM};
use twinmarket_privacy::CohortMechanism;

use super::{CLAIMED, assert_audit, chance, one_day};
use crate::support::{
    cohort::{Question as CohortQuestion, Summary},
    *,
};

/// The normal distribution function, by Simpson's rule.
fn normal(below: f64) -> f64 {
    let (step, density) =
        (12.0 / 1_200.0, |x: f64| (-x * x / 2.0).exp() / std::f64::consts::TAU.sqrt());
    let slice = |end: f64| density(end) + 4.0 * density(end - step / 2.0) + density(end - step);
    (0..1_200).map(|index| slice(below - step * f64::from(index))).sum::<f64>() * step / 6.0
}

/// Where a rising function reaches `target`.
fn solve(rising: impl Fn(f64) -> f64, target: f64, (mut low, mut high): (f64, f64)) -> f64 {
    for _ in 0..40 {
        let middle = low.midpoint(high);
        *(if rising(middle) < target { &mut low } else { &mut high }) = middle;
    }
    low
}

/// The least ε at `delta` that explains how often a guess held in each of the two cases.
fn proven_epsilon(hits: [usize; 2], trials: usize, delta: f64) -> f64 {
    let [(first, _), (_, second)] = hits.map(|hits| chance(hits, trials));
    let apart = solve(normal, first, (-5.0, 5.0)) - solve(normal, second, (-5.0, 5.0));
    let delta_at = |epsilon: f64| {
        normal(apart / 2.0 - epsilon / apart)
            - epsilon.exp() * normal(-apart / 2.0 - epsilon / apart)
    };
    solve(|epsilon| -delta_at(epsilon), -delta, (0.0, 5.0))
}

/// What the aggregators release of one report, if only the first adds noise.
fn released(values: &[i64], bound: u64, sigma: u64) -> Vec<i64> {
    let scheme = Scheme::new(values.len(), bound).unwrap();
    let report = scheme.split(b"", &[0; 16], values).unwrap();
    let sides = [(Side::First, &report[0]), (Side::Second, &report[1])];
    let checks =
        sides.map(|(side, share)| scheme.check(side, &[0; 32], b"", &[0; 16], share).unwrap());
    let [first, second] = [(0, sigma), (1, 0)].map(|(index, sigma)| {
        let mut sum = scheme.sum(sides[index].0);
        sum.add(b"", &checks[index].state, [&checks[0].verifier, &checks[1].verifier]).unwrap();
        sum.release(sigma).unwrap()
    });
    scheme.combine([&first, &second], 1).unwrap()
}

#[slow]
#[test]
fn a_cohorts_count() {
    const TRIALS: usize = 1 << 16;
    let question = CohortQuestion {
        summary: Summary::Count,
        bins: 1,
        metric: Metric::Mood,
        window: one_day(),
    };
    let mechanism = CohortMechanism::new(question, Epsilon::ONE);
    let head = mechanism.encode(Some(0.0))[0];
    assert_audit("a cohort's count", 0.4, |epsilon| {
        let sigma = mechanism.sigma() * 100 / u64::from(epsilon.hundredths());
        let hits = [Some(0.0), None].map(|value| {
            // Each place of the vector is one trial.
            let report = vec![mechanism.encode(value)[0]; TRIALS];
            let totals = released(&report, mechanism.shape().1, sigma);
            totals.iter().filter(|&&total| 2 * total > head).count()
        });
        proven_epsilon(hits, TRIALS, CohortMechanism::DELTA)
    });
}

/// A federation of two rounds at ε = 1, whose clip is so short that every update reaches it.
struct Study {
    config: Config,
    settings: Settings,
}

impl Study {
    const TRIALS: usize = 1 << 13;

    fn new() -> Self {
        let toml = "features = ['steps']\nhidden = 1\npeople = 5000\nepsilon = 1\n\
                    [training]\nrounds = 2\nclip = 0.001";
        let config = Config::from_toml(toml).unwrap();
        assert_eq!(config.epsilon, Privacy::Epsilon(of("1")));
        let (settings, _) = Settings::plan(&config, [Address([1; 20]), Address([2; 20])]).unwrap();
        Self { config, settings }
    }

    /// The two labels pull the model in opposite directions.
    fn update(&self, source: Source, label: Option<bool>) -> Vec<i64> {
        let shape = self.settings.shape();
        let person = label.map(|label| Example::new(shape, |_| Some(9_000.0), label));
        let model = Model::initial(shape.clone(), Cutoffs::default());
        self.settings.update(&model, source, person.as_slice())
    }

    /// A dishonest coordinator can have every round train the same model. The best guess then goes
    /// by how far all the rounds' sums lie along the line from the second update to the first.
    fn audit(&self, source: Source, labels: [Option<bool>; 2], sigma: u64) -> f64 {
        let rounds = self.config.training.rounds as usize;
        let updates = labels.map(|label| self.update(source, label).repeat(rounds));
        let [first, second] = &updates;
        let is_nearer_first = |sums: &&[i64]| {
            let places = sums.iter().zip(first).zip(second);
            places.map(|((sum, a), b)| (2 * sum - a - b) * (a - b)).sum::<i64>() > 0
        };
        let hits = updates.each_ref().map(|update| {
            let sums = released(&update.repeat(Self::TRIALS), UPDATE_NORM.into(), sigma);
            sums.chunks(update.len()).filter(is_nearer_first).count()
        });
        proven_epsilon(hits, Self::TRIALS, self.config.delta)
    }

    fn assert_audit(&self, what: &str, source: Source, labels: [Option<bool>; 2]) {
        assert_audit(what, 0.1, |epsilon| {
            self.audit(
                source,
                labels,
                self.settings.sigma() * 100 / u64::from(epsilon.hundredths()),
            )
        });
    }
}

#[slow]
#[test]
fn training_with_a_twins_outcome_changed() {
    Study::new().assert_audit("a twin's training", Source::Twin, [Some(true), Some(false)]);
}

#[slow]
#[test]
fn training_with_a_person_added_to_a_site() {
    Study::new().assert_audit("a site's training", Source::Site, [Some(true), None]);
}

#[slow]
#[test]
fn training_would_break_its_claim_if_a_twin_sent_its_whole_update() {
    let study = Study::new();
    let proven = study.audit(Source::Site, [Some(true), Some(false)], study.settings.sigma());
    println!("a whole update: at least ε = {proven:.2}");
    assert!(proven > CLAIMED, "{proven}");
}
