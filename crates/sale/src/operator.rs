//! The operator starts a market, and describes it so that every other party can find it.

use alloy_primitives::keccak256;
use serde::{Deserialize, Serialize};
use twinmarket_mailbox::Mailbox;
use twinmarket_node_client::{
    Account, Chain, ChainId, Error::OtherChain, Federations, Market, View,
};
use twinmarket_proofs::{ModelProvingKey, ProvingKey};
use twinmarket_protocol::{
    Address, Circuit, Generation, KeyHashes, Refusal, VerifyingKey, require,
};

use crate::{Error, error::blocking};

const PLACE: &str = "proving-keys";
const MAX_KEY_LEN: u64 = 256 << 20;

/// Runs each circuit's trusted setup, publishes the proving keys in the mailbox, and deploys both
/// contracts. The setups' secrets are dropped before this returns.
pub async fn launch(chain: &Chain, operator: &Account, mailbox: &Mailbox) -> Result<Market, Error> {
    let (federations, (keys, hashes)) = begin(Generation::Second, chain, operator, mailbox).await?;
    Ok(Market::deploy_second(&federations, operator, keys, hashes, None).await?)
}

/// As [`launch`], for a market of the first generation, which has fewer kinds of question.
pub async fn deploy(chain: &Chain, operator: &Account, mailbox: &Mailbox) -> Result<Market, Error> {
    let (federations, (keys, hashes)) = begin(Generation::First, chain, operator, mailbox).await?;
    Ok(Market::deploy(&federations, operator, keys, hashes).await?)
}

/// As [`launch`], for the successor of `operator`'s `market`, with the same registry of models.
pub async fn succeed(
    market: &Market,
    operator: &Account,
    mailbox: &Mailbox,
) -> Result<Market, Error> {
    // The contract would refuse too, but only after the setup.
    let is_operator = market.view().await?.status().await?.operator == operator.address();
    require(is_operator, Refusal::NotOperator)?;
    let federations = market.federations().await?;
    let (keys, hashes) = set_up(Generation::Second, mailbox).await?;
    Ok(Market::deploy_second(&federations, operator, keys, hashes, Some(market.address())).await?)
}

/// The verifying keys, and the hashes of the proving keys.
type Keys = ([VerifyingKey; 2], KeyHashes);

async fn begin(
    generation: Generation,
    chain: &Chain,
    operator: &Account,
    mailbox: &Mailbox,
) -> Result<(Federations, Keys), Error> {
    let (keys, federations) = tokio::try_join!(set_up(generation, mailbox), async {
        Ok(Federations::deploy(chain, operator).await?)
    })?;
    Ok((federations, keys))
}

async fn set_up(generation: Generation, mailbox: &Mailbox) -> Result<Keys, Error> {
    let (aggregate, model) = tokio::try_join!(
        blocking(move || ProvingKey::generate(generation)),
        blocking(move || ModelProvingKey::generate(generation)),
    )?;
    let hashes = KeyHashes([
        mailbox.put(PLACE, aggregate.to_bytes()).await?,
        mailbox.put(PLACE, model.to_bytes()).await?,
    ]);
    Ok(([aggregate.verifying_key(), model.verifying_key()], hashes))
}

/// What a party needs to find a market, and to be sure that it is the one meant. Each hash is
/// Keccak-256, in hexadecimal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Deployment {
    version: u16,
    /// A node's URL. A party may use any other node of the same chain.
    pub chain: String,
    /// The mailbox's URL or folder.
    pub mailbox: String,
    genesis: String,
    #[serde(default = "twinmarket_chain_id")]
    ethereum_chain_id: u64,
    market: String,
    federation: String,
    market_code: String,
    federation_code: String,
    /// For each circuit, in the order of their codes.
    verifying_keys: [String; 2],
    proving_keys: [String; 2],
}

/// The ID of twinmarket's own runtime, for a file that names none.
fn twinmarket_chain_id() -> u64 {
    u32::from_be_bytes(*b"twin").into()
}

impl Deployment {
    /// The version of the file's format.
    pub const FORMAT_VERSION: u16 = 1;

    /// Describes `market` as its chain shows it.
    pub async fn of(market: &Market, chain: String, mailbox: String) -> Result<Self, Error> {
        let view = market.view().await?;
        let federation = market.federations().await?.address();
        let hash = |bytes: &[u8]| hex::encode(keccak256(bytes));
        Ok(Self {
            version: Self::FORMAT_VERSION,
            chain,
            mailbox,
            genesis: hex::encode(market.chain().genesis_hash()),
            ethereum_chain_id: market.chain().id().ethereum,
            market: market.address().to_string(),
            federation: federation.to_string(),
            market_code: hash(&market.chain().code(market.address()).await?),
            federation_code: hash(&market.chain().code(federation).await?),
            verifying_keys: [
                hash(&view.verifying_key(Circuit::Aggregate).await?.0),
                hash(&view.verifying_key(Circuit::Model).await?.0),
            ],
            proving_keys: view.status().await?.proving_keys.0.map(hex::encode),
        })
    }

    /// Connects to the node at `url`, which must be on the market's chain.
    pub async fn dial(&self, url: &str) -> Result<Chain, Error> {
        let genesis = hex::FromHex::from_hex(&self.genesis).or(Err(OtherChain))?;
        Ok(Chain::dial_known(url, ChainId { genesis, ethereum: self.ethereum_chain_id }).await?)
    }

    /// The market's address, if `chain` is the one that it was deployed on.
    pub fn market_on(&self, chain: &Chain) -> Result<Address, Error> {
        if hex::encode(chain.genesis_hash()) != self.genesis {
            return Err(OtherChain.into());
        }
        self.market.parse().map_err(|_| Error::WrongDeployment)
    }

    /// Checks every hash against the chain, and that the mailbox has proving keys which go with the
    /// contract's verifying keys.
    pub async fn check(&self, chain: &Chain, mailbox: &Mailbox) -> Result<Market, Error> {
        let market = Market::at(chain, self.market_on(chain)?).await?;
        if Self::of(&market, self.chain.clone(), self.mailbox.clone()).await? != *self {
            return Err(Error::WrongDeployment);
        }
        let view = market.view().await?;
        let aggregate =
            ProvingKey::from_bytes(&proving_key(&view, mailbox, Circuit::Aggregate).await?)?;
        let model =
            ModelProvingKey::from_bytes(&proving_key(&view, mailbox, Circuit::Model).await?)?;
        let agree = aggregate.verifying_key() == view.verifying_key(Circuit::Aggregate).await?
            && model.verifying_key() == view.verifying_key(Circuit::Model).await?;
        if agree { Ok(market) } else { Err(Error::KeysDisagree) }
    }
}

/// The bytes of the proving key that the contract names for `circuit`.
#[doc(hidden)]
pub async fn proving_key(
    view: &View,
    mailbox: &Mailbox,
    circuit: Circuit,
) -> Result<Vec<u8>, Error> {
    let hash = view.status().await?.proving_keys.of(circuit);
    mailbox.get(PLACE, hash, MAX_KEY_LEN).await?.ok_or(Error::ProvingKeyMissing)
}
