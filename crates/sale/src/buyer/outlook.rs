//! What a buyer can count on before paying: how many days have data, and so how much the answer tells.

use twinmarket_privacy::{Prospect, Worth};
use twinmarket_protocol::{Clamp, Coverage, Epsilon, Figure, Query, Rule, Window};

/// How much the answer to a question about days can tell.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Outlook {
    /// The listing's floor for the measure, if it has published one.
    pub floor: Option<u32>,
    /// How many days of the window are counted on to have data: the floor less the snapshot's other
    /// days, or with no floor all of them.
    pub days: u32,
    /// The error that 95 answers in 100 stay within, if they do.
    pub error: f64,
    /// The same if every day of the window has data.
    pub error_if_full: f64,
    /// How the first compares with a guess.
    pub worth: Worth,
    /// A clamp that holds most people's days, and the error with it.
    pub suggestion: Option<(Clamp, f64)>,
}

impl Outlook {
    /// For `query` on a snapshot of `range`; `None` for a model's answer.
    pub(super) fn of(
        query: Query,
        epsilon: Epsilon,
        range: Window,
        coverage: Coverage,
    ) -> Option<Self> {
        let (figure, prospect) = query.days().zip(Prospect::of(query, epsilon))?;
        let (floor, asked) = (coverage.floor(figure.measure()), figure.window().day_count());
        let days = floor.map_or(asked, |floor| floor.saturating_sub(range.day_count() - asked));
        let judged_on = match (floor, figure.rule()) {
            (None, _) | (_, Rule::Mean(_)) => days,
            // A total's noise is the same however many have data, and an empty day is part of its answer.
            (Some(floor), _) => floor.min(asked),
        };
        let suggestion = clamped(figure).filter(|_| query.aggregate().is_none()).and_then(|it| {
            Some((it.bounds(), Prospect::of(Query::Figure(it), epsilon)?.error(days)))
        });
        Some(Self {
            floor,
            days,
            error: prospect.error(days),
            error_if_full: prospect.error(asked),
            worth: prospect.worth(judged_on),
            suggestion,
        })
    }
}

fn clamped(figure: Figure) -> Option<Figure> {
    let usual = Some(figure.measure().usual()?);
    let rule = match figure.rule() {
        Rule::Mean(None) => Rule::Mean(usual),
        Rule::Sum(None) => Rule::Sum(usual),
        _ => return None,
    };
    Figure::new(figure.measure(), rule, figure.window()).ok()
}
