//! C-CDA documents written in code.

use twinmarket_protocol::Metric::HeartRate;
use twinmarket_twin::SkipReason::*;

use super::resources::{asthma, listed, updated, warnings};
use crate::support::{Scratch, skipped, zip};

fn document(made: &str, problems: &str, vitals: &str) -> String {
    format!(
        r#"<ClinicalDocument xmlns="urn:hl7-org:v3"><effectiveTime value="{made}"/>
<recordTarget><patientRole><id root="1.2" extension="p"/><patient>
<administrativeGenderCode code="F"/><birthTime value="19800101"/></patient></patientRole></recordTarget>
<component><structuredBody><component><section><code code="11450-4"/>
<text><td ID="n1">Asthme <b>sévère</b> &amp; asthma</td></text>{problems}</section></component>
<component><section><code code="8716-3"/>{vitals}</section></component>
</structuredBody></component></ClinicalDocument>"#
    )
}

fn problem(concern_status: &str, attributes: &str, inside: &str) -> String {
    format!(
        r##"<entry><act><statusCode code="{concern_status}"/><entryRelationship typeCode="SUBJ">
<observation moodCode="EVN" {attributes}><id root="1.3" extension="1"/>
<effectiveTime><low value="201111"/></effectiveTime>
<value code="195967001" codeSystem="2.16.840.1.113883.6.96" displayName="Asthma">
<originalText><reference value="#n1"/></originalText></value>{inside}
</observation></entryRelationship></act></entry>"##
    )
}

fn vital(attributes: &str, value: i32) -> String {
    format!(
        r#"<entry><organizer><effectiveTime value="20250403233000-0700"/><component>
<observation {attributes}><code code="8867-4" codeSystem="2.16.840.1.113883.6.1"/>
<value value="{value}" unit="/min"/></observation></component></organizer></entry>"#
    )
}

fn clean() -> String {
    document("20250501", &problem("active", "", ""), &vital("", 72))
}

#[test]
fn the_status_is_the_problems_own_or_else_the_concerns() {
    let own = r#"<entryRelationship><observation><code code="33999-4"/><value code="73425007"/>
        </observation></entryRelationship>"#;
    for (concern, inside, expected) in
        [("active", "", "active"), ("completed", "", "resolved"), ("active", own, "inactive")]
    {
        let scratch = Scratch::with([document("20250501", &problem(concern, "", inside), "")]);
        assert_eq!(listed(&scratch.timeline()), [format!("195967001 2011-11 {expected}")]);
    }
}

#[test]
fn what_is_negated_planned_or_a_relatives_is_left_out() {
    let problems =
        problem("active", r#"negationInd="true""#, "") + &problem("active", "", "<subject/>");
    let vitals =
        vital(r#"moodCode="GOL""#, 60) + &vital(r#"negationInd="true""#, 61) + &vital("", 72);
    let scratch = Scratch::new();
    let report = scratch.import(document("20250501", &problems, &vitals));
    assert_eq!(skipped(&report), [(OtherKind, 1), (Voided, 2), (OtherPerson, 1)]);
    assert_eq!(scratch.timeline().conditions(), []);
    assert_eq!(scratch.series(HeartRate), "2025-04-03 72");
}

#[test]
fn a_later_document_or_resource_decides() {
    let nullified = document("20250601", &problem("nullified", "", ""), "");
    let resolved = updated(asthma("2011-11-10", "resolved"), "2025-06-01").to_string();
    for (later, expected) in
        [(nullified, vec![]), (resolved, vec!["195967001 2011-11-10 resolved"])]
    {
        for files in [[&clean(), &later], [&later, &clean()]] {
            assert_eq!(listed(&Scratch::with(files).timeline()), expected);
        }
    }
}

#[test]
fn encodings_and_prefixes_make_no_difference() {
    let expected = Scratch::with([clean()]);
    assert_eq!(expected.timeline().conditions()[0].text.as_deref(), Some("Asthme sévère & asthma"));
    let latin = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{}", clean());
    let prefixed =
        clean().replace('<', "<v3:").replace("<v3:/", "</v3:").replace("xmlns", "xmlns:v3");
    let files: [Vec<u8>; 3] = [
        latin.chars().map(|latin| latin as u8).collect(),
        clean().encode_utf16().flat_map(u16::to_be_bytes).collect(),
        prefixed.into(),
    ];
    for file in files {
        let scratch = Scratch::new();
        assert_eq!(warnings(&scratch.import(file)), "");
        assert_eq!(scratch.plain_bytes(), expected.plain_bytes());
    }
}

#[test]
fn two_patients_documents_need_a_choice() {
    let other = document("20250501", "", &vital("", 99)).replace(r#""p""#, r#""q""#);
    let scratch = Scratch::new();
    let paths = [scratch.file("both.zip", zip(&[("a.xml", &clean()), ("b.xml", &other)]))];
    assert!(scratch.import_paths(&paths).unwrap_err().to_string().ends_with("--patient ID: p, q."));
    assert!(scratch.import_with(&paths, |options| options.patient = Some("r".into())).is_err());
    scratch.import_with(&paths, |options| options.patient = Some("q".into())).unwrap();
    assert_eq!(scratch.series(HeartRate), "2025-04-03 99");
}

#[test]
fn damage_is_refused_and_entities_are_not_expanded() {
    let (scratch, clean) = (Scratch::new(), clean());
    for end in 50..clean.len() {
        let refusal = scratch.refusal(&clean.as_bytes()[..end]);
        assert!(refusal.contains("truncated"), "{end}: {refusal}");
    }
    assert!(scratch.refusal(clean.replace("</patient>", "")).contains("line 3 is damaged"));
    assert!(scratch.refusal(document("", &"<a>".repeat(100), "")).contains("levels of nesting"));
    assert_eq!(scratch.sealed_bytes(), None);

    let declared = r#"<!DOCTYPE ClinicalDocument [<!ENTITY name "expanded">]>"#;
    scratch.import(format!("{declared}{}", clean.replace("\"Asthma\"", "\"&name;\"")));
    assert_eq!(scratch.timeline().conditions()[0].display.as_deref(), Some("&name;"));
}
