// SPDX-License-Identifier: Apache-2.0
pragma solidity ^0.8.24;

/// The interface of twinmarket's `federation` contract. docs/explanation/training.md explains it. ε
/// is in hundredths, ρ in billionths, times are Unix seconds, and hashes are Keccak-256.
interface IFederation {
    /// With zero `aggregators` the rounds are run elsewhere and only recorded here. With a zero
    /// `epsilon` there is no privacy guarantee.
    struct Plan {
        address[2] aggregators;
        bytes32 settings;
        uint32 features;
        uint32 rounds;
        uint32 minReports;
        uint32 roundSeconds;
        bool openToAll;
        uint32 epsilon;
        uint8 deltaExponent;
        uint64 rhoPerRound;
    }

    struct Federation {
        address coordinator;
        Plan plan;
        bytes32[2] keys;
        uint32 members;
        uint32 round;
        uint32 released;
        uint32 completed;
        uint64 rhoSpent;
        bytes32 model;
        bool finished;
        uint32 registered;
    }

    /// Each round number is 0 until the thing has happened.
    struct Member {
        bool invited;
        uint32 firstRound;
        uint32 absentFrom;
    }

    /// A zero `list` stands for no tally.
    struct Tally {
        bytes32 root;
        uint32 count;
        bytes32 list;
        bytes32 share;
    }

    struct Round {
        uint8 state;
        uint32 step;
        uint32 members;
        uint64 deadline;
        bytes32 modelIn;
        Tally[2] tallies;
        bytes32 modelOut;
    }

    struct RegisteredModel {
        uint64 federation;
        bytes32 hash;
        uint32 features;
        bytes32 commitment;
    }

    struct Totals {
        uint64 federations;
        uint32 models;
        uint64 logEntries;
        uint64 logBlock;
        bytes32 logHash;
    }

    /// An event's place in the log, its federation and its sender.
    struct Head {
        uint64 sequence;
        uint64 previousBlock;
        uint64 time;
        uint64 federation;
        address by;
    }

    function create(Plan calldata plan, bytes32 model) external returns (uint64);
    function postKey(uint64 federation, bytes32 key) external;
    function invite(uint64 federation, address account) external;
    function join(uint64 federation) external;
    function remove(uint64 federation, address account) external;

    function openRound(uint64 federation, uint32 round) external;
    function postTally(uint64 federation, uint32 round, Tally calldata tally) external;
    function completeRound(uint64 federation, uint32 round, bytes32 model) external;
    function abandonRound(uint64 federation, uint32 round) external;
    function finish(uint64 federation, bytes32 commitment) external;

    function version() external view returns (uint32);
    function clock() external view returns (uint64);
    function totals() external view returns (Totals memory);
    function getFederation(uint64 federation) external view returns (Federation memory);
    function getMember(uint64 federation, address account) external view returns (Member memory);
    function getRound(uint64 federation, uint32 round) external view returns (Round memory);
    function getModel(uint32 model) external view returns (RegisteredModel memory);

    event FederationCreated(Head head, Plan plan, bytes32 model);
    event KeyPosted(Head head, bytes32 key);
    event MemberInvited(Head head, address account);
    event MemberJoined(Head head);
    event MemberRemoved(Head head, address account);
    event RoundOpened(Head head, uint32 round);
    event TallyPosted(Head head, uint32 round, Tally tally);
    event RoundCompleted(Head head, uint32 round, bytes32 model);
    event RoundAbandoned(Head head, uint32 round);
    event FederationFinished(Head head, bytes32 commitment);

    error UnknownFederation();
    error UnknownRound();
    error UnknownModel();
    error NotCoordinator();
    error NotAggregator();
    error NotInvited();
    error NotMember();
    error InvalidPlan();
    error InvalidKey();
    error InvalidTally();
    error NotAFieldElement();
    error AlreadyInvited();
    error AlreadyJoined();
    error KeyAlreadyPosted();
    error TallyAlreadyPosted();
    error RecordedOnly();
    error AggregatorsNotReady();
    error TooFewMembers();
    error AllRoundsSpent();
    error WrongRound();
    error RoundStillOpen();
    error RoundClosed();
    error RoundNotReleased();
    error RoundNotOverdue();
    error AlreadyFinished();
}
