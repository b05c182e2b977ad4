//! What each action needs, and what it changes.

use super::{Action, Change, Federation, Member, Plan, Round, RoundState, Tally};
use crate::{
    Address, FederationId, ModelId, ModelTerms, Refusal, RegisteredModel, Scalar, Timestamp,
    refusal::require,
};

/// Where federations, members, rounds and models are kept.
pub trait Books {
    /// A federation, if there is one with this number.
    fn federation(&self, id: FederationId) -> Option<Federation>;
    /// An account's standing, which is the default for a stranger.
    fn member(&self, id: FederationId, account: Address) -> Member;
    /// A round, if it has been opened.
    fn round(&self, id: FederationId, number: u32) -> Option<Round>;
    /// The number that the next federation takes.
    fn next_federation(&self) -> FederationId;

    /// Stores a federation, new or changed.
    fn put_federation(&mut self, id: FederationId, federation: &Federation);
    /// Stores an account's standing.
    fn put_member(&mut self, id: FederationId, account: Address, member: &Member);
    /// Stores a round.
    fn put_round(&mut self, id: FederationId, number: u32, round: &Round);
    /// Adds a model to the registry, and gives its number.
    fn register(&mut self, model: &RegisteredModel) -> ModelId;
}

impl Change {
    /// Makes the change at the time `now`, or refuses and changes nothing.
    pub fn apply(&self, books: &mut impl Books, now: Timestamp) -> Result<(), Refusal> {
        let (id, by) = (self.federation, self.by);
        let federation = match self.action {
            Action::Create { plan, model } => {
                require(id == books.next_federation(), Refusal::UnknownFederation)?;
                create(by, plan, model)?
            }
            _ => books.federation(id).ok_or(Refusal::UnknownFederation)?,
        };
        require(!federation.finished, Refusal::AlreadyFinished)?;

        let mut call = Call { books, id, by, now, federation };
        match self.action {
            Action::Create { .. } => {}
            Action::PostKey { key } => call.post_key(key)?,
            Action::Invite { account } => call.invite(account)?,
            Action::Join => call.join()?,
            Action::Remove { account } => call.remove(account)?,
            Action::OpenRound { round } => call.open_round(round)?,
            Action::PostTally { round, tally } => call.post_tally(round, tally)?,
            Action::CompleteRound { round, model } => call.complete_round(round, model)?,
            Action::AbandonRound { round } => call.abandon_round(round)?,
            Action::Finish { commitment } => call.finish(commitment)?,
        }
        call.books.put_federation(id, &call.federation);
        Ok(())
    }
}

fn create(coordinator: Address, plan: Plan, model: [u8; 32]) -> Result<Federation, Refusal> {
    plan.validate()?;
    Ok(Federation {
        coordinator,
        plan,
        keys: [None; 2],
        members: 0,
        round: 0,
        released: 0,
        completed: 0,
        model,
        finished: false,
        registered: None,
    })
}

struct Call<'a, B> {
    books: &'a mut B,
    id: FederationId,
    by: Address,
    now: Timestamp,
    federation: Federation,
}

