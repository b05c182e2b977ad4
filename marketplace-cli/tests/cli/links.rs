//! The relative links in the README and the manual.

use std::{fs, path::Path};

use crate::home::files;

/// A page's lines, without its blocks of code.
fn prose(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    text.split("```").step_by(2).flat_map(str::lines).map(Into::into).collect()
}

/// The anchor that GitHub gives a line, if it is a heading.
fn anchor(line: &str) -> Option<String> {
    let heading = line.strip_prefix('#')?.trim_start_matches('#').trim().to_lowercase();
    let kept = heading.chars().filter(|&it| it.is_alphanumeric() || " -_".contains(it));
    Some(kept.collect::<String>().replace(' ', "-"))
}

fn resolves(link: &str, page: &Path) -> bool {
    let (path, wanted) = link.split_once('#').unwrap_or((link, ""));
    let target = if path.is_empty() { page.to_owned() } else { page.with_file_name(path) };
    let has_heading = || prose(&target).iter().any(|line| anchor(line).as_deref() == Some(wanted));
    target.exists() && (wanted.is_empty() || has_heading())
}

#[test]
fn every_relative_link_leads_to_a_file_and_a_heading() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let readme = root.join("README.md");
    assert!(resolves("docs/tutorial.md#open-a-market", &readme));
    assert!(!resolves("docs/tutorial.md#absent", &readme) && !resolves("absent.md", &readme));

    let manual = files(&root.join("docs")).into_keys();
    let pages = manual.filter(|path| path.extension().is_some_and(|it| it == "md"));
    let mut broken = Vec::new();
    for page in pages.chain([readme]) {
        let text = prose(&page).join("\n");
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        let dangling = links.filter(|link| !link.contains("://") && !resolves(link, &page));
        broken.extend(dangling.map(|link| format!("{}: {link}", page.display())));
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
