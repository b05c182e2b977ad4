//! What a running service tells its operator: `/healthz` and Prometheus metrics.
//!
//! Both hold totals of public facts, and name no owner or buyer.

use std::{
    collections::BTreeMap,
    fmt::Write,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use twinmarket_http::{Response, text};
use twinmarket_protocol::{Address, Amount};

use crate::{Error, Membership, Relayer, Report, Step};

const OUTCOMES: [&str; 4] = ["answered", "settled", "refunded", "failed"];
/// A pass that takes longer than this is stuck.
const LONGEST_PASS: Duration = Duration::from_secs(120);

#[derive(Default)]
struct Figures {
    /// When each twin's last pass on each market ended, if it went through on a live chain.
    twins: BTreeMap<Address, BTreeMap<Address, Option<Instant>>>,
    /// In the order of [`OUTCOMES`].
    orders: [u64; 4],
    earned: Amount,
    failed_passes: u64,
}

#[derive(Clone)]
pub(super) struct Health(Arc<Mutex<Figures>>);

impl Health {
    /// No twin is healthy until its first pass.
    pub fn new<'a>(relayers: impl Iterator<Item = &'a Relayer>) -> Self {
        let mut figures = Figures::default();
        relayers.for_each(|relayer| figures.note_pass(relayer, None));
        Self(Arc::new(Mutex::new(figures)))
    }

    pub fn record(&self, relayer: &Relayer, pass: &Result<Report, Error>) {
        let mut figures = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let went_through = pass.as_ref().is_ok_and(|report| report.finality.is_ok());
        figures.note_pass(relayer, went_through.then(Instant::now));
        figures.failed_passes += u64::from(pass.is_err());
        for (_, step) in pass.iter().flat_map(|report| &report.cohorts) {
            if let Ok(Membership::Paid(earned)) = step {
                figures.earned.0 = figures.earned.0.saturating_add(earned.0);
            }
        }
        for (_, outcome) in pass.iter().flat_map(|report| &report.orders) {
            let index = match outcome {
                Ok(Step::Answered) => 0,
                Ok(Step::Settled(earned)) => {
                    figures.earned.0 = figures.earned.0.saturating_add(earned.0);
                    1
                }
                Ok(Step::Refunded(_)) => 2,
                Err(_) => 3,
            };
            figures.orders[index] += 1;
        }
    }

    pub fn respond(&self, path: &str) -> Response {
        let figures = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let twins = figures.twins.len();
        let is_recent =
            |ended: &Option<Instant>| ended.is_some_and(|it| it.elapsed() < LONGEST_PASS);
        let healthy = figures.twins.values().filter(|it| it.values().all(is_recent)).count();
        match path {
            "/healthz" if healthy == twins => text(200, "ok\n"),
            "/healthz" => text(503, format!("{healthy} of {twins} twins are being served\n")),
            "/metrics" => text(200, figures.exposition(healthy)),
            _ => text(404, "There are /healthz and /metrics.\n"),
        }
    }
}

impl Figures {
    fn note_pass(&mut self, relayer: &Relayer, ended: Option<Instant>) {
        self.twins.entry(relayer.owner()).or_default().insert(relayer.market().address(), ended);
    }

    fn exposition(&self, healthy: usize) -> String {
        let plain = |value: String| vec![(String::new(), value)];
        let by_outcome = OUTCOMES.iter().zip(self.orders);
        let families = [
            (
                "twins",
                "gauge",
                "Twins that this relayer serves.",
                plain(self.twins.len().to_string()),
            ),
            (
                "twins_healthy",
                "gauge",
                "Twins whose last pass went through.",
                plain(healthy.to_string()),
            ),
            (
                "order_steps_total",
                "counter",
                "Steps taken on orders, by outcome.",
                by_outcome
                    .map(|(name, count)| (format!("{{outcome=\"{name}\"}}"), count.to_string()))
                    .collect(),
            ),
            (
                "earned_tokens_total",
                "counter",
                "What owners have earned.",
                plain(self.earned.to_string()),
            ),
            (
                "failed_passes_total",
                "counter",
                "Passes that ended in an error.",
                plain(self.failed_passes.to_string()),
            ),
        ];
        let mut page = String::new();
        for (name, kind, help, samples) in families {
            let name = format!("twinmarket_relayer_{name}");
            writeln!(page, "# HELP {name} {help}\n# TYPE {name} {kind}").ok();
            page.extend(samples.iter().map(|(labels, value)| format!("{name}{labels} {value}\n")));
        }
        page
    }
}
