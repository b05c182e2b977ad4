// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.24;

/// The interface of twinmarket's `market` contract. docs/reference/contracts.md explains the
/// numbers that stand for metrics, purposes and states. Amounts have 18 decimals, ε is in
/// hundredths, days count from 1970-01-01 and times are Unix seconds.
interface IMarket {
    struct Snapshot {
        bytes32 commitment;
        uint32 firstDay;
        uint32 lastDay;
        uint8 quality;
    }

    struct Listing {
        address owner;
        address relayer;
        Snapshot snapshot;
        uint128 basePrice;
        uint32 budget;
        uint32 spent;
        uint32 reserved;
        uint32 sales;
        uint32 aborts;
        bool delisted;
        uint64 latestGrant;
    }

    struct Terms {
        address buyer;
        uint32 metrics;
        uint32 features;
        uint32 kinds;
        uint32[] models;
        address[2] aggregators;
        uint32 purposes;
        uint16 maxEpsilon;
        uint32 maxSales;
        uint64 expires;
        uint32 conditions;
    }

    struct Grant {
        uint64 listing;
        Terms terms;
        uint32 sales;
        uint32 reserved;
        bool revoked;
        uint64 previous;
    }

    /// For a mean, sum or count, `subject` is a metric, and `features` and `weights` are zero. For a
    /// band or score it is a model, those two are as in its registry entry, and the days are zero.
    struct Query {
        uint8 kind;
        uint32 subject;
        uint32 firstDay;
        uint32 lastDay;
        uint32 features;
        bytes32 weights;
    }

    struct Offer {
        uint64 grant;
        bytes32 snapshot;
        Query query;
        uint16 epsilon;
        uint8 purpose;
        bytes16 nonce;
        bytes32 noiseTable;
        bytes32 buyerKey;
        uint64 deadline;
    }

    struct Order {
        Offer offer;
        address buyer;
        uint64 listing;
        Snapshot snapshot;
        uint128 price;
        uint8 state;
        bool approved;
        bytes32 confirmation;
        address settler;
        bytes32 key;
        uint8 refundReason;
    }

    struct Settlement {
        uint64 order;
        bytes32 key;
        bytes proof;
    }

    struct Subscription {
        address buyer;
        uint64 listing;
        uint128 each;
        uint32 period;
        uint32 remaining;
        uint64 due;
        uint64 latestOrder;
        bool ended;
    }

    struct CohortQuestion {
        uint8 summary;
        uint8 bins;
        uint8 metric;
        uint32 firstDay;
        uint32 lastDay;
    }

    struct CohortOffer {
        CohortQuestion question;
        uint16 epsilon;
        uint8 purpose;
        uint128 price;
        uint32 minSize;
        uint32 maxSize;
        uint8 minQuality;
        address[2] aggregators;
        bytes32 buyerKey;
        uint64 closes;
        uint64 deadline;
    }

    struct CohortTally {
        bytes32 root;
        uint32 count;
        bytes32 contents;
    }

    struct Cohort {
        CohortOffer offer;
        address buyer;
        uint8 state;
        bytes32[2] keys;
        bool[2] tallied;
        CohortTally[2] tallies;
        uint32 enrolled;
        uint32 claimed;
    }

    struct CohortMember {
        uint64 grant;
        bytes32 report;
        uint8 state;
    }

    struct LogHead {
        uint64 entries;
        uint64 block;
        bytes32 hash;
    }

    struct Status {
        address operator;
        address federation;
        bytes32[2] provingKeyHashes;
        uint64 listings;
        uint64 grants;
        uint64 orders;
        uint64 subscriptions;
        uint64 cohorts;
        uint128 escrowed;
        uint128 credited;
        LogHead log;
    }

    /// An event's place in the log.
    struct Link {
        uint64 sequence;
        uint64 previousBlock;
        uint64 time;
    }

    function createListing(address relayer, Snapshot calldata snapshot, uint128 basePrice, uint32 budget) external returns (uint64);
    function postSnapshot(uint64 listing, Snapshot calldata snapshot) external;
    function replaceRelayer(uint64 listing, address relayer) external;
    function delist(uint64 listing) external;

    function grant(uint64 listing, Terms calldata terms) external returns (uint64);
    function revoke(uint64 grant) external;

    function offer(Offer calldata offer) external payable returns (uint64);
    function approve(uint64 order) external;
    function confirm(uint64 order, bytes32 confirmation) external;
    function settle(uint64 order, bytes32 key, bytes calldata proof) external;
    /// Settles up to 32 orders, and returns how many. One that `settle` would refuse is left out;
    /// if that is all of them, the call is refused as the first would be.
    function settleBatch(Settlement[] calldata settlements) external returns (uint32);
    function decline(uint64 order, uint8 reason) external;
    function cancel(uint64 order) external;
    function expire(uint64 order) external;

    /// The payment, divided by `answers`, is the most that each may cost. `period` is in seconds.
    function subscribe(Offer calldata first, uint32 answers, uint32 period) external payable returns (uint64);
    function renew(uint64 subscription, Offer calldata offer) external returns (uint64);
    function endSubscription(uint64 subscription) external;

    function offerCohort(CohortOffer calldata offer) external payable returns (uint64);
    function postCohortKey(uint64 cohort, bytes32 key) external;
    function enrol(uint64 cohort, uint64 grant, bytes32 report) external;
    function postCohortTally(uint64 cohort, CohortTally calldata tally) external;
    function claim(uint64 cohort, address owner, uint32 index, bytes32[] calldata siblings) external;
    function releaseMember(uint64 cohort, address owner) external;
    function endCohort(uint64 cohort) external;

