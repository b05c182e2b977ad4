//! The tests that need nothing of their chain but transactions, to run again in other venues.

use std::thread;

use crate::support::{Venue, slow};

macro_rules! named {
    ($($test:path,)*) => { [$((stringify!($test), $test as fn())),*] };
}

/// Runs them all, `at_once` at a time, each on a market of its own.
pub fn run_in(venue: &Venue, at_once: usize) {
    use crate::{
        answers, batches, budget, cohorts, consent, known_buyers, listings, models, money, offers,
        relayer, settlement, subscriptions, walking_away,
    };
    let scenarios = named![
        models::a_band_charges_epsilon_to_the_person_as_a_whole,
        cohorts::sales::a_full_cohort_pays_and_charges_each_member_and_only_then_is_read,
        answers::a_sum_a_count_and_a_mean_cover_exactly_the_window,
        listings::a_replaced_key_loses_its_powers_and_open_orders_go_on,
        listings::an_order_keeps_the_snapshot_that_it_was_made_against,
        budget::of_two_orders_for_the_last_of_a_listings_budget_only_one_is_confirmed,
        consent::an_offer_that_needs_approval_waits_for_the_owner_alone,
        consent::an_order_answered_and_then_revoked_cannot_be_confirmed,
        money::a_quote_covers_what_the_buyer_ends_up_paying,
        money::a_buyer_who_cannot_pay_is_told_how_much_is_missing,
        subscriptions::a_confirmed_order_finishes_after_the_end,
        known_buyers::a_limited_grant_sells_to_a_registered_buyer_and_to_no_other,
        offers::underpayment,
        relayer::orders_that_are_served_side_by_side_each_settle_once,
        settlement::a_wrong_key,
        batches::one_bad_proof_in_a_batch_costs_the_others_nothing,
        walking_away::the_relayer_never_answers_and_the_buyer_cancels,
        walking_away::the_owner_declines_a_confirmed_order,
        walking_away::of_two_cancellations_at_once_the_loser_is_told_why,
    ];
    let mut failed = Vec::new();
    for batch in scenarios.chunks(at_once) {
        let start = |&(name, scenario): &(&'static str, fn())| {
            let venue = venue.clone();
            let thread = thread::Builder::new().name(name.into());
            let run = move || {
                venue.enter();
                scenario();
            };
            (name, thread.spawn(run).unwrap())
        };
        let running: Vec<_> = batch.iter().map(start).collect();
        failed.extend(
            running.into_iter().filter_map(|(name, it)| it.join().is_err().then_some(name)),
        );
    }
    assert!(failed.is_empty(), "{}: {failed:#?}", venue.name());
    println!("{} scenarios passed {}", scenarios.len(), venue.name());
}

#[slow]
#[test]
fn they_pass_with_ethereum_accounts() {
    run_in(&Venue::EmbeddedWithEthereumAccounts, 2);
}
