//! What a participant checks before it trains, and the budgets that it keeps.

use std::fs;

use twinmarket_federation::{
    Config, Coordinator, OptIn, OptIns, Participant, Privacy, Settings, Source,
};
use twinmarket_ledger::Ledger;
use twinmarket_model::{Cutoffs, Model, Shape};

use super::*;

/// The site refuses, and has sent and spent nothing in `round`.
async fn refusal(consortium: &Consortium, round: u32) -> Error {
    let spent = consortium.spent_by(0);
    let error = consortium.refusal_of(0).await;
    assert_eq!((consortium.blobs(round, "reports").await, consortium.spent_by(0)), (vec![], spent));
    error
}

#[tokio::test]
async fn it_joins_only_on_its_own_conditions() {
    let consortium = Consortium::planned(|_| {}).await;
    let (site, usual) = (consortium.site(0), consortium.opt_in());
    let other_pair = OptIn { aggregators: [consortium.pair()[0], Address([9; 20])], ..usual };
    assert!(matches!(site.join(other_pair).await, Err(Error::OtherAggregators(_))));
    let too_little = OptIn { budget: Privacy::Epsilon(of("1")), ..usual };
    assert!(matches!(site.join(too_little).await, Err(Error::OverBudget { .. })));
    assert!(matches!(
        site.join(OptIn { delta_exponent: 6, ..usual }).await,
        Err(Error::DeltaTooLarge(1e-5))
    ));
    assert_eq!(consortium.federation().await.members, 0);

    let [first, second] = consortium.pair();
    site.join(OptIn { aggregators: [second, first], ..usual }).await.unwrap();
    assert_eq!((consortium.federation().await.members, consortium.spent_by(0)), (1, Budget::ZERO));
}

#[tokio::test]
async fn only_a_site_that_waives_it_trains_without_noise() {
    let consortium = Consortium::planned(Consortium::without_noise).await;
    let waived = consortium.opt_in();
    for opt_in in [
        OptIn { source: Source::Twin, ..waived },
        OptIn { budget: Privacy::Epsilon(of("8")), ..waived },
    ] {
        assert!(matches!(consortium.site(0).join(opt_in).await, Err(Error::NoGuarantee)));
    }
    consortium.site(0).join(waived).await.unwrap();
}

#[tokio::test]
async fn a_plan_that_promises_more_than_its_noise_gives_is_refused_by_everyone() {
    let consortium = Consortium::planned(|_| {}).await;
    let honest = consortium.federation().await;
    let promise = honest.plan.guarantee.unwrap();
    let lies = [
        Plan {
            guarantee: Some(federation::Guarantee { epsilon: of("1.99"), ..promise }),
            ..honest.plan
        },
        Plan {
            guarantee: Some(federation::Guarantee {
                rho_per_round: promise.rho_per_round / 2,
                ..promise
            }),
            ..honest.plan
        },
        Plan { rounds: 3, ..honest.plan },
        Plan { features: [Feature::Steps].into_iter().collect(), ..honest.plan },
    ];
    for plan in lies {
        let id = consortium
            .world
            .federations
            .create(&consortium.coordinator, plan, honest.model)
            .await
            .unwrap();
        let (site, aggregator) = (&consortium.sites[0], &consortium.aggregators[0]);
        let joined =
            Participant::new(consortium.board(), site.account.clone(), site.vault.clone(), id)
                .join(consortium.opt_in())
                .await;
        let mut serving = twinmarket_federation::Aggregator::new(
            consortium.board(),
            aggregator.account.clone(),
            aggregator.vault.clone(),
            id,
        );
        for error in [joined.unwrap_err(), serving.step().await.unwrap_err()] {
            assert_eq!(error.fault(), Some(&Fault::PlanBroken));
        }
    }
}

#[tokio::test]
async fn it_does_not_train_on_changed_settings_or_a_changed_model() {
    let consortium = Consortium::started(|_| {}).await;
    let federation = consortium.federation().await;
    for (file, fault) in [
        (consortium.file("settings", federation.plan.settings), Fault::SettingsMissing),
        (consortium.file("models", federation.model), Fault::ModelMissing),
    ] {
        let whole = fs::read(&file).unwrap();
        fs::write(&file, [&whole[..], b" "].concat()).unwrap();
        assert_eq!(refusal(&consortium, 1).await.fault(), Some(&fault));
        fs::write(&file, whole).unwrap();
    }
    consortium.report([0]).await;
}

