//! The names that a server and its clients agree on.

pub(crate) const MOST_SEGMENTS: usize = 6;
const LONGEST: usize = 200;

/// A listing's line for a file that is no blob of the place.
pub(crate) const STRAY: &str = "-";
/// A listing's last line, without which a listing that broke off could pass for a whole one.
pub(crate) const END: &str = "end";

/// What one place holds.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Names {
    /// The hashes that its blobs claim to have, in order.
    pub hashes: Vec<[u8; 32]>,
    /// How many other things are there.
    pub strays: usize,
}

/// The hash that `name` spells in lower-case hexadecimal.
pub(crate) fn parse_hash(name: &str) -> Option<[u8; 32]> {
    hex::FromHex::from_hex(name).ok().filter(|hash| hex::encode(hash) == name)
}

/// Whether a server keeps blobs in `place`.
pub(crate) fn is_valid(place: &str) -> bool {
    let is_plain = |segment: &&str| {
        !segment.is_empty()
            && segment.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_'))
    };
    let segments: Vec<_> = place.split('/').collect();
    place.len() <= LONGEST
        && segments.len() <= MOST_SEGMENTS
        && segments.iter().all(is_plain)
        && !could_take_a_name(&segments)
}

/// A folder and a file cannot share a name, and a contract's folder is named like a blob. So the
/// two are kept apart, or anyone could block a blob with a folder, or a contract with a blob.
fn could_take_a_name(segments: &[&str]) -> bool {
    match segments {
        ["answers" | "cohorts" | "federations"]
        | ["proving-keys" | "settings" | "models", _, ..] => true,
        _ => segments.iter().skip(2).any(|segment| parse_hash(segment).is_some()),
    }
}

/// Whether `place` serves only an order, a cohort or a round under way. What is not known to is kept.
pub(crate) fn expires(place: &str) -> bool {
    let segments: Vec<_> = place.split('/').collect();
    matches!(
        segments[..],
        ["answers", _, ..]
            | ["cohorts", _, _, "reports" | "checks"]
            | ["federations", _, _, _, "reports" | "checks"]
    )
}
