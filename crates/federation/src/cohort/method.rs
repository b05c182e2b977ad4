//! The two ways in which a cohort's answer is made: a table's, and that of the first generation.

use twinmarket_aggregation::{Scheme, Sum};
use twinmarket_privacy::{CohortMechanism, Person, Row, TableMechanism};
use twinmarket_protocol::cohort::{Offer, Roll, Summary};

use crate::Error;

#[derive(Clone)]
pub(super) enum Method {
    Laplace(TableMechanism),
    Gaussian(CohortMechanism, Summary),
}

impl Method {
    pub fn of(offer: &Offer, roll: &Roll) -> Self {
        match roll.table.clone() {
            Some(table) => Self::Laplace(TableMechanism::new(table, offer.epsilon)),
            None => Self::Gaussian(
                CohortMechanism::new(offer.question, offer.epsilon),
                offer.question.summary,
            ),
        }
    }

    pub fn scheme(&self) -> Result<Scheme, Error> {
        Ok(match self {
            Self::Laplace(mechanism) => {
                Scheme::with_total(mechanism.shape().0, mechanism.shape().1)
            }
            Self::Gaussian(mechanism, _) => Scheme::new(mechanism.shape().0, mechanism.shape().1),
        }?)
    }

    pub fn encode(&self, person: &Person) -> Vec<i64> {
        match self {
            Self::Laplace(mechanism) => mechanism.encode(person),
            Self::Gaussian(mechanism, _) => mechanism.encode(person.value),
        }
    }

    /// One aggregator's share, with all the noise that ε needs.
    pub fn release(&self, mut sum: Sum) -> Result<Vec<u8>, Error> {
        Ok(match self {
            Self::Laplace(mechanism) => {
                if mechanism.is_centred() {
                    sum.take_differences_and_sums();
                }
                let (numerator, denominator) = mechanism.scale();
                sum.release_with_laplace(numerator, denominator)
            }
            Self::Gaussian(mechanism, _) => sum.release(mechanism.sigma()),
        }?)
    }

    pub fn rows(&self, totals: &[i64], size: u32) -> Vec<Row> {
        match self {
            Self::Laplace(mechanism) => mechanism.estimate(totals, size),
            Self::Gaussian(mechanism, summary) => {
                let edges = mechanism.edges();
                let figures =
                    mechanism.estimate(totals, size).into_iter().zip(edges.array_windows());
                let rows = figures.map(|(estimate, &bin)| {
                    let bin = (*summary == Summary::Histogram).then_some(bin);
                    Row::of_all(
                        bin,
                        (*summary != Summary::Mean).then_some(estimate.value),
                        estimate,
                    )
                });
                rows.collect()
            }
        }
    }
}
