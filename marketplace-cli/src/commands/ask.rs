//! The arguments that `offer make`, `offer quote` and `buy` share.

use std::time::Duration;

use anyhow::{Context as _, Result};
use clap::{ArgGroup, Args};
use twinmarket_app::{
    buying::{Ask, Question},
    protocol::{
        Amount, Clamp, Day, Detail, Epsilon, GrantId, ListingId, Measure, ModelId, Purpose, Rule,
        Tiers,
    },
};

use crate::{context::Context, parse};

#[derive(Args)]
#[command(group = ArgGroup::new("statistic").required(true))]
pub struct AskArgs {
    listing: ListingId,
    /// The mean of a metric over the days that have it
    #[arg(long, group = "statistic", value_name = "METRIC")]
    mean: Option<Measure>,
    /// The sum of a metric
    #[arg(long, group = "statistic", value_name = "METRIC")]
    sum: Option<Measure>,
    /// How many days have a metric, or have it --at-least or --at-most a value
    #[arg(long, group = "statistic", value_name = "METRIC")]
    count: Option<Measure>,
    /// The points that a metric's days earn, by --tiers
    #[arg(long, group = "statistic", value_name = "METRIC", requires = "tiers")]
    points: Option<Measure>,
    /// With --mean or --sum: hold each day's value between these, which gives less noise
    #[arg(long, value_name = "LOW:HIGH", allow_hyphen_values = true, conflicts_with_all = ["count", "points", "model"])]
    clamp: Option<Clamp>,
    /// With --count: only the days with this value or a higher one
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true, conflicts_with_all = ["mean", "sum", "points", "model", "at_most"])]
    at_least: Option<i32>,
    /// With --count: only the days with this value or a lower one
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true, conflicts_with_all = ["mean", "sum", "points", "model"])]
    at_most: Option<i32>,
    /// With --points: up to three rising tiers. A day earns the points of the highest that it reaches
    #[arg(long, value_name = "VALUE:POINTS,…", allow_hyphen_values = true, conflicts_with_all = ["mean", "sum", "count", "model"])]
    tiers: Option<Tiers>,
    /// A registered model's risk for this person
    #[arg(long, group = "statistic", value_name = "ID", conflicts_with_all = ["from", "to"])]
    model: Option<ModelId>,
    /// `band` (low, medium or high, randomized by ε) or `score` (no privacy guarantee) [default: band]
    #[arg(long, requires = "model", conflicts_with_all = ["mean", "sum", "count", "points"])]
    detail: Option<Detail>,
    /// The first day [default: the snapshot's first]
    #[arg(long, value_name = "DATE")]
    from: Option<Day>,
    /// The last day [default: the snapshot's last]
    #[arg(long, value_name = "DATE")]
    to: Option<Day>,
    /// The privacy that the answer costs, from 0.05 to 8. More gives less noise [default: 1]
    #[arg(long, allow_negative_numbers = true)]
    epsilon: Option<Epsilon>,
    /// One of research, public-health, actuarial, underwriting
    #[arg(long)]
    purpose: Purpose,
    /// The grant to rely on [default: any that covers the offer]
    #[arg(long)]
    grant: Option<GrantId>,
    /// How long the seller has, at most 7d
    #[arg(long, value_name = "TIME", default_value = "1d", value_parser = parse::duration)]
    deadline: Duration,
    /// Refuse to pay more than this many tokens
    #[arg(long, value_name = "AMOUNT", allow_negative_numbers = true)]
    max_price: Option<Amount>,
    /// Refuse unless this account or address vouches for what is asked, in this very snapshot
    #[arg(long, value_name = "WHO")]
    attester: Option<String>,
}

impl AskArgs {
    pub fn read(&self, context: &Context) -> Result<Ask> {
        let days = self.at_least.map(Rule::AtLeast).or(self.at_most.map(Rule::AtMost));
        let choices = [
            (self.mean, Some(Rule::Mean(self.clamp))),
            (self.sum, Some(Rule::Sum(self.clamp))),
            (self.count, days.or(Some(Rule::Count))),
            (self.points, self.tiers.map(Rule::Points)),
        ];
        let figure =
            choices.into_iter().find_map(|(measure, rule)| Some(Question::Figure(measure?, rule?)));
        let model =
            self.model.map(|model| Question::Model(model, self.detail.unwrap_or(Detail::Band)));
        let question = figure
            .or(model)
            .context("Give one of --mean, --sum, --count, --points and --model.")?;
        if self.detail == Some(Detail::Score) && self.epsilon.is_some() {
            context.shell.warn("a score has no noise, so --epsilon is ignored.");
        }

        let epsilon = self.epsilon.unwrap_or(Epsilon::ONE);
        let mut ask = Ask::new(self.listing, question, epsilon, self.purpose);
        (ask.from, ask.to) = (self.from, self.to);
        ask.grant = self.grant;
        ask.lifetime = self.deadline.as_secs();
        ask.max_price = self.max_price;
        ask.attester = context.address(self.attester.as_deref())?;
        Ok(ask)
    }
}
