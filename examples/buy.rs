//! An insurer buys the mean daily steps of listing 1, for one token at most.
//!
//! It works in the tutorial's home while the owner's relayer runs. Set `TWINMARKET_HOME` and
//! `TWINMARKET_PASSWORD`, and run `cargo run --release --example buy`.

use std::env;

use twinmarket_app::{
    App, Error, Result, Unattended,
    buying::{Answer, Ask, Estimate, Question},
    protocol::{Amount, Epsilon, ListingId, Measure, Purpose, Rule},
};

#[tokio::main]
async fn main() -> Result<()> {
    let dialog = Unattended::with_password(env::var("TWINMARKET_PASSWORD")?);
    let app = App::new(env::var_os("TWINMARKET_HOME").map(Into::into), dialog)?;
    let Estimate { value, interval, .. } = mean_steps(&app.acting_as("insurer")).await?;
    println!("{value:.0} steps a day, and 95% likely within {interval:.0?}");
    Ok(())
}

pub(crate) async fn mean_steps(insurer: &App) -> Result<Estimate> {
    let question = Question::Figure(Measure::STEPS, Rule::Mean(None));
    let mut ask = Ask::new(ListingId(1), question, Epsilon::ONE, Purpose::Actuarial);
    ask.max_price = Some(Amount::TOKEN);

    let purchase = insurer.buy(&ask, None).await?;
    match purchase.answer {
        Some(Answer::Aggregate(steps)) => Ok(steps),
        _ => Err(Error::msg(format!("No answer: the order is {}.", purchase.order.state))),
    }
}
