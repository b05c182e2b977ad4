//! Paying out. Money is credited first and paid by a call of its own, so that an account which
//! rejects a payment can block nobody's sale or refund.

use super::books::Books;
use crate::{Address, Amount, Event, Refusal, refusal::require};

/// Strikes out what an account is owed, at anyone's wish, and gives the amount to send it.
pub fn withdraw(books: &mut impl Books, account: Address) -> Result<Amount, Refusal> {
    let amount = books.logged_amount(books.credit_of(account));
    books.obey(require(amount > Amount::ZERO, Refusal::NothingToWithdraw))?;

    books.clear_credit(account, amount)?;

    books.log(Event::Withdrawn { account, amount });
    Ok(amount)
}
