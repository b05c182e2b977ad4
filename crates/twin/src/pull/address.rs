//! What a URL that the owner gave points to.

use twinmarket_http::is_loopback;
use url::Url;

use super::refusal;
use crate::Error;

const KINDS: [&str; 5] = ["Patient", "Condition", "Observation", "QuestionnaireResponse", "Bundle"];

pub(super) enum Target {
    /// One patient's whole record, on the server whose base is `base`.
    Patient { base: Url, id: String },
    /// The same, for the patient whom `search` finds.
    Lookup { base: Url, search: Url },
    /// Whatever this search or operation returns.
    Search(Url),
}

/// `text` as a URL that health data and the token may travel to. Messages never quote it, since a
/// mistyped command can put the token there.
pub(super) fn parse(text: &str, token: Option<&str>) -> Result<Url, Error> {
    let url = Url::parse(text.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let mut url = url.ok_or_else(|| {
        refusal("that is not a web address. Give one such as https://fhir.example.org/r4.")
    })?;
    url.set_fragment(None);
    let has_secret = !url.username().is_empty()
        || url.password().is_some()
        || url.query_pairs().any(|(name, value)| name == "access_token" || Some(&*value) == token);
    if has_secret {
        return Err(refusal(
            "the address holds a password or a token. Take it out, and give the token on its own.",
        ));
    }
    if token.is_some() && url.scheme() != "https" && !is_loopback(&url) {
        return Err(refusal(
            "a token is only sent over https, or to this machine. Use the server's https address.",
        ));
    }
    Ok(url)
}

pub(super) fn target(url: &Url, patient: Option<&str>) -> Result<Target, Error> {
    let path: Vec<_> = url.path().split('/').filter(|part| !part.is_empty()).collect();
    let base_of = |parts: &[&str]| {
        let mut base = url.clone();
        base.set_path(&parts.join("/"));
        base.set_query(None);
        base
    };
    let has = |wanted: &str| url.query_pairs().any(|(name, _)| name.starts_with(wanted));
    let (base, search) = match path[..] {
        [ref base @ .., "Patient", id] if !id.starts_with(['$', '_']) => {
            if patient.is_some_and(|patient| patient != id) {
                return Err(refusal(
                    "the address and --patient name different patients. Leave out one.",
                ));
            }
            return Ok(Target::Patient { base: base_of(base), id: id.to_owned() });
        }
        [ref base @ .., "Patient"] if !has("_revinclude") => (base_of(base), url.clone()),
        _ if url.query_pairs().any(|(name, _)| name != "_format")
            || path.iter().any(|part| KINDS.contains(part) || part.starts_with('$')) =>
        {
            return Ok(Target::Search(url.clone()));
        }
        _ => (base_of(&path), under(&base_of(&path), &["Patient"])),
    };
    Ok(match patient {
        Some(id) => Target::Patient { base, id: id.to_owned() },
        None => Target::Lookup { base, search },
    })
}

pub(super) fn under(base: &Url, parts: &[&str]) -> Url {
    let mut url = base.clone();
    if let Ok(mut path) = url.path_segments_mut() {
        path.pop_if_empty().extend(parts);
    }
    url
}

/// `search`, narrowed to what changed from `since` on, if it can be.
pub(super) fn changed_since(search: &Url, since: i64) -> Option<Url> {
    let since = jiff::Timestamp::from_second(since).ok()?;
    // The filter does not reach included resources, whose changes would be missed.
    if search.query_pairs().any(|(name, _)| name.starts_with("_revinclude") || name == "_since") {
        return None;
    }
    let last = search.path().trim_end_matches('/').rsplit('/').next()?;
    let (name, value) = match last {
        "$everything" | "%24everything" | "_history" => ("_since", since.to_string()),
        _ if KINDS.contains(&last) || search.query().is_some() => {
            ("_lastUpdated", format!("ge{since}"))
        }
        _ => return None,
    };
    let mut url = search.clone();
    url.query_pairs_mut().append_pair(name, &value);
    Some(url)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only the text is judged: nothing is looked up or sent.
    #[test]
    fn a_token_goes_only_over_https_or_to_loopback() {
        let is_allowed = |url| parse(url, Some("secret")).is_ok();
        for url in
            ["https://fhir.invalid", "http://127.0.0.1:1", "http://[::1]", "http://localhost"]
        {
            assert!(is_allowed(url), "{url}");
        }
        for url in [
            "http://fhir.invalid",
            "http://localhost.invalid",
            "http://127.0.0.1.invalid",
            "https://user:word@fhir.invalid",
            "https://fhir.invalid/Patient?access_token=other",
            "ftp://localhost",
        ] {
            assert!(!is_allowed(url), "{url}");
        }
    }
}