    /// An empty name takes the buyer off the register.
    function nameBuyer(address buyer, string calldata name) external;
    /// An empty set of metrics retracts.
    function attest(uint64 listing, Snapshot calldata snapshot, uint32 metrics) external;

    function withdraw(address account) external;

    function version() external view returns (uint32);
    function clock() external view returns (uint64);
    function status() external view returns (Status memory);
    function verifyingKey(uint8 circuit) external view returns (bytes memory);
    function getListing(uint64 listing) external view returns (Listing memory);
    function getGrant(uint64 grant) external view returns (Grant memory);
    function getOrder(uint64 order) external view returns (Order memory);
    function getSubscription(uint64 subscription) external view returns (Subscription memory);
    function getCohort(uint64 cohort) external view returns (Cohort memory);
    function getCohortMember(uint64 cohort, address owner) external view returns (CohortMember memory);
    function nameOf(address buyer) external view returns (string memory);
    function attested(uint64 listing, Snapshot calldata snapshot, address attester) external view returns (uint32);
    function priceOf(uint64 listing) external view returns (uint128);
    function creditOf(address account) external view returns (uint128);

    event MarketDeployed(Link link, address operator, address federation, bytes32[2] verifyingKeyHashes, bytes32[2] provingKeyHashes);
    event ListingCreated(Link link, uint64 listing, address owner, address relayer, Snapshot snapshot, uint128 basePrice, uint32 budget);
    event SnapshotPosted(Link link, uint64 listing, address by, Snapshot snapshot);
    event RelayerReplaced(Link link, uint64 listing, address by, address relayer);
    event ListingWithdrawn(Link link, uint64 listing, address by);
    event ConsentGranted(Link link, uint64 grant, uint64 listing, address by, Terms terms);
    event ConsentRevoked(Link link, uint64 grant, address by);
    event OrderOffered(Link link, uint64 order, address buyer, Offer offer, uint128 price, uint128 paid);
    event OrderApproved(Link link, uint64 order, address by);
    event OrderConfirmed(Link link, uint64 order, address by, bytes32 confirmation);
    event OrderSettled(Link link, uint64 order, address by, bytes32 key, bytes proof, uint128 ownerShare, uint128 fee);
    event OrderRefunded(Link link, uint64 order, address by, uint8 reason);
    event SubscriptionStarted(Link link, uint64 subscription, uint64 order, uint32 answers, uint32 period, uint128 each);
    event SubscriptionRenewed(Link link, uint64 subscription, uint64 order);
    event SubscriptionEnded(Link link, uint64 subscription, address by, uint128 refund);
    event CohortOffered(Link link, uint64 cohort, address by, CohortOffer offer, uint128 paid);
    event CohortKeyPosted(Link link, uint64 cohort, address by, bytes32 key);
    event MemberEnrolled(Link link, uint64 cohort, address by, uint64 grant, bytes32 report);
    event CohortTallied(Link link, uint64 cohort, address by, CohortTally tally);
    event MemberPaid(Link link, uint64 cohort, address by, address owner, uint32 index, bytes32[] siblings);
    event MemberReleased(Link link, uint64 cohort, address by, address owner);
    event CohortEnded(Link link, uint64 cohort, address by);
    event BuyerNamed(Link link, address by, address buyer, string name);
    event SnapshotAttested(Link link, uint64 listing, Snapshot snapshot, address attester, uint32 metrics);
    event CreditWithdrawn(Link link, address account, uint128 amount);

    error UnknownListing();
    error UnknownGrant();
    error UnknownOrder();
    error UnknownModel();
    error NotOwner();
    error NotRelayer();
    error NotBuyer();
    error InvalidSnapshot();
    error InvalidRelayer();
    error InvalidPrice();
    error InvalidBudget();
    error InvalidTerms();
    error InvalidQuery();
    error InvalidEpsilon();
    error InvalidDeadline();
    error InvalidReason();
    error InvalidVerifyingKey();
    error NotAFieldElement();
    error ExpiryInPast();
    error Delisted();
    error WrongBuyer();
    error GrantRevoked();
    error GrantExpired();
    error QueryKindNotGranted();
    error MetricNotGranted();
    error ModelNotGranted();
    error FeatureNotGranted();
    error ModelNotProvable();
    error WrongModelTerms();
    error PurposeNotGranted();
    error EpsilonAboveGrant();
    error SaleLimitReached();
    error BudgetExhausted();
    error StaleSnapshot();
    error WindowOutsideSnapshot();
    error Underpaid();
    error ApprovalRequired();
    error AlreadyApproved();
    error NotConfirmed();
    error AlreadyConfirmed();
    error AlreadySettled();
    error AlreadyRefunded();
    error DeadlinePassed();
    error DeadlineNotReached();
    error InvalidProof();
    error InvalidBatch();
    error NothingToWithdraw();
    error TransferFailed();
    error AmountTooLarge();
    error UnknownSubscription();
    error InvalidSubscription();
    error SubscriptionOver();
    error NotDue();
    error LastOrderUnconfirmed();
    error OtherQuestion();
    error NonceReused();
    error NotAParty();
    error NotOperator();
    error InvalidName();
    error NotRegistered();
    error OwnSnapshot();
    error NotAttested();
    error UnknownCohort();
    error InvalidCohort();
    error NotCohortAggregator();
    error InvalidCohortKey();
    error AlreadyPosted();
    error CohortKeysMissing();
    error AggregatorsNotGranted();
    error QualityTooLow();
    error EnrolmentClosed();
    error AlreadyEnrolled();
    error NotEnrolled();
    error TallyTooLarge();
    error NotAccepted();
    error CohortStillRuns();
    error CohortOver();
}
