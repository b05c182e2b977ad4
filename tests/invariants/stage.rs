//! Both contracts, a registered model, and accounts that are people or contracts.

use std::collections::BTreeMap;

use alloy_primitives::{B256, Bytes, U256};
use alloy_sol_types::SolValue;
use rand::rngs::StdRng;
use twinmarket_protocol::{
    abi::Logged,
    federation::{Action, Plan, Tally},
    *,
};

use crate::{
    call::{Call, Move},
    chain::{self, Limits, Outcome, Person},
    predecessor, prover,
};

const MARKET: &[u8] = include_bytes!("../../contracts/compiled/market.polkavm");
const FIRST_MARKET: &[u8] = include_bytes!("../../contracts/compiled/market-1.polkavm");
pub const FEDERATION: &[u8] = include_bytes!("../../contracts/compiled/federation.polkavm");
const PUPPET: &str = include_str!("Puppet.hex");

pub const MODEL: ModelId = ModelId(1);

pub struct Stage {
    pub market: Address,
    /// The listings of the first-generation market that it succeeds.
    pub earlier: BTreeMap<ListingId, Listing>,
    pub model: RegisteredModel,
    /// The first is the operator.
    pub people: Vec<Person>,
    /// They accept a payment, reject it, re-enter the market, and spin until the weight is gone.
    pub puppets: [Address; 4],
    pub log: Log<Event>,
}

/// A contract's entries so far, and the head that they give.
pub struct Log<E> {
    pub entries: Vec<Entry<E>>,
    pub head: LogHead,
}

impl<E: Logged> Log<E> {
    pub fn empty() -> Self {
        Self { entries: Vec::new(), head: LogHead::default() }
    }

    pub fn follow(&mut self, contract: Address, outcome: &Outcome) {
        for event in outcome.events.iter().filter(|event| event.contract == contract) {
            let entry = E::from_solidity(&event.topic, &event.data).unwrap();
            assert_eq!(
                (entry.sequence, entry.previous_block, entry.time),
                (self.head.entries, self.head.block, chain::now())
            );
            let keccak = sp_io::hashing::keccak_256;
            self.head =
                self.head.extended(chain::block_number(), &event.topic, &event.data, keccak);
            self.entries.push(entry);
        }
    }
}

impl Stage {
    pub fn new(people: Vec<Person>) -> Self {
        let federation = chain::deploy(&people[0], FEDERATION, Vec::new()).created;
        let model = register_model(federation, &people);

        let [aggregate, of_model] = prover::verifying_keys().map(|key| Bytes::from(key.0));
        let registry = alloy_primitives::Address::from(federation);
        let first = (registry, aggregate.clone(), of_model.clone(), [B256::ZERO; 2]);
        let predecessor =
            chain::deploy(&people[0], FIRST_MARKET, first.abi_encode_params()).created;
        let earlier = predecessor::fill(predecessor, &people);

        let predecessor = alloy_primitives::Address::from(predecessor);
        let data =
            (registry, aggregate, of_model, [B256::ZERO; 2], predecessor).abi_encode_params();
        let deployment = chain::deploy(&people[0], MARKET, data);
        let (market, mut log) = (deployment.created, Log::empty());
        log.follow(market, &deployment);

        let puppets = [0_u8, 1, 2, 3].map(|manner| {
            let (market, reentry) = (alloy_primitives::Address::from(market), reentry().encode());
            let arguments = (market, U256::from(manner), Bytes::from(reentry)).abi_encode_params();
            let code = [hex::decode(PUPPET.trim()).unwrap(), arguments].concat();
            chain::deploy(&people[0], &code, Vec::new()).created
        });
        Self { market, earlier, model, people, puppets, log }
    }

    pub fn accounts(&self) -> Vec<Address> {
        self.people.iter().map(|person| person.address).chain(self.puppets).collect()
    }

    /// The accounts that no payment reaches.
    pub fn unpayable(&self) -> [Address; 2] {
        [self.puppets[1], self.puppets[3]]
    }

    /// A contract's move is signed and paid for by the last person.
    pub fn send(&self, step: &Move, mut limits: Limits) -> Outcome {
        if let Call::Withdraw(_) = step.call {
            // Or one that spins would take long.
            limits.ref_time = limits.ref_time.min(10_000_000_000);
        }
        let (signer, to) = match self.people.iter().find(|person| person.address == step.by) {
            Some(person) => (person, self.market),
            None => (self.people.last().unwrap(), step.by),
        };
        chain::send(signer, to, step.value, step.call.encode(), limits)
    }

    pub fn insist(&self, step: &Move) -> Outcome {
        let outcome = self.send(step, Limits::FULL);
        assert!(outcome.succeeded, "the contract refuses {step:?}");
        outcome
    }

    /// The honest settlement of an order as it stands.
    pub fn prove(&self, id: OrderId, order: &Order, random: &mut StdRng) -> Settlement {
        settlement(self.market, id, order, random)
    }
}

pub fn settlement(market: Address, id: OrderId, order: &Order, random: &mut StdRng) -> Settlement {
    let key = Scalar::from(id.0 + 1_000);
    let claim = OrderClaim::of_order(market, id, &Order { key, ..order.clone() }).unwrap();
    Settlement { order: id, key, proof: prover::prove(&claim, random) }
}

pub fn snapshot(commitment: u64, days: u32, quality: u8) -> Snapshot {
    let range = Window::new(Day::MIN, Day::from_number(days - 1).unwrap()).unwrap();
    Snapshot { commitment: commitment.into(), range, quality: Quality::new(quality).unwrap() }
}

/// What a contract tries while it is being paid. Anyone may make this call at any other time.
pub fn reentry() -> Call {
    let (relayer, snapshot) = (Address([1; 20]), snapshot(1, 1, 0));
    Call::List { relayer, snapshot, price: Amount::TOKEN, budget: Budget(100) }
}

fn register_model(federation: Address, people: &[Person]) -> RegisteredModel {
    let (id, hash) = (FederationId(1), [7; 32]);
    let features = [Feature::Age, Feature::Steps].into_iter().collect();
    let terms = ModelTerms { features, commitment: 7.into() };
    let plan = Plan {
        aggregators: Some([people[1].address, people[2].address]),
        settings: hash,
        features,
        rounds: 1,
        min_reports: 1,
        round_seconds: 60,
        open_to_all: true,
        guarantee: None,
    };
    let tally = Tally { root: hash, count: 1, list: hash, share: hash };
    for (person, action) in [
        (0, Action::Create { plan, model: hash }),
        (1, Action::PostKey { key: [1; 32] }),
        (2, Action::PostKey { key: [2; 32] }),
        (0, Action::Join),
        (0, Action::OpenRound { round: 1 }),
        (1, Action::PostTally { round: 1, tally }),
        (2, Action::PostTally { round: 1, tally }),
        (0, Action::CompleteRound { round: 1, model: hash }),
        (0, Action::Finish { commitment: terms.commitment }),
    ] {
        let sent = chain::send(&people[person], federation, 0, action.to_call(id), Limits::FULL);
        assert!(sent.succeeded, "{action:?}");
    }
    RegisteredModel { federation: id, hash, terms }
}
