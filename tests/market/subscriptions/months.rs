//! Subscriptions by calendar month, and what a buyer is told before paying for any.

use twinmarket_sale::buyer::{Shortfall, first_months};

use super::*;

const MONTHLY: Period = Period::Months(1);

fn days(first: &str, last: &str) -> Window {
    Window::new(of(first), of(last)).unwrap()
}

fn active_days(window: Window) -> Ask {
    let question = Question::Figure(Metric::Steps.into(), Rule::AtLeast(7_000));
    let mut ask = Ask::new(LISTING, question, Epsilon::ONE, Purpose::Research);
    ask.from = Some(window.first());
    ask.to = Some(window.last());
    ask
}

/// A listing of 2024 up to `last`, with a budget of 1 a month and a grant for two years.
async fn listed_monthly(last: &str) -> World {
    let world = World::importing(None).await;
    let draft = draft_of(&world, days("2024-01-01", last));
    world.as_owner().list_monthly(&draft, of("1"), of("1")).await.unwrap();
    world.holdings.ledger().set_daily(true).unwrap();
    let terms = Terms { expires: world.now().await.plus(730 * DAY), ..world.terms().await };
    world.market.grant(&world.owner, LISTING, terms).await.unwrap();
    world
}

async fn subscribe_from_january(world: &World, answers: u32) {
    let quote = world.quote(active_days(days("2024-01-01", "2024-01-31"))).await;
    world.as_buyer().subscribe(quote, answers, MONTHLY.code(), None).await.unwrap();
}

async fn wait_until_due(world: &World) {
    let due = world.view().await.subscription(ID).await.unwrap().due;
    assert!(due.to_string().ends_with("-01T00:00:00Z"), "{due}");
    world.wait(due.0 - world.now().await.0);
}

#[tokio::test]
async fn a_figures_nonce_is_fresh_only_if_its_last_half_is() {
    let world = listed_monthly("2024-02-29").await;
    subscribe_from_january(&world, 2).await;
    let first = sell(&world).await.offer.nonce;
    wait_until_due(&world).await;

    let mut offer = world.quote(active_days(days("2024-02-01", "2024-02-29"))).await.offer;
    offer.nonce[8..].copy_from_slice(&first[8..]);
    let call = sol::renewCall { subscription: ID.0, offer: offer.into() };
    world.assert_refused(&world.buyer, call, Refusal::NonceReused).await;
}

#[tokio::test]
async fn twelve_answers_at_one_fit_a_budget_of_one_a_month() {
    let world = listed_monthly("2024-01-31").await;
    subscribe_from_january(&world, 12).await;

    for (number, length) in (1..).zip([31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) {
        let month = days(&format!("2024-{number:02}-01"), &format!("2024-{number:02}-{length}"));
        if number > 1 {
            assert_eq!(follow(&world).await.waits_for, None, "it is not due");
            wait_until_due(&world).await;
            let waiting = follow(&world).await;
            assert_eq!((waiting.waits_for, waiting.refused), (Some(month), None));
            assert_eq!(waiting.subscription.remaining, 13 - number);
            refresh(&world, Window::new(of("2024-01-01"), month.last()).unwrap()).await;
            assert!(follow(&world).await.previous.is_some());
        }
        assert_eq!(sell(&world).await.window(), month);
        // The noise passes 20 less than once in a billion answers.
        let truth = month.days().filter_map(steps_on).count() as i64;
        assert!((world.noisy_sum(OrderId(number.into())).await - truth).abs() <= 20);
    }

    let (listing, year) = (world.listing().await, days("2024-01-01", "2024-12-31"));
    let budget = world.view().await.monthly_budget(LISTING, &listing, year).await.unwrap().unwrap();
    assert!(year.months().all(|month| budget.left_in(month) == Budget::ZERO));
    assert_eq!((listing.sales, escrowed(&world).await), (12, Amount::ZERO));
    assert_eq!(world.holdings.ledger().totals().unwrap().on_days(year), of("1"));
    world.assert_sound().await;
}

#[tokio::test]
async fn a_month_that_is_sold_out_or_has_left_the_snapshot_is_skipped() {
    let world = listed_monthly("2024-06-30").await;
    subscribe_from_january(&world, 3).await;
    world.as_buyer().cancel(OrderId(1)).await.unwrap();
    world.confirmed(active_days(days("2024-03-10", "2024-03-10"))).await;
    refresh(&world, days("2024-02-02", "2024-06-30")).await;

    wait_until_due(&world).await;
    assert_eq!(follow(&world).await.latest.order.window(), days("2024-04-01", "2024-04-30"));
}

#[test]
fn the_first_order_asks_about_the_latest_whole_months_that_are_over() {
    let range = days("2023-12-15", "2024-04-03");
    let first = |count, from: Option<&str>, to: Option<&str>, today: &str| {
        let now = Timestamp(u64::from(of::<Day>(today).number()) * DAY);
        first_months(count, [from.map(of), to.map(of)], range, now)
    };
    assert_eq!(first(1, None, None, "2024-04-04"), Some(days("2024-03-01", "2024-03-31")));
    assert_eq!(first(1, None, None, "2024-03-31"), Some(days("2024-02-01", "2024-02-29")));
    assert_eq!(first(3, None, None, "2024-04-04"), Some(days("2024-01-01", "2024-03-31")));
    assert_eq!(first(4, None, None, "2024-04-04"), None);
    let winter = Some(days("2024-01-01", "2024-02-29"));
    assert_eq!(first(2, Some("2024-01-01"), None, "2024-04-04"), winter);
    assert_eq!(first(2, None, Some("2024-02-29"), "2024-04-04"), winter);
}

async fn warnings(world: &World, ask: Ask, period: Period, each: Option<&str>) -> Vec<String> {
    let (view, offer) = (world.view().await, world.quote(ask).await.offer);
    let shortfalls = Shortfall::all_of(&view, &offer, 12, period, each.map(of)).await.unwrap();
    shortfalls.iter().map(ToString::to_string).collect()
}

#[tokio::test]
async fn each_limit_that_cannot_cover_it_is_named_with_what_it_can() {
    let weekly = Period::Seconds(WEEK as u32);
    let world = World::granting(|terms, _| terms.max_sales = 7).await;
    let found = warnings(&world, ask("2"), weekly, Some("1.1")).await;
    // The grant lasts 30 days, the budget is 5, and the price rises a tenth with every five sales.
    let expected =
        [("limit on sales", 7), ("expires", 5), ("ε = 5 is left", 2), ("1.1 tokens", 10)];
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for (warning, (limit, allowed)) in found.iter().zip(expected) {
        let covers = format!("covers only {allowed} of the 12 answers.");
        assert!(warning.contains(limit) && warning.ends_with(&covers), "{warning}");
    }

    let world = listed_monthly("2024-01-31").await;
    let january = active_days(days("2024-01-01", "2024-01-31"));
    assert_eq!(warnings(&world, january, MONTHLY, None).await, [""; 0]);
    // Only the windows that end on 31 January and 6 March touch no month that an earlier one has.
    assert_eq!(
        warnings(&world, january, weekly, None).await,
        ["The listing's budget of ε = 1 a month covers only 2 of the 12 answers."]
    );
}
