//! The market's log entries, to and from the interface's events.

use alloc::vec::Vec;

use alloy_sol_types::SolEventInterface;

use super::{
    IMarket::{self as sol, IMarketEvents as Raw},
    IMarket2 as sol2, Logged, cohorts, encoded, successor,
};
use crate::{
    Amount, Attestation, Budget, Coded, Entry, Event, GrantId, ListingId, Measure, Name, OrderId,
    RefundReason, Set, SubscriptionId, Timestamp,
};

impl Logged for Event {
    fn into_solidity(entry: Entry) -> ([u8; 32], Vec<u8>) {
        let link = sol::Link {
            sequence: entry.sequence,
            previousBlock: entry.previous_block,
            time: entry.time.0,
        };
        match entry.event {
            Event::Deployed { operator, federation, verifying_keys, proving_keys } => {
                encoded(sol::MarketDeployed {
                    link,
                    operator: operator.into(),
                    federation: federation.into(),
                    verifyingKeyHashes: verifying_keys.into(),
                    provingKeyHashes: proving_keys.into(),
                })
            }
            Event::Listed { listing, owner, relayer, snapshot, base_price, budget } => {
                encoded(sol::ListingCreated {
                    link,
                    listing: listing.0,
                    owner: owner.into(),
                    relayer: relayer.into(),
                    snapshot: snapshot.into(),
                    basePrice: base_price.0,
                    budget: budget.0,
                })
            }
            Event::SnapshotPosted { listing, by, snapshot } => encoded(sol::SnapshotPosted {
                link,
                listing: listing.0,
                by: by.into(),
                snapshot: snapshot.into(),
            }),
            Event::RelayerReplaced { listing, by, relayer } => encoded(sol::RelayerReplaced {
                link,
                listing: listing.0,
                by: by.into(),
                relayer: relayer.into(),
            }),
            Event::Delisted { listing, by } => {
                encoded(sol::ListingWithdrawn { link, listing: listing.0, by: by.into() })
            }
            Event::Granted { grant, listing, by, terms } => encoded(sol::ConsentGranted {
                link,
                grant: grant.0,
                listing: listing.0,
                by: by.into(),
                terms: terms.into(),
            }),
            Event::Revoked { grant, by } => {
                encoded(sol::ConsentRevoked { link, grant: grant.0, by: by.into() })
            }
            Event::Offered { order, buyer, offer, price, paid } => encoded(sol::OrderOffered {
                link,
                order: order.0,
                buyer: buyer.into(),
                offer: offer.into(),
                price: price.0,
                paid: paid.0,
            }),
            Event::Approved { order, by } => {
                encoded(sol::OrderApproved { link, order: order.0, by: by.into() })
            }
            Event::Confirmed { order, by, confirmation } => encoded(sol::OrderConfirmed {
                link,
                order: order.0,
                by: by.into(),
                confirmation: confirmation.into(),
            }),
            Event::Settled { order, by, key, proof, owner_share, fee } => {
                encoded(sol::OrderSettled {
                    link,
                    order: order.0,
                    by: by.into(),
                    key: key.into(),
                    proof: proof.0.into(),
                    ownerShare: owner_share.0,
                    fee: fee.0,
                })
            }
            Event::Refunded { order, by, reason } => encoded(sol::OrderRefunded {
                link,
                order: order.0,
                by: by.into(),
                reason: reason.code(),
            }),
            Event::Subscribed { subscription, order, answers, period, each } => {
                let (subscription, order, each) = (subscription.0, order.0, each.0);
                encoded(sol::SubscriptionStarted {
                    link,
                    subscription,
                    order,
                    answers,
                    period,
                    each,
                })
            }
            Event::Renewed { subscription, order } => encoded(sol::SubscriptionRenewed {
                link,
                subscription: subscription.0,
                order: order.0,
            }),
            Event::SubscriptionEnded { subscription, by, refund } => {
                encoded(sol::SubscriptionEnded {
                    link,
                    subscription: subscription.0,
                    by: by.into(),
                    refund: refund.0,
                })
            }
            Event::BuyerNamed { by, buyer, name } => encoded(sol::BuyerNamed {
                link,
                by: by.into(),
                buyer: buyer.into(),
                name: Name::or_empty(name),
            }),
            Event::Attested { attestation, metrics } => encoded(sol::SnapshotAttested {
                link,
                listing: attestation.listing.0,
                snapshot: attestation.snapshot.into(),
                attester: attestation.attester.into(),
                metrics: metrics.bits(),
            }),
            Event::Cohort { cohort, by, action } => cohorts::event_of(link, cohort, by, action),
            Event::Withdrawn { account, amount } => {
                encoded(sol::CreditWithdrawn { link, account: account.into(), amount: amount.0 })
            }
            Event::Succeeds { predecessor } => {
                encoded(sol2::MarketSucceeds { link: link.into(), predecessor: predecessor.into() })
            }
            Event::BudgetMadeMonthly { listing, per_month } => encoded(sol2::BudgetMadeMonthly {
                link: link.into(),
                listing: listing.0,
                budgetPerMonth: per_month.0,
            }),
            Event::ListingMoved { listing, previous, history } => encoded(sol2::ListingMoved {
                link: link.into(),
                listing: listing.0,
                previous: previous.0,
                spent: history.spent.0,
                sales: history.sales,
                aborts: history.aborts,
            }),
            Event::CoveragePublished { listing, by, claim } => encoded(sol2::CoveragePublished {
                link: link.into(),
                listing: listing.0,
                by: by.into(),
                coverage: claim.into(),
            }),
            Event::TableAsked { cohort, table } => encoded(sol2::TableAsked {
                link: link.into(),
                cohort: cohort.0,
                table: table.into(),
            }),
            Event::SeatTaken { cohort, by, grant } => encoded(sol2::SeatTaken {
                link: link.into(),
                cohort: cohort.0,
                by: by.into(),
                grant: grant.0,
            }),
        }
    }

