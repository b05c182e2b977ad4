//! Finds the first piece of markup in some bytes.

use std::ops::Range;

use memchr::{memchr, memchr3, memmem};

use crate::Limit;

/// Where an attribute's name and value are.
pub(super) struct Attribute {
    pub name: Range<usize>,
    pub value: Range<usize>,
    pub has_entity: bool,
}

pub(super) enum Token {
    Start {
        name: Range<usize>,
        is_empty: bool,
    },
    End {
        name: Range<usize>,
    },
    /// A comment, a processing instruction, character data or a piece of the DTD.
    Other,
}

/// Why no token was found.
pub(super) enum Stop {
    /// The bytes end before the token does.
    Incomplete,
    Malformed(&'static str),
    PastLimit(Limit),
}

/// The token whose `<` is at `open`, and where it ends. A start tag fills `attributes`.
#[inline]
pub(super) fn token(
    text: &[u8],
    open: usize,
    attributes: &mut Vec<Attribute>,
) -> Result<(Token, usize), Stop> {
    match byte_at(text, open + 1)? {
        b'/' => {
            let name = name_at(text, open + 2)?;
            let close = skip_spaces(text, name.end);
            match byte_at(text, close)? {
                b'>' => Ok((Token::End { name }, close + 1)),
                _ => Err(Stop::Malformed("an end tag is not closed")),
            }
        }
        b'?' => Ok((Token::Other, past(text, open + 2, b"?>")?)),
        b'!' => Ok((Token::Other, declaration_end(text, open + 2)?)),
        _ => start_tag(text, open, attributes),
    }
}

#[inline]
fn start_tag(
    text: &[u8],
    open: usize,
    attributes: &mut Vec<Attribute>,
) -> Result<(Token, usize), Stop> {
    const NO_VALUE: Stop = Stop::Malformed("an attribute has no quoted value");
    attributes.clear();
    let name = name_at(text, open + 1)?;
    let mut at = name.end;
    loop {
        at = skip_spaces(text, at);
        match byte_at(text, at)? {
            b'>' => return Ok((Token::Start { name, is_empty: false }, at + 1)),
            b'/' if byte_at(text, at + 1)? == b'>' => {
                return Ok((Token::Start { name, is_empty: true }, at + 2));
            }
            _ if attributes.len() as u64 == Limit::Attributes.most() => {
                return Err(Stop::PastLimit(Limit::Attributes));
            }
            _ => {}
        }

        let name = name_at(text, at)?;
        let equals = skip_spaces(text, name.end);
        if byte_at(text, equals)? != b'=' {
            return Err(NO_VALUE);
        }
        let opening = skip_spaces(text, equals + 1);
        let quote @ (b'"' | b'\'') = byte_at(text, opening)? else { return Err(NO_VALUE) };
        let start = opening + 1;
        let mut end = start + find_either(&text[start..], quote, b'&').ok_or(Stop::Incomplete)?;
        let has_entity = text[end] != quote;
        if has_entity {
            end += memchr(quote, &text[end..]).ok_or(Stop::Incomplete)?;
        }
        attributes.push(Attribute { name, value: start..end, has_entity });
        at = end + 1;
    }
}

/// `memchr2`, eight bytes at a time and inline, since most values are shorter than that call is long.
#[inline]
fn find_either(text: &[u8], one: u8, other: u8) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    // The lowest bit that this sets is in the first byte of `word` that equals `byte`.
    let matches = |word: u64, byte: u8| {
        let difference = word ^ ONES.wrapping_mul(byte.into());
        difference.wrapping_sub(ONES) & !difference & (ONES << 7)
    };
    let (words, tail) = text.as_chunks();
    for (index, &word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(word);
        let found = matches(word, one) | matches(word, other);
        if found != 0 {
            return Some(index * 8 + found.trailing_zeros() as usize / 8);
        }
    }
    tail.iter().position(|&byte| byte == one || byte == other).map(|at| words.len() * 8 + at)
}

/// The end of what starts with `<!` just before `from`.
fn declaration_end(text: &[u8], from: usize) -> Result<usize, Stop> {
    match text[from..] {
        [b'-', b'-', ..] => past(text, from + 2, b"-->"),
        [b'[', ..] => past(text, from, b"]]>"),
        [b'E', b'N', ..] => entity_end(text, from),
        // Apple's DTD has declarations that never close, so the rest is skipped like text.
        [_, _, ..] => Ok(from),
        _ => Err(Stop::Incomplete),
    }
}

/// An entity's quoted text may hold markup, which is no part of the document.
fn entity_end(text: &[u8], mut at: usize) -> Result<usize, Stop> {
    loop {
        at += memchr3(b'>', b'"', b'\'', &text[at..]).ok_or(Stop::Incomplete)?;
        match text[at] {
            b'>' => return Ok(at + 1),
            quote => at = past(text, at + 1, &[quote])?,
        }
    }
}

/// Which bytes may be in a name. A table, because this is the scanner's innermost loop.
static IS_NAME_BYTE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = u8::MAX;
    while byte > 0 {
        table[byte as usize] =
            byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b':' | b'-' | b'.' | 0x80..);
        byte -= 1;
    }
    table
};

#[inline]
fn name_at(text: &[u8], start: usize) -> Result<Range<usize>, Stop> {
    match text[start..].iter().position(|&byte| !IS_NAME_BYTE[usize::from(byte)]) {
        None => Err(Stop::Incomplete),
        Some(0) => Err(Stop::Malformed("a tag is broken")),
        Some(length) => Ok(start..start + length),
    }
}

#[inline]
fn skip_spaces(text: &[u8], mut at: usize) -> usize {
    while text.get(at).is_some_and(u8::is_ascii_whitespace) {
        at += 1;
    }
    at
}

#[inline]
fn byte_at(text: &[u8], at: usize) -> Result<u8, Stop> {
    text.get(at).copied().ok_or(Stop::Incomplete)
}

/// The position just after the next `closer`.
fn past(text: &[u8], from: usize, closer: &[u8]) -> Result<usize, Stop> {
    memmem::find(&text[from..], closer).map(|at| from + at + closer.len()).ok_or(Stop::Incomplete)
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::StdRng};

    #[test]
    fn find_either_agrees_with_memchr() {
        let mut rng = StdRng::seed_from_u64(1);
        for _ in 0..20_000 {
            let text: Vec<u8> =
                (0..rng.gen_range(0..40)).map(|_| rng.r#gen::<u8>() & 0xa7).collect();
            assert_eq!(super::find_either(&text, b'"', b'&'), memchr::memchr2(b'"', b'&', &text));
        }
    }
}
