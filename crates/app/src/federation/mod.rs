//! Training a model across sites and twins, with no one seeing their data.

mod coordinating;
mod joining;
mod recording;
mod simulating;
mod status;
mod table;
mod work;

pub use twinmarket_federation::{Config, Privacy, Reason, Rejection, Step};

pub use self::{
    coordinating::{Invited, Removed, read_config},
    joining::{Joined, Left, Participation},
    recording::RecordedRound,
    simulating::Simulated,
    status::{FederationInfo, FederationState, FederationStatus, Inclusion, PastRound, RoundInfo},
    table::Table,
    work::{RejectedReport, StepDetail, StepInfo, Worked},
};
