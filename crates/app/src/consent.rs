//! Saying who may ask what, and taking it back.

use std::time::Duration;

use anyhow::{Result, ensure};
use serde::{Serialize, Serializer};
use twinmarket_node_client::{self as client, Market, View};
use twinmarket_protocol::{
    Address, Condition, Epsilon, Feature, Grant, GrantId, Listing, ListingId, Measure, Metric,
    ModelId, Purpose, QueryKind, Refusal, Scalar, Set, Terms, Timestamp,
};

use crate::{App, model::Predictions};

/// The word for every buyer, where a grant would name one.
pub const ANYONE: &str = "anyone";

const UNDERWRITING_CAUTION: &str = "Underwriting lets an insurer use these answers to decide about \
    you. It can raise your premium or cost you cover.";
const SCORE_CAUTION: &str = "A score is sold with no noise. It has no privacy guarantee, no budget \
    limits it, and the scores of a few models can give away the features that they read.";

/// What an owner wants to allow.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Consent {
    pub listing: ListingId,
    /// `None` for anyone.
    pub buyer: Option<Address>,
    pub purposes: Vec<Purpose>,
    pub metrics: Vec<Measure>,
    /// The registered models that may be run on the twin.
    pub models: Vec<ModelId>,
    /// What those may read; if empty, all that they do read. With aggregators and no models, what
    /// a cohort's table may be grouped by.
    pub features: Vec<Feature>,
    /// The two who may sum the twin's reports in a cohort. Together they could read its value.
    pub aggregators: Option<[Address; 2]>,
    /// If empty: a band of each model, and of each metric its mean, sum and count or, with
    /// aggregators, a part in cohorts alone.
    pub kinds: Vec<QueryKind>,
    /// The largest ε of one answer.
    pub max_epsilon: Epsilon,
    pub max_sales: u32,
    pub lifetime: Duration,
    /// Whether each offer waits for [`App::approve`].
    pub needs_approval: bool,
    /// Whether only buyers whom the operator has registered may ask.
    pub registered_only: bool,
}

/// A grant, as the chain shows it.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct GrantInfo {
    pub grant: GrantId,
    pub listing: ListingId,
    pub state: GrantState,
    #[serde(serialize_with = "or_anyone")]
    pub to: Option<Address>,
    pub metrics: Set<Metric>,
    pub models: Vec<ModelId>,
    /// Only [`App::grant`] looks it up.
    #[serde(skip_serializing_if = "Predictions::is_empty")]
    pub predicts: Predictions,
    pub features: Set<Feature>,
    pub kinds: Set<QueryKind>,
    pub purposes: Set<Purpose>,
    pub max_epsilon: Epsilon,
    pub max_sales: u32,
    pub sales: u32,
    pub expires: Timestamp,
    pub aggregators: Option<[Address; 2]>,
    pub conditions: Set<Condition>,
    /// The same terms, which print as a sentence.
    #[serde(skip)]
    pub terms: Terms,
}

/// Whether a grant can give a sale, or why not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum GrantState {
    Active,
    Revoked,
    Delisted,
    Expired,
    UsedUp,
}

pub(crate) fn or_anyone<S: Serializer>(
    buyer: &Option<Address>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match buyer {
        Some(buyer) => buyer.serialize(serializer),
        None => ANYONE.serialize(serializer),
    }
}

impl App {
    /// Grants consent. Underwriting, and scores with no noise, each need a clear yes.
    pub async fn grant(&self, consent: Consent) -> Result<GrantInfo> {
        consent.check_parts()?;
        let market = self.market().await?;
        if consent.purposes.contains(&Purpose::Underwriting) {
            self.dialog.confirm(UNDERWRITING_CAUTION)?;
        }
        let kinds = consent.kinds_granted()?;
        let features = self.features_granted(&market, &consent).await?;
        let predicts = self.predictions(consent.models.clone()).await;
        if !predicts.is_empty() {
            self.dialog
                .review(&format!("This lets a model's answer about you be sold.{predicts}"))?;
        }
        if kinds.contains(QueryKind::Score) {
            self.dialog.confirm(SCORE_CAUTION)?;
        }
        let owner = self.wallet()?.account;
        let terms = Terms {
            buyer: consent.buyer,
            metrics: Set::from_iter(consent.metrics).into(),
            features,
            kinds,
            models: consent.models,
            aggregators: consent.aggregators,
            purposes: consent.purposes.into_iter().collect(),
            max_epsilon: consent.max_epsilon,
            max_sales: consent.max_sales,
            expires: market.view().await?.clock().await?.plus(consent.lifetime.as_secs()),
            conditions: (consent.needs_approval.then_some(Condition::OwnerApproval).into_iter())
                .chain(consent.registered_only.then_some(Condition::RegisteredBuyer))
                .collect(),
        };
        let id = market.grant(&owner, consent.listing, terms).await?;
        Ok(GrantInfo { predicts, ..GrantInfo::read(&market, id).await? })
    }

