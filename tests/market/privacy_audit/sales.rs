//! All that a buyer can get about one day, from a real relayer under a cap of 1.
//!
//! The relayer decides which offers are answered. The attacker then has those same answers many
//! times over, from twins that differ in that day.

use twinmarket_proofs::Opening;

use super::{CLAIMED, assert_audit, figures::noisy, proven_epsilon, with_secrets};
use crate::support::*;

const THE_DAY: &str = "2024-06-15";
const ACTIVE: Question = Question::Figure(Measure::STEPS, Rule::AtLeast(7_000));
const WORN: Question = Question::Aggregate(Statistic::Count, Metric::Steps);

/// One twin's snapshot on a market of each generation.
struct Snapshots {
    first: Opening,
    second: Opening,
}

impl Snapshots {
    /// Its one value, if it has one, is on the day.
    fn of(seed: u8, steps: Option<i32>) -> Self {
        let range = Window::new(of("2024-01-01"), of("2024-12-31")).unwrap();
        let value = |day: Day| steps.filter(|_| day == of(THE_DAY));
        let first = Opening::new(range, |_, day| value(day), |_| None);
        let second = Opening::with_leaves(range, |_, day| value(day), |_| None, Set::EMPTY);
        Self {
            first: with_secrets(seed, &first.unwrap()),
            second: with_secrets(seed, &second.unwrap()),
        }
    }

    fn days_counted(&self, query: Query, epsilon: Epsilon, nonce: [u8; 16]) -> i64 {
        let Some(aggregate) = query.aggregate() else {
            return noisy(&self.second, query.days().unwrap(), epsilon, nonce).sum;
        };
        let snapshot_start = self.first.range().first();
        let request = Request { aggregate, snapshot_start, epsilon, nonce };
        let answer = self.first.answer(&request, Scalar::ZERO).unwrap();
        answer.locked.unlock(answer.key, Scalar::ZERO).unwrap().count
    }
}

/// What these answers prove together, if each has the noise of `epsilon`. The guess allows a
/// quarter of them to miss the day, as all of many agree too rarely to prove much.
fn proven_by(queries: &[Query], epsilon: Epsilon) -> f64 {
    proven_epsilon(&[Snapshots::of(1, Some(9_000)), Snapshots::of(2, None)], |twin, nonce| {
        let mut misses = queries.iter().filter(|&&it| twin.days_counted(it, epsilon, nonce) < 1);
        misses.nth(queries.len() / 4).is_none()
    })
}

/// Offers ε = 0.5 for each window in turn. It gives each query, and whether it was sold.
async fn try_to_buy(
    world: &World,
    question: Question,
    windows: &[[&str; 2]],
) -> Vec<(Query, bool)> {
    let mut tried = Vec::new();
    for [from, to] in windows {
        let mut ask = Ask::new(LISTING, question, of("0.5"), Purpose::Research);
        (ask.from, ask.to) = (Some(of(from)), Some(of(to)));
        let id = world.offered(ask).await;
        if world.serve().await == [Step::Answered] {
            world.collect(id).await;
            world.serve().await;
        }
        let order = world.order(id).await;
        let is_sold = order.state == OrderState::Settled;
        assert!(is_sold || order.refund_reason == Some(RefundReason::NoBudget), "{order:?}");
        tried.push((order.offer.query, is_sold));
    }
    tried
}

fn assert_cap_holds(what: &str, tried: &[(Query, bool)]) {
    let day = Window::new(of(THE_DAY), of(THE_DAY)).unwrap();
    let queries = |keep: fn(bool, bool) -> bool| -> Vec<Query> {
        let reads_day = |query: Query| query.days().unwrap().window().covers(day);
        tried.iter().filter(|it| keep(reads_day(it.0), it.1)).map(|it| it.0).collect()
    };
    let sold = queries(|reads_day, is_sold| reads_day && is_sold);
    assert_audit(what, 0.3, |whole| {
        proven_by(&sold, Epsilon::from_hundredths(whole.hundredths() / 2).unwrap())
    });

    let uncapped = proven_by(&queries(|reads_day, _| reads_day), of("0.5"));
    let elsewhere = queries(|reads_day, is_sold| !reads_day && is_sold);
    let leaked = proven_by(&elsewhere, Epsilon::ONE);
    println!("{what}: {uncapped:.2} had all been sold, and {leaked:.2} from other days");
    assert!(CLAIMED < uncapped && !elsewhere.is_empty() && leaked < 0.0, "{uncapped}, {leaked}");
}

fn cap_each_day_at_one(world: &World) {
    world.holdings.ledger().set_cap(of("1")).unwrap();
    world.holdings.ledger().set_daily(true).unwrap();
}

#[slow]
#[tokio::test]
async fn overlapping_windows() {
    let world = World::new().await;
    cap_each_day_at_one(&world);
    let windows = [
        ["2024-05-01", THE_DAY],
        [THE_DAY, "2024-07-31"],
        [THE_DAY, THE_DAY],
        ["2024-06-01", "2024-06-30"],
        ["2024-01-01", "2024-12-31"],
        ["2024-01-01", "2024-06-30"],
        ["2024-04-01", "2024-06-30"],
        ["2024-06-10", "2024-06-16"],
        ["2024-06-16", "2024-12-31"],
    ];
    assert_cap_holds("overlapping windows", &try_to_buy(&world, ACTIVE, &windows).await);
}

#[slow]
#[tokio::test]
async fn a_moved_listing() {
    let mut world = World::first_generation().await;
    cap_each_day_at_one(&world);
    let mut tried = try_to_buy(&world, WORN, &[["2024-06-01", "2024-06-30"]]).await;

    let relayer = world.listing().await.relayer;
    world.market.delist(&world.owner, LISTING).await.unwrap();
    let successor =
        twinmarket_sale::operator::succeed(&world.market, &world.operator, &world.mailbox);
    world.market = successor.await.unwrap();
    let draft = world.draft();
    let snapshot = draft.snapshot_on(&world.market);
    world.market.move_listing(&world.owner, LISTING, relayer, snapshot, of("1")).await.unwrap();
    world.as_owner().refresh(LISTING, &draft).await.unwrap();
    world.market.grant(&world.owner, LISTING, world.terms().await).await.unwrap();

    let windows = [
        ["2024-06-01", "2024-06-30"],
        [THE_DAY, "2024-07-31"],
        ["2024-05-01", THE_DAY],
        [THE_DAY, THE_DAY],
        ["2024-01-01", "2024-06-30"],
        ["2024-04-01", "2024-06-30"],
        ["2024-06-10", "2024-06-16"],
        ["2024-07-01", "2024-07-31"],
    ];
    tried.extend(try_to_buy(&world, ACTIVE, &windows).await);
    assert_cap_holds("a moved listing", &tried);
}
