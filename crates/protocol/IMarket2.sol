// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.24;

/// What a `market` contract whose `version()` is 2 has beside all of `IMarket`. Its `offer` also
/// takes figures, as further kinds of `Query`; of their `nonce`, only the last 8 bytes count. A set of
/// metrics may have any of its 32 bits, as later clients can know more metrics.
/// docs/reference/contracts.md explains them.
interface IMarket2 {
    /// As in `IMarket`.
    struct Snapshot {
        bytes32 commitment;
        uint32 firstDay;
        uint32 lastDay;
        uint8 quality;
    }

    /// As in `IMarket`.
    struct Link {
        uint64 sequence;
        uint64 previousBlock;
        uint64 time;
    }

    /// `floors` has four bits for each metric. Believe it only if it hashes, with `root` and the
    /// range, to the snapshot's commitment.
    struct Coverage {
        uint128 floors;
        bytes32 root;
    }

    /// As in `IMarket`.
    struct CohortQuestion {
        uint8 summary;
        uint8 bins;
        uint8 metric;
        uint32 firstDay;
        uint32 lastDay;
    }

    /// As in `IMarket`.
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

    /// `column` and its `terms` are 1: a mean, with none or a clamp's two ends; 2: a count, with
    /// none; 3 and 4: the share with at least, or at most, one; 5: a histogram, with its number of
    /// equal bins; 6: a histogram, with its edges. Empty edges and a zero attester stand for none.
    struct Table {
        uint8 metric;
        uint8 column;
        int32[] terms;
        bool bySex;
        int32[] ageEdges;
        uint8 bandMetric;
        int32[] bandEdges;
        address attester;
    }

    /// `waiting` have a seat and have not reported. `table.column` is 0 if there is no table.
    struct Roll {
        Table table;
        uint32 waiting;
    }

    /// As `createListing`, with a budget for each calendar month and the largest one for life.
    function createMonthlyListing(address relayer, Snapshot calldata snapshot, uint128 basePrice, uint32 budgetPerMonth) external returns (uint64);
    /// Lists again what the caller has withdrawn from the predecessor, with its budget and history.
    function moveListing(uint64 previous, address relayer, Snapshot calldata snapshot, uint128 basePrice) external returns (uint64);
    function publishCoverage(uint64 listing, Coverage calldata coverage) external;
    /// As `offerCohort`. The question's `summary` is 3, its `bins` 1 and its `metric` 0.
    function offerTable(CohortOffer calldata offer, Table calldata table) external payable returns (uint64);
    /// Holds a place in any cohort. `enrol` follows once `minSize` places are held.
    function takeSeat(uint64 cohort, uint64 grant) external;

    /// Each of these gives zeros if there is none.
    function predecessor() external view returns (address);
    function movedTo(uint64 previous) external view returns (uint64);
    function coverageOf(uint64 listing) external view returns (Coverage memory);
    function budgetPerMonth(uint64 listing) external view returns (uint32);
    /// The ε that is spent or reserved in each month, from January.
    function usedInYear(uint64 listing, uint32 year) external view returns (uint32[12] memory);
    function rollOf(uint64 cohort) external view returns (Roll memory);
    /// The first day that a place reads, and how many. It is kept until its owner reports, and
    /// after that only on a listing with a budget for each month.
    function seatOf(uint64 cohort, address owner) external view returns (uint32[2] memory);

    /// Follows `MarketDeployed`.
    event MarketSucceeds(Link link, address predecessor);
    /// Each of these two follows `ListingCreated`.
    event BudgetMadeMonthly(Link link, uint64 listing, uint32 budgetPerMonth);
    event ListingMoved(Link link, uint64 listing, uint64 previous, uint32 spent, uint32 sales, uint32 aborts);
    event CoveragePublished(Link link, uint64 listing, address by, Coverage coverage);
    /// Follows `CohortOffered`.
    event TableAsked(Link link, uint64 cohort, Table table);
    event SeatTaken(Link link, uint64 cohort, address by, uint64 grant);

    error ReversedClamp();
    error OutsideRange();
    error TiersOutOfOrder();
    error InvalidTiers();
    error MonthExhausted();
    error InvalidCoverage();
    error NoPredecessor();
    error StillListed();
    error AlreadyMoved();
    error EdgesOutOfOrder();
    error TableTooLarge();
    error NotSeated();
    error TooFewSeats();
}
