//! What the columns hold, and whose the rows are.

use twinmarket_twin::{ImportOptions, SkipReason, mood_of_word};

use super::{assert_refused, attempt, contents, map, read, read_with};
use crate::support::{Scratch, skipped, zip};

#[test]
fn common_names_and_units_are_known() {
    let columns = [
        ("TotalSteps", "950", "steps", 950),
        ("Step Count (count)", "950 steps", "steps", 950),
        ("Avg. Heart Rate [bpm]", "61.5", "heart_rate", 62),
        ("Resting HR", "58", "resting_heart_rate", 58),
        ("Hours of sleep", "7.5", "sleep_minutes", 450),
        ("minutesAsleep", "445", "sleep_minutes", 445),
        ("sleep_seconds", "27000", "sleep_minutes", 450),
        ("Sleep", "7", "sleep_minutes", 420),
        ("Sleep", "420", "sleep_minutes", 420),
        ("PHQ-9 total", "12", "phq9", 12),
        ("Mood", "Very Unpleasant", "mood", -100),
        ("Mood (1-5)", "4", "mood", 50),
        ("mood_0_10", "4", "mood", -20),
        ("Mood (-2 to +2)", "-1", "mood", -50),
    ];
    for (name, cell, metric, value) in columns {
        let file = format!(
            "Date,Step goal,Max heart rate,Sleep score,{name}\n2025-04-03,1,99,80,{cell}\n"
        );
        assert_eq!(read(file), format!("{metric}: 2025-04-03 {value}"), "{name}");
    }
}

#[test]
fn unknown_columns_are_listed_and_can_be_mapped() {
    let file = "When,Walked,Kip\n2025-04-03,950,7\n";
    assert_refused(file, &["no date column", "\"When\", \"Walked\", \"Kip\"", "--map date="]);
    assert_refused("date,height\n2025-04-03,70\n", &["\"date\", \"height\"", "--map steps="]);
    let result =
        read_with(file, map(&[("date", "when"), ("steps", "Walked"), ("sleep_hours", "KIP")]));
    assert_eq!(result, "steps: 2025-04-03 950\nsleep_minutes: 2025-04-03 420");

    let refusal = |pair| attempt(file, map(&[pair])).1.unwrap_err().to_string();
    assert!(refusal(("date", "Whenn")).contains("\"Whenn\", which the table lacks"));
    assert!(refusal(("height", "Kip")).contains("--map knows no field \"height\""));
}

#[test]
fn a_table_without_a_header_is_not_quoted() {
    let message = Scratch::new().refusal("2025-04-03,Anxious\n2025-04-04,Sad\n");
    assert!(message.contains("no header") && !message.contains("Anxious"), "{message}");
}

#[test]
fn a_mood_on_an_unstated_scale_is_never_read_silently() {
    let file = "date,mood\n2025-04-03,1\n2025-04-04,4\n2025-04-05,9\n";
    assert_refused(file, &["line 2, column \"mood\"", "--map mood:1..5="]);
    let (scratch, report) = attempt(file, map(&[("mood:1..5", "mood")]));
    assert_eq!(contents(&scratch), "mood: 2025-04-03 -100, 2025-04-04 50");
    assert_eq!(skipped(&report.unwrap()), [(SkipReason::ImplausibleValue, 1)]);

    let report = Scratch::new().import("date,mood\n2025-04-03,70\n");
    assert!(report.files[0].warnings[0].contains("mood:0..100"));
}

#[test]
fn sleep_that_may_be_a_rating_or_a_bedtime_asks() {
    for cell in ["3", "82", "23:15"] {
        assert_refused(
            &format!("date,sleep\n2025-04-03,{cell}\n"),
            &["line 2", "--map sleep_hours="],
        );
    }
}

#[test]
fn ticked_moods_are_averaged_and_ratings_are_not_ticks() {
    assert_eq!(read("date,Happy,Tired\n2025-04-03,x,x\n2025-04-04,0,0\n"), "mood: 2025-04-03 15");
    assert_eq!(read("date,steps,happy,sad\n2025-04-03,950,1,5\n"), "steps: 2025-04-03 950");
}

#[test]
fn mood_words_are_read_whole() {
    assert_eq!(mood_of_word(" Anxious. "), Some(-60));
    assert_eq!(mood_of_word("slightly_pleasant"), Some(30));
    assert_eq!(mood_of_word("happy, tired"), Some(15));
    for unknown in ["", "not happy", "happy, purple", "3"] {
        assert_eq!(mood_of_word(unknown), None, "{unknown}");
    }
}

#[test]
fn the_twins_own_csv_reads_back() {
    let result = read(
        "date,steps,heart_rate,resting_heart_rate,sleep_minutes,mood,phq9,note\r\n\
         2025-04-03,950,61,55,12,3,0,\"'=a, \"\"b\"\"\nc\"\r\n,,,,,,,undated\r\n",
    );
    let expected = "steps: D 950\nheart_rate: D 61\nresting_heart_rate: D 55\nsleep_minutes: D 12\n\
                    mood: D 3\nphq9: D 0";
    assert_eq!(result, expected.replace('D', "2025-04-03"));
}

#[test]
fn several_people_are_never_merged() {
    let person =
        |id: &'static str| move |options: &mut ImportOptions| options.person = Some(id.into());
    let file = "User ID,date,steps\nP1,2025-04-03,950\nP2,2025-04-04,800\n,2025-04-05,1\n";
    assert_refused(file, &["2 people", "--person"]);
    let (scratch, report) = attempt(file, person("p2"));
    assert_eq!(contents(&scratch), "steps: 2025-04-04 800");
    assert_eq!(skipped(&report.unwrap()), [(SkipReason::OtherPerson, 2)]);
    assert!(
        attempt(file, person("P3")).1.unwrap_err().to_string().contains("no row is about \"p3\"")
    );

    let unnamed =
        "kid,date,steps\na,2025-04-03,1\nb,2025-04-03,2\na,2025-04-04,3\nb,2025-04-04,4\n";
    assert_refused(unnamed, &["--map person=COLUMN"]);
    assert!(attempt(unnamed, person("a")).1.unwrap_err().to_string().contains("--map person="));

    let apart = zip(&[
        ("a.csv", "id,date,steps\n1,2025-04-03,1\n"),
        ("b.csv", "id,date,steps\n2,2025-04-04,1\n"),
    ]);
    assert!(Scratch::new().refusal(apart).contains("--person"));

    let numbered = "id,date,steps\n1,2025-04-03,950\n2,2025-04-04,800\n";
    assert_eq!(
        read_with(numbered, map(&[("person", "none")])),
        "steps: 2025-04-03 950, 2025-04-04 800"
    );
}

#[test]
fn other_text_is_not_a_table() {
    let texts = [
        "Seen today, doing well.\nSleep, mood and appetite are better, she says.\nReview in May, 2025.\n",
        "To discuss at the next visit:\ndate, mood, sleep\nand the dose, if need be\n",
        "{\"steps\": [{\"run\": \"make\"}], \"notes\": \"date,steps\"}",
        "[1,2]\n[3,4]\n[5,6]\n",
    ];
    for text in texts {
        assert_refused(text, &["not recognised"]);
    }
}
