//! A whole federation in one process: the same parties, taking their steps in turn.

use rand::{Rng, rngs::OsRng};
use twinmarket_ledger::Ledger;
use twinmarket_model::Example;
use twinmarket_node_client::{Account, Market};
use twinmarket_protocol::{Address, Amount, FederationId};
use twinmarket_vault::Vault;

use crate::{
    Aggregator, Board, Config, Coordinator, Error, OptIn, Participant, Privacy, Role, Settings,
    Source, Step,
};

/// Trains on `sites`, with a new account for each party, which `funder` pays for. Their secrets go
/// in `scratch`. `progress` is told each of the coordinator's steps.
pub async fn simulate(
    board: &Board,
    funder: &Account,
    scratch: &Vault,
    config: &Config,
    sites: Vec<Vec<Example>>,
    mut progress: impl FnMut(&Step),
) -> Result<FederationId, Error> {
    let config = sized_for(config, &sites)?;
    let delta_exponent = crate::delta_exponent(config.delta)?;
    let calls = 2 * u128::from(config.training.rounds) + sites.len() as u128 + 5;
    let funded = async |calls: u128| {
        let account = funder.kin_from_seed(&OsRng.r#gen());
        let float = Amount(Market::CALL_ALLOWANCE.0 * calls);
        board.contract.chain().transfer(funder, account.id(), float).await.map(|()| account)
    };

    let (chief, pair) = (funded(calls).await?, [funded(calls).await?, funded(calls).await?]);
    let aggregators = pair.each_ref().map(Account::address);
    let mut coordinator =
        Coordinator::create(board.clone(), chief, &config, aggregators, None).await?;
    let id = coordinator.id();
    let mut pair_at_work = Vec::new();
    for (index, account) in pair.into_iter().enumerate() {
        let vault = scratch.child(&format!("aggregator-{index}"))?;
        pair_at_work.push(Aggregator::new(board.clone(), account, vault, id));
    }
    let mut participants = Vec::new();
    for (index, people) in sites.into_iter().enumerate() {
        let (account, vault) = (funded(2).await?, scratch.child(&format!("site-{index}"))?);
        if let Privacy::Epsilon(cap) = config.epsilon {
            Ledger::new(vault.clone()).set_cap(cap)?;
        }
        coordinator.invite(account.address()).await?;
        let participant = Participant::new(board.clone(), account, vault, id);
        participant
            .join(OptIn {
                aggregators,
                budget: config.epsilon,
                delta_exponent,
                source: Source::Site,
            })
            .await?;
        participants.push(participant.training_on(Source::Site, people));
    }

    work_until_idle(&mut pair_at_work).await?;
    loop {
        let step = coordinator.step().await?;
        progress(&step);
        match step {
            Step::Finished { .. } => return Ok(id),
            Step::Opened { .. } => {
                for participant in &mut participants {
                    participant.step().await?;
                }
                work_until_idle(&mut pair_at_work).await?;
            }
            // Everyone else has done all that they can.
            Step::Waiting(_) => return Err(Error::KeepsFailing(id)),
            _ => {}
        }
    }
}

async fn work_until_idle(aggregators: &mut [Aggregator]) -> Result<(), Error> {
    let mut busy = true;
    while std::mem::take(&mut busy) {
        for aggregator in &mut *aggregators {
            busy |= !matches!(aggregator.step().await?, Step::Waiting(_) | Step::Finished { .. });
        }
    }
    Ok(())
}

/// `config`, if it can train on `sites`. What it leaves open of their sizes is taken from them and
/// rounded up, and so becomes public.
pub fn sized_for(config: &Config, sites: &[Vec<Example>]) -> Result<Config, Error> {
    let count = |number: usize| u32::try_from(number).unwrap_or(u32::MAX);
    let sizes = || sites.iter().map(Vec::len);
    let min_reports = config.min_reports.unwrap_or(Config::MIN_REPORTS.min(count(sites.len())));
    if count(sites.len()) < min_reports.max(1) {
        let message =
            format!("`min_reports` is {min_reports}, and there are {} site(s).", sites.len());
        return Err(Error::Config(message));
    }
    let sized = Config {
        people: config.people.or(Some(count(two_digits_up(sizes().sum())))),
        largest_site: config
            .largest_site
            .or(sizes().max().map(usize::next_power_of_two).map(count)),
        min_reports: Some(min_reports),
        ..config.clone()
    };
    Settings::plan(&sized, [Address([1; 20]), Address([2; 20])])?;
    Ok(sized)
}

/// The least number that is not below this one and has two significant digits.
fn two_digits_up(number: usize) -> usize {
    number.next_multiple_of(10_usize.pow(number.max(1).ilog10().saturating_sub(1)))
}
