//! Mood words as numbers. The scores are model-labelled, not a validated scale.

const SCORES: [(i32, &[&str]); 9] = [
    (100, &["very pleasant", "ecstatic", "elated", "amazing", "excellent", "rad"]),
    (80, &["very happy", "very good", "great", "joyful", "excited"]),
    (60, &["pleasant", "happy", "good", "cheerful", "grateful", "proud", "positive"]),
    (
        40,
        &["calm", "relaxed", "rested", "content", "peaceful", "hopeful", "energetic", "motivated"],
    ),
    (30, &["slightly pleasant", "alert", "fine", "focused"]),
    (0, &["neutral", "ok", "okay", "meh", "so so", "normal", "indifferent"]),
    (-30, &["slightly unpleasant", "tired", "bored", "drained", "restless", "annoyed"]),
    (
        -60,
        &[
            "unpleasant",
            "sad",
            "bad",
            "low",
            "down",
            "unhappy",
            "negative",
            "anxious",
            "tense",
            "stressed",
            "worried",
            "nervous",
            "scared",
            "angry",
            "irritable",
            "irritated",
            "upset",
            "frustrated",
            "lonely",
            "exhausted",
            "overwhelmed",
        ],
    ),
    (
        -100,
        &[
            "very unpleasant",
            "very sad",
            "very bad",
            "awful",
            "terrible",
            "miserable",
            "depressed",
            "hopeless",
        ],
    ),
];

/// The mood, from -100 to 100, that an English word such as `Anxious` or `very unpleasant` stands
/// for, in any letter case. A list such as `happy, tired` gives the mean, if all of it is known.
pub fn mood_of_word(word: &str) -> Option<i32> {
    let parts = word.split([',', ';', '/', '|', '&', '+']).filter(|part| !part.trim().is_empty());
    let (mut sum, mut count) = (0.0, 0.0);
    for part in parts {
        sum += f64::from(score(part)?);
        count += 1.0;
    }
    (count > 0.0).then(|| f64::round(sum / count) as i32)
}

fn score(phrase: &str) -> Option<i32> {
    let phrase = phrase.to_lowercase();
    let words = || phrase.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let matches = |known: &&str| known.split(' ').eq(words());
    SCORES.iter().find(|(_, phrases)| phrases.iter().any(matches)).map(|&(score, _)| score)
}