    fn from_solidity(topic: &[u8; 32], data: &[u8]) -> Option<Entry> {
        let (link, event) = match Raw::decode_raw_log(&[topic.into()], data) {
            Ok(raw) => read_event(raw)?,
            Err(_) => successor::read_event(topic, data)?,
        };
        Some(Entry {
            sequence: link.sequence,
            previous_block: link.previousBlock,
            time: Timestamp(link.time),
            event,
        })
    }
}

fn read_event(raw: Raw) -> Option<(sol::Link, Event)> {
    Some(match raw {
        Raw::MarketDeployed(raw) => (
            raw.link,
            Event::Deployed {
                operator: raw.operator.into(),
                federation: raw.federation.into(),
                verifying_keys: raw.verifyingKeyHashes.into(),
                proving_keys: raw.provingKeyHashes.into(),
            },
        ),
        Raw::ListingCreated(raw) => (
            raw.link,
            Event::Listed {
                listing: ListingId(raw.listing),
                owner: raw.owner.into(),
                relayer: raw.relayer.into(),
                snapshot: raw.snapshot.try_into().ok()?,
                base_price: Amount(raw.basePrice),
                budget: Budget(raw.budget),
            },
        ),
        Raw::SnapshotPosted(raw) => (
            raw.link,
            Event::SnapshotPosted {
                listing: ListingId(raw.listing),
                by: raw.by.into(),
                snapshot: raw.snapshot.try_into().ok()?,
            },
        ),
        Raw::RelayerReplaced(raw) => (
            raw.link,
            Event::RelayerReplaced {
                listing: ListingId(raw.listing),
                by: raw.by.into(),
                relayer: raw.relayer.into(),
            },
        ),
        Raw::ListingWithdrawn(raw) => {
            (raw.link, Event::Delisted { listing: ListingId(raw.listing), by: raw.by.into() })
        }
        Raw::ConsentGranted(raw) => (
            raw.link,
            Event::Granted {
                grant: GrantId(raw.grant),
                listing: ListingId(raw.listing),
                by: raw.by.into(),
                terms: raw.terms.try_into().ok()?,
            },
        ),
        Raw::ConsentRevoked(raw) => {
            (raw.link, Event::Revoked { grant: GrantId(raw.grant), by: raw.by.into() })
        }
        Raw::OrderOffered(raw) => (
            raw.link,
            Event::Offered {
                order: OrderId(raw.order),
                buyer: raw.buyer.into(),
                offer: raw.offer.try_into().ok()?,
                price: Amount(raw.price),
                paid: Amount(raw.paid),
            },
        ),
        Raw::OrderApproved(raw) => {
            (raw.link, Event::Approved { order: OrderId(raw.order), by: raw.by.into() })
        }
        Raw::OrderConfirmed(raw) => (
            raw.link,
            Event::Confirmed {
                order: OrderId(raw.order),
                by: raw.by.into(),
                confirmation: raw.confirmation.try_into().ok()?,
            },
        ),
        Raw::OrderSettled(raw) => (
            raw.link,
            Event::Settled {
                order: OrderId(raw.order),
                by: raw.by.into(),
                key: raw.key.try_into().ok()?,
                proof: raw.proof[..].try_into().ok()?,
                owner_share: Amount(raw.ownerShare),
                fee: Amount(raw.fee),
            },
        ),
        Raw::OrderRefunded(raw) => (
            raw.link,
            Event::Refunded {
                order: OrderId(raw.order),
                by: raw.by.into(),
                reason: RefundReason::from_code(raw.reason)?,
            },
        ),
        Raw::SubscriptionStarted(raw) => (
            raw.link,
            Event::Subscribed {
                subscription: SubscriptionId(raw.subscription),
                order: OrderId(raw.order),
                answers: raw.answers,
                period: raw.period,
                each: Amount(raw.each),
            },
        ),
        Raw::SubscriptionRenewed(raw) => (
            raw.link,
            Event::Renewed {
                subscription: SubscriptionId(raw.subscription),
                order: OrderId(raw.order),
            },
        ),
        Raw::SubscriptionEnded(raw) => (
            raw.link,
            Event::SubscriptionEnded {
                subscription: SubscriptionId(raw.subscription),
                by: raw.by.into(),
                refund: Amount(raw.refund),
            },
        ),
        Raw::BuyerNamed(raw) => (
            raw.link,
            Event::BuyerNamed {
                by: raw.by.into(),
                buyer: raw.buyer.into(),
                name: Name::unless_empty(raw.name).ok()?,
            },
        ),
        Raw::SnapshotAttested(raw) => {
            let attestation = Attestation {
                listing: ListingId(raw.listing),
                snapshot: raw.snapshot.try_into().ok()?,
                attester: raw.attester.into(),
            };
            let metrics = Set::<Measure>::from_bits(raw.metrics)?.into();
            (raw.link, Event::Attested { attestation, metrics })
        }
        Raw::CreditWithdrawn(raw) => {
            (raw.link, Event::Withdrawn { account: raw.account.into(), amount: Amount(raw.amount) })
        }
        other => cohorts::read_event(other)?,
    })
}
