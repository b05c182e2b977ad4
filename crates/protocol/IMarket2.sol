// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.24;

/// What a `market` contract whose `version()` is 2 has beside all of `IMarket`. Its `offer` also
/// takes figures, as further kinds of `Query`. docs/reference/contracts.md explains them.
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

    /// As `createListing`, with a budget for each calendar month and the largest one for life.
    function createMonthlyListing(address relayer, Snapshot calldata snapshot, uint128 basePrice, uint32 budgetPerMonth) external returns (uint64);
    /// Lists again what the caller has withdrawn from the predecessor, with its budget and history.
    function moveListing(uint64 previous, address relayer, Snapshot calldata snapshot, uint128 basePrice) external returns (uint64);
    function publishCoverage(uint64 listing, Coverage calldata coverage) external;

    /// Each of these gives zeros if there is none.
    function predecessor() external view returns (address);
    function movedTo(uint64 previous) external view returns (uint64);
    function coverageOf(uint64 listing) external view returns (Coverage memory);
    function budgetPerMonth(uint64 listing) external view returns (uint32);
    /// The ε that is spent or reserved in each month, from January.
    function usedInYear(uint64 listing, uint32 year) external view returns (uint32[12] memory);

    /// Follows `MarketDeployed`.
    event MarketSucceeds(Link link, address predecessor);
    /// Each of these two follows `ListingCreated`.
    event BudgetMadeMonthly(Link link, uint64 listing, uint32 budgetPerMonth);
    event ListingMoved(Link link, uint64 listing, uint64 previous, uint32 spent, uint32 sales, uint32 aborts);
    event CoveragePublished(Link link, uint64 listing, address by, Coverage coverage);

    error ReversedClamp();
    error OutsideRange();
    error TiersOutOfOrder();
    error InvalidTiers();
    error MonthExhausted();
    error InvalidCoverage();
    error NoPredecessor();
    error StillListed();
    error AlreadyMoved();
}
