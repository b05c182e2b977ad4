//! Escrow and credits. Money is credited first and paid by a call of its own, so that an account
//! which rejects a payment can block nobody's sale or refund.

use twinmarket_common::host;
use twinmarket_protocol::{Address, Amount, Event, Refusal};

use crate::books::Books;

fn sum(first: Amount, second: Amount) -> Result<Amount, Refusal> {
    first.checked_add(second).ok_or(Refusal::AmountTooLarge)
}

fn difference(total: Amount, part: Amount) -> Result<Amount, Refusal> {
    total.checked_sub(part).ok_or(Refusal::AmountTooLarge)
}

impl Books {
    pub fn credit_of(&self, account: Address) -> Amount {
        self.credits.get(account).unwrap_or_default()
    }

    /// Takes money that has just arrived into escrow.
    pub fn hold(&mut self, amount: Amount) -> Result<(), Refusal> {
        self.status.escrowed = sum(self.status.escrowed, amount)?;
        Ok(())
    }

    /// Takes money out of escrow, for the caller to place again.
    pub fn unhold(&mut self, amount: Amount) -> Result<(), Refusal> {
        self.status.escrowed = difference(self.status.escrowed, amount)?;
        Ok(())
    }

    /// Moves money from escrow to an account's credit.
    pub fn release(&mut self, account: Address, amount: Amount) -> Result<(), Refusal> {
        self.unhold(amount)?;
        self.credit(account, amount)
    }

    pub fn credit(&mut self, account: Address, amount: Amount) -> Result<(), Refusal> {
        if amount > Amount::ZERO {
            self.credits.insert(account, &sum(self.credit_of(account), amount)?);
            self.status.credited = sum(self.status.credited, amount)?;
        }
        Ok(())
    }

    pub fn withdraw(&mut self, account: Address) -> Result<(), Refusal> {
        let amount = self.credits.get(account).ok_or(Refusal::NothingToWithdraw)?;

        self.credits.remove(account);
        self.status.credited = difference(self.status.credited, amount)?;

        self.log(Event::Withdrawn { account, amount });

        host::pay(account, amount)
    }
}