#[tokio::test]
async fn a_model_of_another_shape_is_refused_before_anything_is_on_chain() {
    let consortium = Consortium::planned(|_| {}).await;
    let wider = Model::initial(
        Shape::new(consortium.config.features.clone(), 3).unwrap(),
        Cutoffs::default(),
    );
    let created = Coordinator::create(
        consortium.board(),
        consortium.coordinator.clone(),
        &consortium.config,
        consortium.pair(),
        Some(wider),
    );
    assert!(created.await.err().unwrap().to_string().contains("another shape"));
    assert_eq!(consortium.board().records().await.unwrap().federations.len(), 1);
}

#[tokio::test]
async fn it_stops_at_its_own_budget_and_at_its_ledgers_cap() {
    let consortium = Consortium::started(|_| {}).await;
    let with_budget = async |budget: &str| {
        let opt_in = OptIn { budget: Privacy::Epsilon(of(budget)), ..consortium.opt_in() };
        consortium.site(0).join(opt_in).await.unwrap();
    };
    with_budget("1.99").await;
    consortium.complete_round().await;
    // OpenDP gives 1.367 for half of the ρ that makes ε = 2.
    assert_eq!(consortium.spent_by(0), of("1.37"));
    consortium.coordinate().await;
    let error = refusal(&consortium, 2).await;
    assert!(
        matches!(error, Error::OverBudget { needed: Budget(200), budget: Budget(199) }),
        "{error}"
    );

    with_budget("2").await;
    let ledger = Ledger::new(consortium.sites[0].vault.clone());
    ledger.set_cap(of("1.99")).unwrap();
    assert!(matches!(refusal(&consortium, 2).await, Error::OverCap));
    ledger.set_cap(of("2")).unwrap();
    consortium.report([0]).await;
    let spending = ledger.spending().unwrap();
    assert_eq!((spending.spent, spending.delta), (of("2"), 1e-5));
}

#[tokio::test]
async fn a_lost_ledger_stops_it_and_a_new_one_is_raised_to_what_the_chain_shows() {
    let consortium = Consortium::started(|_| {}).await;
    consortium.complete_round().await;
    let vault = &consortium.sites[0].vault;
    vault.remove(Ledger::FILE).unwrap();
    assert!(consortium.refusal_of(0).await.to_string().contains("ledger is missing"));

    Ledger::new(vault.clone()).set_cap(of("10")).unwrap();
    assert!(matches!(consortium.site(0).step().await.unwrap(), Did::Waiting(_)));
    assert_eq!(consortium.spent_by(0), of("1.37"));
}

#[tokio::test]
async fn a_twin_that_trained_under_two_accounts_is_charged_for_both() {
    let consortium = Consortium::started(|_| {}).await;
    consortium.complete_round().await;
    let ledger = Ledger::new(consortium.sites[0].vault.clone());
    for site in &consortium.sites[..2] {
        consortium.board().raise_ledger(&ledger, site.account.address()).await.unwrap();
    }
    assert_eq!(consortium.spent_by(0), of("2.74"));
}

#[tokio::test]
async fn withdrawing_takes_effect_at_once_and_an_opt_in_covers_only_its_own_data() {
    let consortium = Consortium::started(|_| {}).await;
    let as_twin = consortium.site(0).training_on(Source::Twin, Vec::new()).step().await;
    assert!(matches!(as_twin, Err(Error::NotOptedIn(ID))));

    OptIns::lock(&consortium.sites[0].vault).unwrap().withdraw(ID).unwrap();
    assert!(matches!(refusal(&consortium, 1).await, Error::NotOptedIn(ID)));
}

#[test]
fn a_bad_configuration_is_named() {
    for (toml, cause) in [
        ("", "how many people"),
        ("people = 20", "too small to learn from 20 people"),
        ("people = 4000\nepsilon = 0.01", "ε = 0.01 is too small"),
        ("people = 4000\nepsilon = nan", "a number from 0.01"),
        ("people = 4000\ndelta = 0.5", "power of ten"),
        ("people = 4000\ndelta = nan", "power of ten"),
        ("people = 4000\nfeatures = ['steps', 'height']", "a model feature is one of"),
        ("people = 4000\nfeatures = ['age', 'age']", "none twice"),
        ("people = 4000\nfeatures = ['phq9']\noutcome = 'phq9'", "give it away"),
        ("people = 4000\nhidden = 0", "hidden units"),
        ("people = 4000\nbands = [0.7, 0.2]", "cut-offs"),
        ("people = 4000\nmin_reports = 0", "InvalidPlan"),
        ("people = 4000\n[training]\nlearning_rate = nan", "learning_rate"),
        ("peeple = 4000", "unknown field `peeple`"),
    ] {
        let plan = Config::from_toml(toml)
            .and_then(|config| Settings::plan(&config, [Address([1; 20]), Address([2; 20])]));
        let error = plan.err().unwrap_or_else(|| panic!("{toml} passed")).to_string();
        assert!(error.contains(cause), "{toml}: {error}");
    }
}