    /// Withdraws a grant for good, with any copy that a move has made. Run again, it finishes a
    /// revocation that was cut short.
    pub async fn revoke(&self, id: GrantId) -> Result<GrantInfo> {
        let market = self.market().await?;
        let revoked = match market.revoke(&self.wallet()?.account, id).await {
            again @ Err(client::Error::Refused(Refusal::GrantRevoked)) => again,
            first => Ok(first?),
        };
        let grant = GrantInfo::read(&market, id).await?;
        if !self.revoke_copies(&market, grant.listing).await? {
            revoked?;
        }
        Ok(grant)
    }

    /// The grants on `listing`, or else on all of the account's, oldest first.
    pub async fn grants(&self, listing: Option<ListingId>) -> Result<Vec<GrantInfo>> {
        let view = self.market().await?.view().await?;
        let listings = if let Some(id) = listing {
            vec![view.listing(id).await?]
        } else {
            let me = self.address()?;
            self.mention_earlier_markets().await?;
            view.listings().await?.into_values().filter(|listing| listing.owner == me).collect()
        };
        let mut grants = Vec::new();
        for listing in &listings {
            grants.extend(GrantInfo::all_on(&view, listing).await?.into_iter().rev());
        }
        Ok(grants)
    }

    /// Each model must exist, or a stranger could later register anything under its number.
    async fn features_granted(&self, market: &Market, consent: &Consent) -> Result<Set<Feature>> {
        ensure!(
            consent.models.len() <= Terms::MAX_MODELS,
            "A grant names at most {} models.",
            Terms::MAX_MODELS
        );
        let granted: Set<Feature> = consent.features.iter().copied().collect();
        let board = self.board_of(market).await?;
        let mut read = Vec::new();
        for &id in &consent.models {
            let terms = board.audited_model(id).await?.0.terms;
            ensure!(terms.commitment != Scalar::ZERO, "Model {id}: {}", Refusal::ModelNotProvable);
            if !granted.is_empty() && !granted.covers(terms.features) {
                let features = terms.features;
                self.warn(format_args!(
                    "model {id} reads {features}, so this grant will refuse it."
                ));
            }
            read.extend(terms.features.iter());
        }
        Ok(if granted.is_empty() { read.into_iter().collect() } else { granted })
    }
}

impl Consent {
    /// Every kind of question about a metric's days.
    pub const AGGREGATES: [QueryKind; 6] = {
        use QueryKind::{Clamp, Count, Mean, Points, Sum, Threshold};
        [Mean, Sum, Count, Clamp, Threshold, Points]
    };
    pub const DEFAULT_MAX_EPSILON: Epsilon = Epsilon::ONE;
    pub const DEFAULT_MAX_SALES: u32 = 100;
    pub const DEFAULT_LIFETIME: Duration = Duration::from_secs(365 * Timestamp::DAY);

    /// Consent with the default limits. It allows nothing until it is given metrics or models.
    pub fn new(listing: ListingId, buyer: Option<Address>, purposes: Vec<Purpose>) -> Self {
        Self {
            listing,
            buyer,
            purposes,
            metrics: Vec::new(),
            models: Vec::new(),
            features: Vec::new(),
            aggregators: None,
            kinds: Vec::new(),
            max_epsilon: Self::DEFAULT_MAX_EPSILON,
            max_sales: Self::DEFAULT_MAX_SALES,
            lifetime: Self::DEFAULT_LIFETIME,
            needs_approval: false,
            registered_only: false,
        }
    }

