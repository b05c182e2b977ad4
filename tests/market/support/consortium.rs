//! A federation with its parties, for tests to step through.

use std::path::PathBuf;

use twinmarket_federation::{
    Aggregator, Board, Config, Coordinator, Error, OptIn, Participant, Privacy, Role, Source,
    Step as Did,
};
use twinmarket_model::{Example, Model, Shape};
use twinmarket_protocol::federation::{Action, Federation, Round};

use super::*;

pub struct Party {
    pub account: Account,
    pub vault: Vault,
}

/// Federation 1: three sites of two people each, two rounds, and a minimum of two reports.
pub struct Consortium {
    pub world: World,
    pub config: Config,
    pub coordinator: Account,
    pub aggregators: [Party; 2],
    pub sites: [Party; 3],
}

impl Consortium {
    pub const ID: FederationId = FederationId(1);

    /// Created, and nobody has joined.
    pub async fn planned(edit: impl FnOnce(&mut Config)) -> Self {
        let world = World::importing(None).await;
        let mut config = Config::default();
        (config.features, config.hidden) = (vec![Feature::Steps, Feature::Age], 2);
        (config.people, config.largest_site, config.min_reports) = (Some(5_000), Some(3), Some(2));
        config.training.rounds = 2;
        edit(&mut config);

        let party = async |name: &str| {
            let (account, dir) =
                (world.stranger.kin_from_seed(&rand::random()), world.dir.path().join(name));
            world.market.chain().transfer(&world.stranger, account.id(), of("5")).await.unwrap();
            fs::create_dir(&dir).unwrap();
            Party { account, vault: Vault::ephemeral(&dir) }
        };
        let aggregators = [party("first").await, party("second").await];
        let sites = [party("site-0").await, party("site-1").await, party("site-2").await];
        let this = Self { coordinator: world.operator.clone(), world, config, aggregators, sites };
        let created = Coordinator::create(
            this.board(),
            this.coordinator.clone(),
            &this.config,
            this.pair(),
            None,
        );
        let coordinator = created.await.unwrap();
        for site in &this.sites {
            coordinator.invite(site.account.address()).await.unwrap();
        }
        this
    }

    /// Everyone has joined, and round 1 is open.
    pub async fn started(edit: impl FnOnce(&mut Config)) -> Self {
        let this = Self::planned(edit).await;
        for index in 0..3 {
            this.site(index).join(this.opt_in()).await.unwrap();
        }
        assert_eq!(this.aggregate().await, [Did::PostedKey, Did::PostedKey]);
        assert_eq!(this.coordinate().await, Did::Opened { round: 1 });
        this
    }

    /// Every round is done, and model 1 is registered.
    pub async fn finished(edit: impl FnOnce(&mut Config)) -> Self {
        let this = Self::started(edit).await;
        loop {
            this.complete_round().await;
            if let Did::Finished { model } = this.coordinate().await {
                assert_eq!(model, Some(ModelId(1)));
                return this;
            }
        }
    }

    /// A board that has read and checked nothing yet.
    pub fn board(&self) -> Board {
        Board::new(self.world.federations.clone(), self.world.mailbox.clone())
    }

    pub fn pair(&self) -> [Address; 2] {
        self.aggregators.each_ref().map(|party| party.account.address())
    }

    pub fn opt_in(&self) -> OptIn {
        OptIn {
            aggregators: self.pair(),
            budget: self.config.epsilon,
            delta_exponent: 5,
            source: Source::Site,
        }
    }

    pub fn shape(&self) -> Shape {
        Shape::new(self.config.features.clone(), self.config.hidden).unwrap()
    }

    pub fn people(&self, site: usize) -> Vec<Example> {
        let person = |steps: f64, label| {
            let value = |feature| {
                Some(if feature == Feature::Steps { steps } else { 30.0 + 10.0 * site as f64 })
            };
            Example::new(&self.shape(), value, label)
        };
        vec![person(2_000.0, true), person(14_000.0, false)]
    }

    // Every step is taken by a party that has just started, and so remembers nothing.

