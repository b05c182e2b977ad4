//! The root-mean-square error of one answer at ε = 1, over the people of LifeSnaps.
//!
//! `cargo xtask bench accuracy [DRAWS]`. Each answer is locked and unlocked as in a sale, by the
//! first generation's mechanism and by today's, and OpenDP answers about the same days.
//! docs/reference/performance.md has the latest figures.

mod shared;

use std::{env, fs, path::Path, thread};

use anyhow::{Context, Result, anyhow, ensure};
use rand::{Rng, rngs::OsRng};
use serde_json::json;
use twinmarket_privacy::{estimate, estimate_figure};
use twinmarket_proofs::Opening;
use twinmarket_protocol::{
    Clamp, Day, Epsilon, Figure, FigureRequest, Measure, Request, Rule, Scalar, Set, Window,
};
use twinmarket_twin::{ImportOptions, Timeline, Twin};
use twinmarket_vault::Vault;

use crate::shared::process;

const PEOPLE: u32 = 71;
/// For each person. With 71 people, chance moves a figure by about 1.3%.
const DRAWS: usize = 100;

const FOR_STEPS: Rule = Rule::Mean(Some(Clamp { low: 0, high: 25_000 }));
const FOR_PULSE: Rule = Rule::Mean(Some(Clamp { low: 45, high: 90 }));
/// A question, its days, and the error that it aims for.
const CASES: [(Measure, Rule, u32, f64); 7] = [
    (Measure::STEPS, Rule::Mean(None), 30, 2_185.0),
    (Measure::STEPS, FOR_STEPS, 30, 1_307.0),
    (Measure::STEPS, Rule::Mean(None), 190, 346.0),
    (Measure::STEPS, FOR_STEPS, 190, 216.0),
    (Measure::RESTING_HEART_RATE, Rule::Mean(None), 190, 0.78),
    (Measure::RESTING_HEART_RATE, FOR_PULSE, 190, 0.35),
    (Measure::STEPS, Rule::AtLeast(7_000), 30, 1.35),
];

fn main() -> Result<()> {
    let draws = shared::arguments().next().map_or(Ok(DRAWS), |draws| draws.parse())?;
    let data = env::var_os("TWINMARKET_PUBLIC_DATA").context("set TWINMARKET_PUBLIC_DATA")?;
    let dir = tempfile::tempdir()?;
    let twins = import(&Path::new(&data).join("cohort/lifesnaps_daily.csv"), dir.path())?;

    println!(
        "{:>6} {:>9} {:>9} {:>9} {:>7}  question",
        "people", "first", "OpenDP", "today", "of aim"
    );
    for (measure, rule, days, aim) in CASES {
        let window = Window::new(Day::MIN, Day::from_number(days - 1).context("a day")?);
        let figure = Figure::new(measure, rule, window.context("a window")?)?;
        let people = twins.iter().filter_map(|twin| days_of(twin, figure)).collect();
        let case = Case { figure, people, draws };

        let (today, first) = thread::scope(|scope| {
            let today = scope.spawn(|| case.error(Case::by_today));
            let first = figure.aggregate().map(|_| case.error(Case::by_first_generation));
            (today.join(), first.transpose())
        });
        let today = today.map_err(|_| anyhow!("a thread panicked"))??;
        let first = first?.map_or("-".to_owned(), |error| format!("{error:.2}"));
        let (people, opendp) = (case.people.len(), case.opendp_error(dir.path())?);
        let share = today / aim;
        println!("{people:>6} {first:>9} {opendp:>9.2} {today:>9.2} {share:>7.2}  {figure}");
    }
    Ok(())
}

fn import(table: &Path, dir: &Path) -> Result<Vec<Timeline>> {
    let vault = Vault::ephemeral(dir);
    let import_one = |person: u32| {
        let twin = Twin::new(vault.child(&format!("person-{person}"))?);
        let mut options = ImportOptions::default();
        options.person = Some(person.to_string());
        twin.import(&[table.to_owned()], &options, &mut |_, _| {})?;
        Ok(twin.timeline()?)
    };
    (1..=PEOPLE).map(import_one).collect()
}

/// A person's recorded days in order, repeated until they fill the window, as few have 190.
fn days_of(twin: &Timeline, figure: Figure) -> Option<Vec<i32>> {
    let recorded: Vec<i32> =
        twin.span()?.days().filter_map(|day| twin.measured(figure.measure(), day)).collect();
    let count = figure.window().day_count() as usize;
    (!recorded.is_empty()).then(|| recorded.into_iter().cycle().take(count).collect())
}

struct Case {
    figure: Figure,
    people: Vec<Vec<i32>>,
    draws: usize,
}

impl Case {
    /// With no clamp, so what a clamp cuts off counts as error.
    fn truth(&self, days: &[i32]) -> f64 {
        match self.figure.rule() {
            Rule::AtLeast(least) => days.iter().filter(|day| **day >= least).count() as f64,
            _ => f64::from(days.iter().sum::<i32>()) / days.len() as f64,
        }
    }

    fn error(&self, answers: fn(&Self, &[i32]) -> Result<Vec<f64>>) -> Result<f64> {
        let mut squares = Vec::new();
        for days in &self.people {
            squares.extend(answers(self, days)?.iter().map(|it| (it - self.truth(days)).powi(2)));
        }
        ensure!(!squares.is_empty(), "there is no answer to measure");
        Ok((squares.iter().sum::<f64>() / squares.len() as f64).sqrt())
    }

    fn by_today(&self, days: &[i32]) -> Result<Vec<f64>> {
        let (figure, epsilon) = (self.figure, Epsilon::ONE);
        let value = |_, day: Day| Some(days[day.number() as usize]);
        let opening = Opening::with_leaves(figure.window(), value, |_| None, Set::EMPTY)?;
        let answer = |_| {
            let request =
                FigureRequest { figure, snapshot_start: Day::MIN, epsilon, nonce: OsRng.r#gen() };
            let answer = opening.figure_answer(&request, Scalar::ZERO)?;
            Ok(estimate_figure(figure, epsilon, answer.locked.unlock(answer.key, Scalar::ZERO)?)
                .value)
        };
        (0..self.draws).map(answer).collect()
    }

    fn by_first_generation(&self, days: &[i32]) -> Result<Vec<f64>> {
        let (aggregate, epsilon) = (self.figure.aggregate().context("an aggregate")?, Epsilon::ONE);
        let value = |_, day: Day| Some(days[day.number() as usize]);
        let opening = Opening::new(aggregate.window, value, |_| None)?;
        let answer = |_| {
            let request =
                Request { aggregate, snapshot_start: Day::MIN, epsilon, nonce: OsRng.r#gen() };
            let answer = opening.answer(&request, Scalar::ZERO)?;
            Ok(estimate(aggregate, epsilon, answer.locked.unlock(answer.key, Scalar::ZERO)?).value)
        };
        (0..self.draws).map(answer).collect()
    }

    fn opendp_error(&self, dir: &Path) -> Result<f64> {
        let Clamp { low, high } = self.figure.bounds();
        let case = json!({
            "people": self.people,
            "truths": self.people.iter().map(|days| self.truth(days)).collect::<Vec<_>>(),
            "bounds": [low, high],
            "at_least": if let Rule::AtLeast(least) = self.figure.rule() { Some(least) } else { None },
            "draws": self.draws,
        });
        let file = dir.join("case.json");
        fs::write(&file, case.to_string())?;
        let printed = process::peer("opendp_errors.py", &[file.display().to_string()])?.json()?;
        printed["error"].as_f64().context("OpenDP's driver printed no error")
    }
}