    /// The contract would take each of these, as a grant that cannot do what it says.
    fn check_parts(&self) -> Result<()> {
        let is_for_groups =
            |it: &Feature| self.aggregators.is_some() && matches!(it, Feature::Age | Feature::Sex);
        ensure!(
            self.features.iter().all(is_for_groups) || !self.models.is_empty(),
            "Features need a model to read them. With --aggregators, age and sex can also make a cohort's groups."
        );
        // A model's features would otherwise become groups too, unasked.
        ensure!(
            !self.kinds.contains(&QueryKind::Table)
                || self.models.is_empty()
                || !self.features.is_empty(),
            "With both models and the kind `table`, name --features. Age and sex among them can also make a cohort's groups."
        );
        if self.aggregators.is_some() {
            ensure!(!self.metrics.is_empty(), "A part in cohorts needs a metric.");
            ensure!(!self.needs_approval, "A cohort cannot wait for the owner's approval.");
        }
        Ok(())
    }

    fn kinds_granted(&self) -> Result<Set<QueryKind>> {
        use QueryKind::{Band, Clamp, Cohort, Count, Mean, Score, Sum, Table};
        let has_subject = |kind: &QueryKind| match kind {
            Band | Score => !self.models.is_empty(),
            Cohort | Table => self.aggregators.is_some(),
            _ => !self.metrics.is_empty(),
        };
        // Features with no model to read them can only be meant for groups.
        let is_for_tables =
            self.kinds.contains(&Table) || !self.features.is_empty() && self.models.is_empty();
        let for_tables = [Cohort, Table].into_iter().filter(|_| is_for_tables);
        if self.kinds.is_empty() {
            let usual = match self.aggregators {
                None => &[Mean, Sum, Count, Band][..],
                Some(_) => &[Cohort, Band],
            };
            return Ok(usual.iter().copied().filter(has_subject).chain(for_tables).collect());
        }
        ensure!(
            self.kinds.iter().all(has_subject),
            "A question about days needs --metrics, a band or score needs --models, and a cohort or table needs --aggregators."
        );
        ensure!(
            !is_for_tables || self.kinds.contains(&Table),
            "Features with no model are for a cohort's groups. Add `table` to --kinds, or leave out --features."
        );
        let kinds: Set<QueryKind> = self.kinds.iter().copied().chain(for_tables).collect();
        ensure!(
            !kinds.contains(Clamp) || [Mean, Sum].into_iter().any(|it| kinds.contains(it)),
            "A clamp is put on a mean or a sum. Add one of those to --kinds. In a cohort, the kind `table` allows it."
        );
        Ok(kinds)
    }
}

impl GrantInfo {
    pub(crate) fn of(id: GrantId, grant: &Grant, listing: &Listing, now: Timestamp) -> Self {
        let terms = &grant.terms;
        let state = match grant.check_active(listing, now) {
            Ok(()) => GrantState::Active,
            Err(Refusal::GrantRevoked) => GrantState::Revoked,
            Err(Refusal::Delisted) => GrantState::Delisted,
            Err(Refusal::GrantExpired) => GrantState::Expired,
            Err(_) => GrantState::UsedUp,
        };
        Self {
            grant: id,
            listing: grant.listing,
            state,
            to: terms.buyer,
            metrics: terms.metrics,
            models: terms.models.clone(),
            predicts: Predictions::default(),
            features: terms.features,
            kinds: terms.kinds,
            purposes: terms.purposes,
            max_epsilon: terms.max_epsilon,
            max_sales: terms.max_sales,
            sales: grant.sales,
            expires: terms.expires,
            aggregators: terms.aggregators,
            conditions: terms.conditions,
            terms: terms.clone(),
        }
    }

    /// Newest first.
    pub(crate) async fn all_on(view: &View, listing: &Listing) -> Result<Vec<Self>> {
        let now = view.clock().await?;
        let grants = view.grants_of(listing).await?;
        Ok(grants.iter().map(|(id, grant)| Self::of(*id, grant, listing, now)).collect())
    }

    async fn read(market: &Market, id: GrantId) -> Result<Self> {
        let view = market.view().await?;
        let grant = view.grant(id).await?;
        Ok(Self::of(id, &grant, &view.listing(grant.listing).await?, view.clock().await?))
    }
}
