//! The totals of the PHQ-9 and the GAD-7 in a QuestionnaireResponse.

use twinmarket_protocol::Measure;

use super::{Code, Json};
use crate::{SkipReason, metrics::facts, records::Measurement};

struct Questionnaire {
    metric: Measure,
    /// What the address of its form may hold.
    names: [&'static str; 4],
    /// LOINC's codes of the questions that are scored. The one on difficulty is not.
    questions: &'static [&'static str],
}

const QUESTIONNAIRES: [Questionnaire; 2] = [
    Questionnaire {
        metric: Measure::PHQ9,
        names: ["phq-9", "phq9", "phq_9", "44249-1"],
        questions: &[
            "44250-9", "44255-8", "44259-0", "44254-1", "44251-7", "44258-2", "44252-5", "44253-3",
            "44260-8",
        ],
    },
    Questionnaire {
        metric: Measure::GAD7,
        names: ["gad-7", "gad7", "gad_7", "69737-5"],
        questions: &["69725-0", "68509-9", "69733-4", "69734-2", "69735-9", "69689-8", "69736-7"],
    },
];
/// LOINC's codes and words for the answers that score 0 to 3.
const ANSWERS: [(&str, &str); 4] = [
    ("LA6568-5", "not at all"),
    ("LA6569-3", "several days"),
    ("LA6570-1", "more than half the days"),
    ("LA6571-9", "nearly every day"),
];

/// The total of each known questionnaire in it, as one form may ask both.
pub(super) fn read(response: Json<'_>) -> Vec<Result<Measurement, SkipReason>> {
    let items = flatten(response);
    QUESTIONNAIRES.iter().filter_map(|one| total(one, response, &items)).collect()
}

/// The stated total, or else the sum of all the answers. `None` if it was not asked.
fn total(
    &Questionnaire { metric, names, questions }: &Questionnaire,
    response: Json<'_>,
    items: &[Json<'_>],
) -> Option<Result<Measurement, SkipReason>> {
    let totals = facts(metric).loinc;
    let answer = |code: &str| {
        let item = items.iter().find(|item| is_item(**item, code))?;
        Some(item.get("answer").items().next().unwrap_or(Json::ABSENT))
    };
    // The first two questions are also all of the PHQ-2, or of the GAD-2.
    let has_own_codes = questions[2..].iter().chain(totals).any(|code| answer(code).is_some());
    let name = response.get("questionnaire").text().unwrap_or_default().to_lowercase();
    let is_named = names.iter().any(|word| name.contains(word));
    if !has_own_codes && !is_named {
        return None;
    }

    let by_code = || questions.iter().map(|code| score(answer(code)?)).sum::<Option<f64>>();
    // With ids of its own, only the standard answers show which items are scored.
    let by_answer = || {
        let answers = items.iter().filter_map(|item| item.get("answer").items().next());
        let scores: Vec<_> = answers.filter_map(standard_score).collect();
        (!has_own_codes && scores.len() == questions.len()).then(|| scores.iter().sum())
    };
    let total =
        totals.iter().find_map(|code| number(answer(code)?)).or_else(by_code).or_else(by_answer);
    Some(Code::score(metric).measurement(total, "", (response.get("authored").when(), None)))
}

/// Every item, however it is grouped.
fn flatten(response: Json<'_>) -> Vec<Json<'_>> {
    let (mut items, mut parents) = (Vec::new(), vec![response]);
    while let Some(parent) = parents.pop() {
        items.extend(parent.get("item").items());
        parents.extend(parent.get("item").items().chain(parent.get("answer").items()));
    }
    items
}

fn is_item(item: Json<'_>, code: &str) -> bool {
    let ids = [item.get("linkId"), item.get("definition")].into_iter().filter_map(Json::text);
    ids.filter_map(|id| id.rsplit(['/', '#', '|']).next()).any(|last| last == code)
}

fn number(answer: Json<'_>) -> Option<f64> {
    let plain = answer.get("valueInteger").or(answer.get("valueDecimal"));
    plain.or(answer.get("valueString")).or(answer.get("valueQuantity").get("value")).number()
}

fn standard_score(answer: Json<'_>) -> Option<f64> {
    let coding = answer.get("valueCoding");
    let words = coding.get("display").or(answer.get("valueString"));
    let score =
        ANSWERS.iter().position(|(code, name)| coding.get("code").is(code) || words.is(name));
    score.map(|score| score as f64)
}

fn score(answer: Json<'_>) -> Option<f64> {
    let ordinal =
        || {
            let mut extensions = answer.get("valueCoding").get("extension").items();
            number(extensions.find(|one| {
                one.get("url").text().is_some_and(|url| url.ends_with("/ordinalValue"))
            })?)
        };
    let score = standard_score(answer).or_else(ordinal).or_else(|| number(answer));
    score.filter(|score| (0.0..=3.0).contains(score))
}
