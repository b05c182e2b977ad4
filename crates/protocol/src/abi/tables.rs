//! A cohort's table and roll, to and from the interface's structs.

use alloc::{vec, vec::Vec};

use super::{IMarket, IMarket2 as sol};
use crate::{
    Address, Clamp, Coded, Measure, Refusal,
    cohort::{Column, Offer, Roll, Table},
};

const NONE: u8 = 0;
const MEAN: u8 = 1;
const COUNT: u8 = 2;
const AT_LEAST: u8 = 3;
const AT_MOST: u8 = 4;
const BINS: u8 = 5;
const EDGES: u8 = 6;

impl From<Table> for sol::Table {
    fn from(table: Table) -> Self {
        let (column, terms) = match table.column {
            Column::Mean(None) => (MEAN, Vec::new()),
            Column::Mean(Some(Clamp { low, high })) => (MEAN, vec![low, high]),
            Column::Count => (COUNT, Vec::new()),
            Column::AtLeast(least) => (AT_LEAST, vec![least]),
            Column::AtMost(most) => (AT_MOST, vec![most]),
            Column::Bins(bins) => (BINS, vec![bins.into()]),
            Column::Edges(edges) => (EDGES, edges),
        };
        let (banded, edges) = table.by_measure.unwrap_or((Measure::STEPS, Vec::new()));
        Self {
            metric: table.measure.code(),
            column,
            terms,
            bySex: table.by_sex,
            ageEdges: table.by_age,
            bandMetric: banded.code(),
            bandEdges: edges,
            attester: table.attester.unwrap_or(Address::ZERO).into(),
        }
    }
}

impl TryFrom<sol::Table> for Table {
    type Error = Refusal;

    fn try_from(raw: sol::Table) -> Result<Self, Refusal> {
        let column = match (raw.column, &raw.terms[..]) {
            (MEAN, []) => Column::Mean(None),
            (MEAN, &[low, high]) => Column::Mean(Some(Clamp { low, high })),
            (COUNT, []) => Column::Count,
            (AT_LEAST, &[least]) => Column::AtLeast(least),
            (AT_MOST, &[most]) => Column::AtMost(most),
            (BINS, &[bins]) => Column::Bins(bins.try_into().or(Err(Refusal::InvalidCohort))?),
            (EDGES, _) => Column::Edges(raw.terms),
            _ => return Err(Refusal::InvalidQuery),
        };
        let measure = |code| Measure::from_code(code).ok_or(Refusal::InvalidQuery);
        let banded = measure(raw.bandMetric)?;
        let table = Self {
            measure: measure(raw.metric)?,
            column,
            by_sex: raw.bySex,
            by_age: raw.ageEdges,
            by_measure: (!raw.bandEdges.is_empty()).then_some((banded, raw.bandEdges)),
            attester: Some(raw.attester.into()).filter(|it| *it != Address::ZERO),
        };
        table.validate().map(|()| table)
    }
}

impl From<Roll> for sol::Roll {
    fn from(Roll { table, waiting }: Roll) -> Self {
        let is_table = table.is_some();
        let mut table =
            sol::Table::from(table.unwrap_or(Table::new(Measure::STEPS, Column::Count)));
        if !is_table {
            table.column = NONE;
        }
        Self { table, waiting }
    }
}

impl TryFrom<sol::Roll> for Roll {
    type Error = Refusal;

    fn try_from(raw: sol::Roll) -> Result<Self, Refusal> {
        let table = (raw.table.column != NONE).then(|| raw.table.try_into()).transpose()?;
        Ok(Self { table, waiting: raw.waiting })
    }
}

impl From<Offer> for sol::CohortOffer {
    fn from(offer: Offer) -> Self {
        let raw = IMarket::CohortOffer::from(offer);
        let IMarket::CohortQuestion { summary, bins, metric, firstDay, lastDay } = raw.question;
        Self {
            question: sol::CohortQuestion { summary, bins, metric, firstDay, lastDay },
            epsilon: raw.epsilon,
            purpose: raw.purpose,
            price: raw.price,
            minSize: raw.minSize,
            maxSize: raw.maxSize,
            minQuality: raw.minQuality,
            aggregators: raw.aggregators,
            buyerKey: raw.buyerKey,
            closes: raw.closes,
            deadline: raw.deadline,
        }
    }
}
