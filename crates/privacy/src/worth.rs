//! Whether an answer tells more than a guess would, from public facts and the answer alone.
//!
//! - It tells *nothing* if its 95% interval holds all that the truth could be.
//! - It tells *little* if that interval is wider than the one that could be guessed. For a mean or a
//!   sum, a guess is good to two standard deviations of people's usual levels. For days or points it
//!   is good to a quarter of the most that they could be.

use twinmarket_protocol::{Epsilon, Figure, Query, Rule};

use crate::{Estimate, estimate::Scale};

/// How much an answer can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Worth {
    /// Its interval rules nothing out.
    Nothing,
    /// A guess would be as near.
    Little,
    /// It is better than a guess.
    Something,
}

/// What can be said, before it is drawn, of the answer to a question about days.
pub struct Prospect {
    figure: Figure,
    scale: Scale,
}

impl Prospect {
    /// `None` for a model's answer.
    pub fn of(query: Query, epsilon: Epsilon) -> Option<Self> {
        let figure = query.days()?;
        let scale = match query.aggregate() {
            Some(aggregate) => Scale::of_aggregate(aggregate, epsilon),
            None => Scale::of_figure(figure, epsilon),
        };
        Some(Self { figure, scale })
    }

    /// The error that 95% of answers stay within, if so many `days` have data. Only a mean's
    /// depends on that.
    pub fn error(&self, days: u32) -> f64 {
        self.scale.error(days)
    }

    /// How much the answer can tell, if so many `days` have data.
    pub fn worth(&self, days: u32) -> Worth {
        self.judge(self.error(days), days)
    }

    /// How much the answer that was drawn tells.
    pub fn worth_of(&self, estimate: Estimate) -> Worth {
        let days = self.figure.window().day_count();
        let (least, most) = self.scale.limits(days);
        let reach = match self.figure.rule() {
            _ if estimate.low <= least && most <= estimate.high => most - least,
            // Its interval stops at the bounds, so the longer side shows the noise.
            Rule::Mean(_) => (estimate.high - estimate.value).max(estimate.value - estimate.low),
            _ => self.error(days),
        };
        self.judge(reach, days)
    }

    fn judge(&self, error: f64, days: u32) -> Worth {
        let (least, most) = self.scale.limits(days);
        let of_a_level = 2.0 * f64::from(self.figure.measure().spread());
        let guess = match self.figure.rule() {
            Rule::Mean(_) => of_a_level.min((most - least) / 2.0),
            Rule::Sum(_) => (of_a_level * f64::from(days)).min((most - least) / 2.0),
            _ => (most - least) / 4.0,
        };
        Worth::of_error(error, most - least, guess)
    }
}

impl Worth {
    /// Of an answer with this error, whose truth lies in a range of `width`.
    pub(crate) fn of_error(error: f64, width: f64, guess: f64) -> Self {
        if error >= width {
            Self::Nothing
        } else if error >= guess {
            Self::Little
        } else {
            Self::Something
        }
    }
}
