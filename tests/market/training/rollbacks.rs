//! Neither a chain nor a twin that comes back from an old copy gives spent privacy back.

use twinmarket_federation::{OptIn, OptIns, Privacy};
use twinmarket_ledger::Ledger;

use super::*;

#[tokio::test]
async fn a_round_that_the_chain_forgets_still_counts() {
    let mut consortium = Consortium::planned(|config| config.training.rounds = 1).await;
    for index in 0..3 {
        consortium.site(index).join(consortium.opt_in()).await.unwrap();
    }
    consortium.aggregate().await;
    let before_it_opened = consortium.copy_chain();
    consortium.coordinate().await;
    consortium.complete_round().await;

    consortium.roll_back(before_it_opened.path()).await;
    consortium.world.wait(HOUR);
    assert_eq!(consortium.coordinate().await, Did::Opened { round: 1 });
    assert!(matches!(consortium.refusal_of(0).await, Error::OverBudget { .. }));
}

#[tokio::test]
async fn a_released_round_that_comes_back_as_failed_still_counts() {
    let mut consortium = Consortium::started(|config| config.training.rounds = 1).await;
    let while_open = consortium.copy_chain();
    consortium.complete_round().await;
    // Only this site sees the release.
    consortium.site(0).step().await.unwrap();

    consortium.roll_back(while_open.path()).await;
    consortium.world.wait(HOUR);
    assert_eq!(consortium.coordinate().await, Did::Abandoned { round: 1 });
    assert_eq!(consortium.coordinate().await, Did::Opened { round: 2 });
    assert!(matches!(consortium.refusal_of(0).await, Error::OverBudget { .. }));

    consortium.report(1..3).await;
    consortium.pass_deadline();
    for index in [0, 1, 0, 1] {
        consortium.aggregator(index).step().await.unwrap();
    }
    assert!(matches!(consortium.aggregator(0).step().await, Err(Error::RevealsSpent)));
}

#[tokio::test]
async fn a_backup_neither_raises_a_lowered_budget_nor_revives_a_withdrawn_opt_in() {
    let consortium = Consortium::started(|_| {}).await;
    let vault = &consortium.sites[0].vault;
    let backup = vault.read(Ledger::OPT_INS_FILE, 1).unwrap().unwrap();
    let restore = || OptIns::lock(vault).unwrap().absorb(1, &backup.bytes).unwrap();
    consortium.complete_round().await;
    consortium.coordinate().await;

    consortium
        .site(0)
        .join(OptIn { budget: Privacy::Epsilon(of("1.5")), ..consortium.opt_in() })
        .await
        .unwrap();
    restore();
    assert!(matches!(consortium.refusal_of(0).await, Error::OverBudget { .. }));
    OptIns::lock(vault).unwrap().withdraw(ID).unwrap();
    restore();
    assert!(matches!(consortium.refusal_of(0).await, Error::NotOptedIn(ID)));
}
