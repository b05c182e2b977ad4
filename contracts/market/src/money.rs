//! Keeping count of escrow and credits.

use twinmarket_protocol::{Address, Amount, Refusal};

use crate::books::Books;

fn sum(first: Amount, second: Amount) -> Result<Amount, Refusal> {
    first.checked_add(second).ok_or(Refusal::AmountTooLarge)
}

fn difference(total: Amount, part: Amount) -> Result<Amount, Refusal> {
    total.checked_sub(part).ok_or(Refusal::AmountTooLarge)
}

impl Books {
    pub fn credit(&self, account: Address) -> Amount {
        if account == self.status.operator {
            return self.operator_credit;
        }
        self.credits.get(account).unwrap_or_default()
    }

    fn set_credit(&mut self, account: Address, amount: Amount) {
        if account == self.status.operator {
            self.operator_credit = amount;
        } else if amount == Amount::ZERO {
            self.credits.remove(account);
        } else {
            self.credits.insert(account, &amount);
        }
    }

    /// Takes money that has just arrived into escrow. All that the contract owes must fit one
    /// number, so that no later settlement or refund can overflow.
    pub fn hold(&mut self, amount: Amount) -> Result<(), Refusal> {
        self.status.escrowed = sum(self.status.escrowed, amount)?;
        sum(self.status.escrowed, self.status.credited).map(drop)
    }

    /// Takes money out of escrow, for the caller to place again.
    pub fn unhold(&mut self, amount: Amount) -> Result<(), Refusal> {
        self.status.escrowed = difference(self.status.escrowed, amount)?;
        Ok(())
    }

    /// Moves money from escrow to an account's credit.
    pub fn release(&mut self, account: Address, amount: Amount) -> Result<(), Refusal> {
        if amount > Amount::ZERO {
            self.unhold(amount)?;
            self.set_credit(account, sum(self.credit(account), amount)?);
            self.status.credited = sum(self.status.credited, amount)?;
        }
        Ok(())
    }

    /// Takes an account's whole credit, which is `amount`, off the books.
    pub fn strike_out(&mut self, account: Address, amount: Amount) -> Result<(), Refusal> {
        self.set_credit(account, Amount::ZERO);
        self.status.credited = difference(self.status.credited, amount)?;
        Ok(())
    }
}
