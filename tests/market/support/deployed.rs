//! A market as it is just after deployment, which most worlds start from a copy of.

use std::thread;

use twinmarket_test_kit::Prepared;

use super::*;

pub struct Deployed {
    pub embedded: Option<EmbeddedChain>,
    pub market: Market,
    pub federations: Federations,
    /// The operator, the owner, the buyer and a stranger, with 100 tokens each.
    pub accounts: [Account; 4],
}

/// What a deployment on the embedded chain left on disk, and what it takes to open that again.
struct Original {
    files: Prepared,
    market: Address,
    accounts: [Account; 4],
}

static WITH_SUBSTRATE_ACCOUNTS: LazyLock<Original> =
    LazyLock::new(|| Original::at(Venue::Embedded, Generation::Second));
static WITH_ETHEREUM_ACCOUNTS: LazyLock<Original> =
    LazyLock::new(|| Original::at(Venue::EmbeddedWithEthereumAccounts, Generation::Second));
static FIRST_GENERATION: LazyLock<Original> =
    LazyLock::new(|| Original::at(Venue::Embedded, Generation::First));

impl Deployed {
    /// On the embedded chain, a copy in `dir` of this process's one deployment. Copies share their
    /// chain's identity and their accounts. On a node, a new deployment.
    pub async fn at(venue: &Venue, dir: &Path) -> Self {
        let original = match venue {
            Venue::Embedded => &WITH_SUBSTRATE_ACCOUNTS,
            Venue::EmbeddedWithEthereumAccounts => &WITH_ETHEREUM_ACCOUNTS,
            Venue::Subxt(_) | Venue::Alloy(..) => {
                return Self::afresh(venue, dir, Generation::Second).await;
            }
        };
        Self::copy_of(original, dir).await
    }

    pub async fn first_generation(dir: &Path) -> Self {
        Self::copy_of(&FIRST_GENERATION, dir).await
    }

    async fn copy_of(original: &Original, dir: &Path) -> Self {
        original.files.copy_to(dir);
        let embedded = EmbeddedChain::open(&dir.join("chain")).unwrap();
        let chain = Chain::connect(embedded.clone()).await.unwrap();
        let market = Market::at(&chain, original.market).await.unwrap();
        let federations = market.federations().await.unwrap();
        Self { embedded: Some(embedded), market, federations, accounts: original.accounts.clone() }
    }

    async fn afresh(venue: &Venue, dir: &Path, generation: Generation) -> Self {
        let (chain, faucet, embedded) = venue.open(&dir.join("chain")).await;
        let accounts = [(); 4].map(|()| venue.new_account());
        let fund = |account: &Account| chain.transfer(&faucet, account.id(), of("100"));
        futures::future::try_join_all(accounts.iter().map(fund)).await.unwrap();

        let mailbox = Mailbox::folder(dir.join("mailbox"));
        let operator = &accounts[0];
        if generation == Generation::First {
            let market = twinmarket_relayer::deploy(&chain, operator, &mailbox).await.unwrap();
            let federations = market.federations().await.unwrap();
            return Self { embedded, market, federations, accounts };
        }
        let mut hashes = KeyHashes::default();
        for (hash, key) in hashes.0.iter_mut().zip([PROVING_KEY.to_bytes(), MODEL_KEY.to_bytes()]) {
            *hash = mailbox.put("proving-keys", key).await.unwrap();
        }
        let federations = Federations::deploy(&chain, operator).await.unwrap();
        let keys = [PROVING_KEY.verifying_key(), MODEL_KEY.verifying_key()];
        let market =
            Market::deploy_second(&federations, operator, keys, hashes, None).await.unwrap();
        Self { embedded, market, federations, accounts }
    }
}

impl Original {
    fn at(venue: Venue, generation: Generation) -> Self {
        let deploy = move || {
            let dir = tempfile::tempdir().unwrap();
            let runtime = tokio::runtime::Runtime::new().unwrap();
            // The chain is closed by the end of this, so its file is whole when it is read.
            let (market, accounts) = runtime.block_on(async {
                let deployed = Deployed::afresh(&venue, dir.path(), generation).await;
                (deployed.market.address(), deployed.accounts)
            });
            drop(runtime);
            Self { files: Prepared::from_folder(dir.path()), market, accounts }
        };
        // The first test to ask is inside a runtime, where no other can run.
        thread::spawn(deploy).join().unwrap()
    }
}
