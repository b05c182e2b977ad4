//! The terms that `cohort offer` and `cohort quote` share.

use std::{mem, time::Duration};

use anyhow::{Context as _, Result, bail, ensure};
use clap::{ArgGroup, Args};
use twinmarket_app::{
    Period,
    cohort::CohortAsk,
    protocol::{
        Amount, Clamp, Day, Epsilon, Measure, Purpose,
        cohort::{Column, Table},
    },
};

use crate::{context::Context, parse};

const DEFAULT_BINS: u8 = 10;

#[derive(Args)]
#[command(group = ArgGroup::new("summary").required(true))]
pub struct Terms {
    /// The mean, over people, of each one's mean of a metric
    #[arg(long, group = "summary", value_name = "METRIC")]
    mean: Option<Measure>,
    /// How many people have a metric in the window
    #[arg(long, group = "summary", value_name = "METRIC")]
    count: Option<Measure>,
    /// The share of people whose mean of a metric is --at-least, or --at-most, a value
    #[arg(long, group = "summary", value_name = "METRIC", requires = "threshold")]
    share: Option<Measure>,
    /// How many people's means of a metric are in each of --bins, or between --edges
    #[arg(long, group = "summary", value_name = "METRIC")]
    histogram: Option<Measure>,
    /// Count each person's mean as no lower and no higher than this. A narrower clamp has less noise
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true, conflicts_with_all = ["count", "share", "histogram"])]
    clamp: Option<Clamp>,
    /// The least value that is in the share
    #[arg(long, group = "threshold", value_name = "VALUE", allow_negative_numbers = true, conflicts_with_all = ["mean", "count", "histogram"])]
    at_least: Option<i32>,
    /// The highest value that is in the share
    #[arg(long, group = "threshold", value_name = "VALUE", allow_negative_numbers = true, conflicts_with_all = ["mean", "count", "histogram"])]
    at_most: Option<i32>,
    /// So many equal parts of the metric's range, from 2 to 32 [default: 10]
    #[arg(long, value_name = "N", conflicts_with_all = ["mean", "count", "share"])]
    bins: Option<u8>,
    /// Where each bin after the first begins, such as 5000,10000
    #[arg(long, value_name = "VALUE,…", value_delimiter = ',', allow_hyphen_values = true, conflicts_with_all = ["mean", "count", "share", "bins"])]
    edges: Vec<i32>,
    /// Give a figure for each group: by sex, by bands of age (age:40,60), and by bands of one metric (steps:5000,10000)
    #[arg(long, value_name = "GROUPS", value_parser = split)]
    by: Vec<Split>,
    /// Take only snapshots in which this account vouches for each metric that is read
    #[arg(long, value_name = "WHO")]
    attester: Option<String>,
    /// The first day
    #[arg(long, value_name = "DATE")]
    from: Day,
    /// The last day
    #[arg(long, value_name = "DATE")]
    to: Day,
    /// The tokens paid for each person. Only listings that cost no more can enrol
    #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true)]
    price: Amount,
    /// If fewer people take a seat, nothing is released and everything is refunded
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
        let mut table = self.table()?;
        table.attester = context.address(self.attester.as_deref())?;
        let window = Period { from: Some(self.from), to: Some(self.to) }.window()?;
        let aggregators = context.aggregators(&self.aggregators)?;
        let size = self.min_size..=self.max_size;
        let mut ask = CohortAsk::new(table, window, self.purpose, self.price, size, aggregators);
        ask.epsilon = self.epsilon;
        ask.min_quality = self.min_quality;
        ask.lifetime = self.deadline;
        ask.open_for = self.open_for;
        Ok(ask)
    }

    fn table(&self) -> Result<Table> {
        let share = self.at_least.map(Column::AtLeast).or(self.at_most.map(Column::AtMost));
        let histogram = match self.edges[..] {
            [] => Column::Bins(self.bins.unwrap_or(DEFAULT_BINS)),
            _ => Column::Edges(self.edges.clone()),
        };
        let choices = [
            self.mean.zip(Some(Column::Mean(self.clamp))),
            self.count.zip(Some(Column::Count)),
            self.share.zip(share),
            self.histogram.zip(Some(histogram)),
        ];
        let chosen = choices.into_iter().flatten().next();
        let (measure, column) = chosen.context("Give --mean, --count, --share or --histogram.")?;
        let mut table = Table::new(measure, column);
        for split in self.by.iter().cloned() {
            let is_first = match split {
                Split::Sex => !mem::replace(&mut table.by_sex, true),
                Split::Age(edges) => mem::replace(&mut table.by_age, edges).is_empty(),
                Split::Measure(measure, edges) => {
                    table.by_measure.replace((measure, edges)).is_none()
                }
            };
            ensure!(is_first, "Give --by at most once each for sex, for age, and for a metric.");
        }
        Ok(table)
    }
}

#[derive(Clone)]
enum Split {
    Sex,
    Age(Vec<i32>),
    Measure(Measure, Vec<i32>),
}

fn split(text: &str) -> Result<Split> {
    let (name, edges) =
        text.split_once(':').map_or((text, None), |(name, edges)| (name, Some(edges)));
    let edges = edges.map(|edges| edges.split(',').map(|edge| edge.trim().parse()).collect());
    Ok(match (name.trim().to_ascii_lowercase().as_str(), edges) {
        ("sex", None) => Split::Sex,
        ("age", Some(Ok(edges))) => Split::Age(edges),
        (name, Some(Ok(edges))) if name != "sex" => Split::Measure(name.parse()?, edges),
        _ => bail!("write sex, or age or a metric with whole numbers as edges, such as age:40,60"),
    })
}
