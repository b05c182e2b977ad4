//! `pallet-revive`'s side of a contract call: the dry run, the extrinsic, and the events.

use codec::{Compact, Decode, DecodeAll};
use subxt::{
    ArcMetadata, PolkadotConfig, dynamic,
    error::{DispatchError, EventsError},
    events::Event,
    ext::scale_encode::{self, EncodeAsFields, FieldIter, TypeResolver},
    transactions::Payload,
};
use twinmarket_protocol::Address;

use crate::{
    Error,
    call::{Call, RawEvent, Receipt, Target, reverted},
};

/// `ref_time`, then `proof_size`.
pub(super) type Weight = (Compact<u64>, Compact<u64>);

#[derive(Decode)]
enum Deposit {
    Refund(#[expect(dead_code, reason = "decoded to be skipped")] u128),
    Charge(u128),
}

/// The start of the pallet's `ContractResult`, which a `Result` follows.
#[derive(Decode)]
struct Usage {
    _weight_consumed: Weight,
    weight_required: Weight,
    _net_deposit: Deposit,
    peak_deposit: Deposit,
    _gas_consumed: u128,
}

/// A call that would succeed.
pub(super) struct DryRun {
    usage: Usage,
    pub output: Vec<u8>,
}

impl DryRun {
    pub fn decode(mut reply: &[u8], metadata: ArcMetadata) -> Result<Self, Error> {
        const REVERTED: u32 = 1;
        let unreadable = |_| Error::unreadable("dry run");
        let (usage, failed) = <(Usage, bool)>::decode(&mut reply).map_err(unreadable)?;
        if failed {
            let cause = DispatchError::decode_from(reply, metadata);
            return Err(Error::Rejected(cause.map_err(Error::chain)?.to_string()));
        }
        let (flags, output) = <(u32, Vec<u8>)>::decode(&mut reply).map_err(unreadable)?;
        if flags & REVERTED == 0 { Ok(Self { usage, output }) } else { Err(reverted(&output)) }
    }

    /// The storage deposit that the call takes as things stand.
    pub fn deposit(&self) -> u128 {
        match self.usage.peak_deposit {
            Deposit::Charge(amount) => amount,
            Deposit::Refund(_) => 0,
        }
    }

    pub fn weight(&self) -> (u64, u64) {
        let (Compact(ref_time), Compact(proof_size)) = self.usage.weight_required;
        (ref_time, proof_size)
    }
}

/// The fields of the pallet's `call` or `instantiate_with_code`.
pub(super) struct Arguments<'a> {
    pub call: Call<'a>,
    pub value: u128,
    pub weight: (u64, u64),
    pub deposit: u128,
}

impl<'a> Arguments<'a> {
    pub fn into_transaction(self) -> impl Payload + use<'a> {
        let name = match self.call.target {
            Target::Existing(_) => "call",
            Target::New(_) => "instantiate_with_code",
        };
        dynamic::tx("Revive", name, self)
    }
}

impl EncodeAsFields for Arguments<'_> {
    fn encode_as_fields_to<R: TypeResolver>(
        &self,
        fields: &mut dyn FieldIter<'_, R::TypeId>,
        types: &R,
        out: &mut Vec<u8>,
    ) -> Result<(), scale_encode::Error> {
        let Self { call: Call { target, data, .. }, value, weight, deposit } = *self;
        match target {
            Target::Existing(contract) => {
                (contract.0, value, weight, deposit, data).encode_as_fields_to(fields, types, out)
            }
            Target::New(code) => (value, weight, deposit, code, data, None::<[u8; 32]>)
                .encode_as_fields_to(fields, types, out),
        }
    }
}

type Decoded<'a> = Result<Event<'a, PolkadotConfig>, EventsError>;

/// The contracts' events among the chain's.
pub(super) fn events_among<'a>(
    events: impl Iterator<Item = Decoded<'a>>,
) -> Result<Vec<RawEvent>, Error> {
    events
        .filter_map(|event| event.map_err(Error::chain).and_then(|it| emitted(&it)).transpose())
        .collect()
}

/// What a transaction did, by its events.
pub(super) fn receipt_of<'a>(events: impl Iterator<Item = Decoded<'a>>) -> Result<Receipt, Error> {
    let mut receipt = Receipt::default();
    for event in events {
        let event = event.map_err(Error::chain)?;
        // An Ethereum transaction that fails is still a successful extrinsic.
        if is_named(&event, "EthExtrinsicRevert") {
            return Err(Error::Rejected("it reverted".into()));
        }
        if let Some((_deployer, address)) = fields::<(Address, Address)>(&event, "Instantiated")? {
            receipt.created = Some(address);
        }
        receipt.events.extend(emitted(&event)?);
    }
    Ok(receipt)
}

fn emitted(event: &Event<'_, PolkadotConfig>) -> Result<Option<RawEvent>, Error> {
    let found: Option<(Address, Vec<u8>, Vec<[u8; 32]>)> = fields(event, "ContractEmitted")?;
    Ok(found.map(|(contract, data, topics)| RawEvent {
        contract,
        topic: topics.first().copied().unwrap_or_default(),
        data,
    }))
}

fn is_named(event: &Event<'_, PolkadotConfig>, name: &str) -> bool {
    (event.pallet_name(), event.event_name()) == ("Revive", name)
}

/// The fields of one of the pallet's events, if `event` is that one.
fn fields<T: DecodeAll>(event: &Event<'_, PolkadotConfig>, name: &str) -> Result<Option<T>, Error> {
    let decode = || T::decode_all(&mut event.field_bytes()).map_err(|_| Error::unreadable("event"));
    is_named(event, name).then(decode).transpose()
}