    pub fn site(&self, index: usize) -> Participant {
        let Party { account, vault } = &self.sites[index];
        Participant::new(self.board(), account.clone(), vault.clone(), Self::ID)
            .training_on(Source::Site, self.people(index))
    }

    pub fn aggregator(&self, index: usize) -> Aggregator {
        let Party { account, vault } = &self.aggregators[index];
        Aggregator::new(self.board(), account.clone(), vault.clone(), Self::ID)
    }

    pub async fn coordinate(&self) -> Did {
        Coordinator::new(self.board(), self.coordinator.clone(), Self::ID).step().await.unwrap()
    }

    pub async fn report(&self, sites: impl IntoIterator<Item = usize>) {
        for index in sites {
            let step = self.site(index).step().await.unwrap();
            assert!(matches!(step, Did::Reported { .. }), "{step}");
        }
    }

    pub async fn refusal_of(&self, site: usize) -> Error {
        self.site(site).step().await.unwrap_err()
    }

    /// What the aggregators do, in turn, until both wait.
    pub async fn aggregate(&self) -> Vec<Did> {
        let mut steps = Vec::new();
        loop {
            let before = steps.len();
            for index in 0..2 {
                let step = self.aggregator(index).step().await.unwrap();
                steps.extend(Some(step).filter(|step| !matches!(step, Did::Waiting(_))));
            }
            if steps.len() == before {
                return steps;
            }
        }
    }

    pub async fn complete_round(&self) {
        self.report(0..3).await;
        self.aggregate().await;
        assert!(matches!(self.coordinate().await, Did::Completed { .. }));
    }

    /// Copies the chain's file, for [`Self::roll_back`].
    pub fn copy_chain(&self) -> tempfile::TempDir {
        let copy = tempfile::tempdir().unwrap();
        for (path, bytes) in files_in(&self.world.dir.path().join("chain")) {
            fs::write(copy.path().join(path.file_name().unwrap()), bytes).unwrap();
        }
        copy
    }

    /// From now on every party uses the copy of the chain, with the same mailbox and vaults.
    pub async fn roll_back(&mut self, copy: &Path) {
        let world = &mut self.world;
        world.embedded = Some(EmbeddedChain::open(copy).unwrap());
        let chain = Chain::connect(world.embedded()).await.unwrap();
        world.federations = Federations::at(&chain, world.federations.address()).await.unwrap();
    }

    pub fn pass_deadline(&self) {
        self.world.wait(u64::from(self.config.round_seconds) + 1);
    }

    pub async fn federation(&self) -> Federation {
        self.world.federations.view().await.unwrap().federation(Self::ID).await.unwrap()
    }

    pub async fn round(&self, number: u32) -> Round {
        self.world.federations.view().await.unwrap().round(Self::ID, number).await.unwrap()
    }

    pub async fn act(&self, from: &Account, action: Action) -> Result<(), Refusal> {
        let sent = self.world.federations.act(from, Self::ID, action).await;
        sent.map_err(|error| error.refusal().unwrap_or_else(|| panic!("{error}")))
    }

    pub async fn model(&self, hash: [u8; 32]) -> Model {
        Model::from_bytes(&self.world.mailbox.get("models", hash, 1 << 20).await.unwrap().unwrap())
            .unwrap()
    }

    pub fn place(&self, round: u32, folder: &str) -> String {
        format!("federations/{}/1/{round}/{folder}", hex::encode(self.world.federations.id()))
    }

    pub fn file(&self, place: &str, hash: [u8; 32]) -> PathBuf {
        self.world.dir.path().join("mailbox").join(place).join(hex::encode(hash))
    }

    pub async fn blobs(&self, round: u32, folder: &str) -> Vec<[u8; 32]> {
        self.world.mailbox.names(&self.place(round, folder), 100).await.unwrap().hashes
    }

    pub fn spent_by(&self, site: usize) -> Budget {
        twinmarket_ledger::Ledger::new(self.sites[site].vault.clone())
            .spending()
            .unwrap()
            .spent_on_person
    }

    pub fn without_noise(config: &mut Config) {
        (config.epsilon, config.people) = (Privacy::Off, Some(6));
    }
}