impl<B: Books> Call<'_, B> {
    /// A key is posted once, so no report is ever sealed to one that a participant has not seen.
    fn post_key(&mut self, key: [u8; 32]) -> Result<(), Refusal> {
        let index = self.federation.plan.aggregator_index(self.by).ok_or(Refusal::NotAggregator)?;
        require(self.federation.keys[index].is_none(), Refusal::KeyAlreadyPosted)?;
        require(key != [0; 32] && !self.federation.keys.contains(&Some(key)), Refusal::InvalidKey)?;

        self.federation.keys[index] = Some(key);
        Ok(())
    }

    fn invite(&mut self, account: Address) -> Result<(), Refusal> {
        self.check_coordinator()?;
        let member = self.member(account)?;
        require(!member.invited, Refusal::AlreadyInvited)?;

        self.books.put_member(self.id, account, &Member { invited: true, ..member });
        Ok(())
    }

    fn join(&mut self) -> Result<(), Refusal> {
        let member = self.member(self.by)?;
        require(member.invited || self.federation.plan.open_to_all, Refusal::NotInvited)?;
        require(member.first_round.or(member.absent_from).is_none(), Refusal::AlreadyJoined)?;

        let first_round = Some(self.next_round());
        self.books.put_member(self.id, self.by, &Member { first_round, ..member });
        self.federation.members = self.federation.members.saturating_add(1);
        Ok(())
    }

    fn remove(&mut self, account: Address) -> Result<(), Refusal> {
        if account != self.by {
            self.check_coordinator()?;
        }
        let member = self.member(account)?;
        let is_invitee = member.invited && member.absent_from.is_none();
        require(member.is_enrolled() || is_invitee, Refusal::NotMember)?;

        let absent_from = Some(self.next_round());
        self.books.put_member(self.id, account, &Member { absent_from, ..member });
        self.federation.members =
            self.federation.members.saturating_sub(member.is_enrolled().into());
        Ok(())
    }

    fn open_round(&mut self, number: u32) -> Result<(), Refusal> {
        self.check_coordinator()?;
        require(number == self.next_round(), Refusal::WrongRound)?;
        self.check_between_rounds()?;
        self.federation.check_ready()?;

        let round = Round {
            state: RoundState::Collecting,
            step: self.federation.completed,
            members: self.federation.members,
            deadline: self.now.plus(self.federation.plan.round_seconds.into()),
            model_in: self.federation.model,
            tallies: [None; 2],
            model_out: None,
        };
        self.books.put_round(self.id, number, &round);
        self.federation.round = number;
        Ok(())
    }

    /// Privacy counts as spent from the moment that both aggregators are free to reveal.
    fn post_tally(&mut self, number: u32, tally: Tally) -> Result<(), Refusal> {
        let plan = self.federation.plan;
        let has_aggregators = plan.aggregators.is_some();
        let index = if has_aggregators {
            plan.aggregator_index(self.by).ok_or(Refusal::NotAggregator)?
        } else {
            self.check_coordinator().map(|()| 0)?
        };
        let mut round = self.round(number)?;
        require(round.tallies[index].is_none(), Refusal::TallyAlreadyPosted)?;
        require(round.state == RoundState::Collecting, Refusal::RoundClosed)?;
        let is_enough = tally.count >= plan.min_reports;
        let needs_share = is_enough && has_aggregators;
        require(!has_aggregators || tally.count <= round.members, Refusal::InvalidTally)?;
        require(tally.list != [0; 32], Refusal::InvalidTally)?;
        require((tally.share != [0; 32]) == needs_share, Refusal::InvalidTally)?;

        round.tallies[index] = Some(tally);
        round.state = match round.tallies {
            _ if !is_enough => RoundState::Failed,
            _ if !has_aggregators => RoundState::Released,
            [Some(a), Some(b)] if (a.root, a.count) == (b.root, b.count) => RoundState::Released,
            [Some(_), Some(_)] => RoundState::Failed,
            _ => RoundState::Collecting,
        };
        if round.state == RoundState::Released {
            self.federation.released = self.federation.released.saturating_add(1);
        }
        self.books.put_round(self.id, number, &round);
        Ok(())
    }

    fn complete_round(&mut self, number: u32, model: [u8; 32]) -> Result<(), Refusal> {
        self.check_coordinator()?;
        let round = self.open(number)?;
        require(round.state == RoundState::Released, Refusal::RoundNotReleased)?;

        let completed = Round { state: RoundState::Completed, model_out: Some(model), ..round };
        self.books.put_round(self.id, number, &completed);
        self.federation.model = model;
        self.federation.completed = self.federation.completed.saturating_add(1);
        Ok(())
    }

    fn abandon_round(&mut self, number: u32) -> Result<(), Refusal> {
        self.check_coordinator()?;
        let round = self.open(number)?;
        // In a round that is run elsewhere, nobody else has a step that could be cut short.
        let plan = &self.federation.plan;
        require(
            plan.aggregators.is_none() || round.is_overdue(plan, self.now),
            Refusal::RoundNotOverdue,
        )?;

        let was_released = round.state == RoundState::Released;
        let state = if was_released { RoundState::Abandoned } else { RoundState::Failed };
        self.books.put_round(self.id, number, &Round { state, ..round });
        Ok(())
    }

    fn finish(&mut self, commitment: Scalar) -> Result<(), Refusal> {
        self.check_coordinator()?;
        self.check_between_rounds()?;
        let Federation { plan, model: hash, completed, .. } = self.federation;
        require(plan.aggregators.is_some() || commitment == Scalar::ZERO, Refusal::RecordedOnly)?;

        if completed > 0 {
            let terms = ModelTerms { features: plan.features, commitment };
            let model = RegisteredModel { federation: self.id, hash, terms };
            self.federation.registered = Some(self.books.register(&model));
        }
        self.federation.finished = true;
        Ok(())
    }

    fn check_coordinator(&self) -> Result<(), Refusal> {
        require(self.by == self.federation.coordinator, Refusal::NotCoordinator)
    }

    fn check_between_rounds(&self) -> Result<(), Refusal> {
        let latest = self.books.round(self.id, self.federation.round);
        require(latest.is_none_or(|round| !round.state.is_open()), Refusal::RoundStillOpen)
    }

    fn next_round(&self) -> u32 {
        self.federation.round.saturating_add(1)
    }

    fn member(&self, account: Address) -> Result<Member, Refusal> {
        require(self.federation.plan.aggregators.is_some(), Refusal::RecordedOnly)?;
        Ok(self.books.member(self.id, account))
    }

    fn round(&self, number: u32) -> Result<Round, Refusal> {
        self.books.round(self.id, number).ok_or(Refusal::UnknownRound)
    }

    /// A round that has not ended. One that has can never change.
    fn open(&self, number: u32) -> Result<Round, Refusal> {
        Some(self.round(number)?).filter(|round| round.state.is_open()).ok_or(Refusal::RoundClosed)
    }
}
