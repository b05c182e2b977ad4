//! The arguments that `offer make`, `offer quote` and `buy` share.

use std::time::Duration;

use anyhow::{Context as _, Result};
use clap::{ArgGroup, Args};
use twinmarket_node_client::Market;
use twinmarket_protocol::{
    Amount, Day, Epsilon, GrantId, ListingId, Metric, OrderId, Purpose, Statistic,
};
use twinmarket_relayer::{Ask, Buyer, Quote, Relayer};

use crate::{context::Context, parse};

#[derive(Args)]
#[command(group = ArgGroup::new("statistic").required(true))]
pub struct AskArgs {
    listing: ListingId,
    /// The mean of a metric over the days that have it
    #[arg(long, group = "statistic", value_name = "METRIC")]
    mean: Option<Metric>,
    /// The sum of a metric
    #[arg(long, group = "statistic", value_name = "METRIC")]
    sum: Option<Metric>,
    /// How many days have a metric
    #[arg(long, group = "statistic", value_name = "METRIC")]
    count: Option<Metric>,
    /// The first day [default: the snapshot's first]
    #[arg(long, value_name = "DATE")]
    from: Option<Day>,
    /// The last day [default: the snapshot's last]
    #[arg(long, value_name = "DATE")]
    to: Option<Day>,
    /// The privacy that the answer costs, from 0.05 to 8. More gives less noise
    #[arg(long, default_value = "1", allow_negative_numbers = true)]
    epsilon: Epsilon,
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
}

impl AskArgs {
    pub async fn quote(&self, context: &Context, market: &Market) -> Result<Quote> {
        let choices = [
            (Statistic::Mean, self.mean),
            (Statistic::Sum, self.sum),
            (Statistic::Count, self.count),
        ];
        let chosen = choices.into_iter().find_map(|(statistic, metric)| Some((statistic, metric?)));
        let (statistic, metric) = chosen.context("Give one of --mean, --sum and --count.")?;

        let mut ask = Ask::new(self.listing, statistic, metric, self.epsilon, self.purpose);
        (ask.from, ask.to, ask.grant) = (self.from, self.to, self.grant);
        (ask.lifetime, ask.max_price) = (self.deadline.as_secs(), self.max_price);
        if ask.lifetime <= Relayer::DEADLINE_MARGIN {
            let minutes = Relayer::DEADLINE_MARGIN / 60;
            context
                .shell
                .warn(format_args!("relayers decline an order with under {minutes} minutes left."));
        }
        Ok(Quote::new(market, context.account()?.1, &ask).await?)
    }

    /// Funds the offer, and gives its number.
    pub async fn offer(
        &self,
        context: &Context,
        market: &Market,
        buyer: &Buyer,
    ) -> Result<OrderId> {
        Ok(buyer.offer(self.quote(context, market).await?).await?)
    }
}
