//! The terms that `cohort offer` and `cohort quote` share.

use std::time::Duration;

use anyhow::{Context as _, Result};
use clap::{ArgGroup, Args};
use twinmarket_app::{
    Period,
    cohort::CohortAsk,
    protocol::{
        Amount, Day, Epsilon, Metric, Purpose,
        cohort::{Question, Summary},
    },
};

use crate::{context::Context, parse};

#[derive(Args)]
#[command(group = ArgGroup::new("summary").required(true))]
pub struct Terms {
    /// The mean, over people, of each one's mean of a metric
    #[arg(long, group = "summary", value_name = "METRIC")]
    mean: Option<Metric>,
    /// How many people have a metric in the window
    #[arg(long, group = "summary", value_name = "METRIC")]
    count: Option<Metric>,
    /// How many people's means are in each of --bins equal parts of a metric's range
    #[arg(long, group = "summary", value_name = "METRIC")]
    histogram: Option<Metric>,
    /// From 2 to 32 [default: 10]
    #[arg(long, value_name = "N", conflicts_with_all = ["mean", "count"])]
    bins: Option<u8>,
    /// The first day
    #[arg(long, value_name = "DATE")]
    from: Day,
    /// The last day
    #[arg(long, value_name = "DATE")]
    to: Day,
    /// The tokens paid for each person. Only listings that cost no more can enrol
    #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true)]
    price: Amount,
    /// With fewer valid reports, nothing is released and everything is refunded
    #[arg(long, value_name = "N")]
    min_size: u32,
    /// The most who can enrol, up to 20,000. The price of that many goes into escrow
    #[arg(long, value_name = "N")]
    max_size: u32,
    /// The least quality of a listing, from 0 to 100
    #[arg(long, value_name = "N", default_value_t = 0)]
    min_quality: u8,
    /// What it costs each person in privacy, from 0.05 to 8
    #[arg(long, default_value_t = CohortAsk::DEFAULT_EPSILON, allow_negative_numbers = true)]
    epsilon: Epsilon,
    /// One of research, public-health, actuarial, underwriting
    #[arg(long)]
    purpose: Purpose,
    /// The two who sum the reports. Only owners whose grants name both can enrol
    #[arg(long, required = true, value_delimiter = ',', value_name = "WHO,WHO")]
    aggregators: Vec<String>,
    /// How long the aggregators have to agree, at most 7d
    #[arg(long, value_name = "TIME", default_value = parse::in_days(CohortAsk::DEFAULT_LIFETIME), value_parser = parse::duration)]
    deadline: Duration,
    /// How long people can enrol, unless it fills first [default: half of --deadline]
    #[arg(long, value_name = "TIME", value_parser = parse::duration)]
    open_for: Option<Duration>,
}

impl Terms {
    pub fn read(&self, context: &Context) -> Result<CohortAsk> {
        let choices = [
            (Summary::Mean, 1, self.mean),
            (Summary::Count, 1, self.count),
            (Summary::Histogram, self.bins.unwrap_or(10), self.histogram),
        ];
        let window = Period { from: Some(self.from), to: Some(self.to) }.window()?;
        let question = choices
            .into_iter()
            .find_map(|(summary, bins, metric)| {
                Some(Question { summary, bins, metric: metric?, window })
            })
            .context("Give --mean, --count or --histogram.")?;
        let aggregators = context.aggregators(&self.aggregators)?;
        let size = self.min_size..=self.max_size;
        let mut ask = CohortAsk::new(question, self.purpose, self.price, size, aggregators);
        ask.epsilon = self.epsilon;
        ask.min_quality = self.min_quality;
        ask.lifetime = self.deadline;
        ask.open_for = self.open_for;
        Ok(ask)
    }
}
