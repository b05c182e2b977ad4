//! Samples packed into three or four bytes each, as differences from the one before.
//!
//! A block is a byte string of compact integers. Signed ones are zigzag-coded, times are in
//! seconds, and the sample before the first is all zeros. Samples are in order of start, end and
//! value, and each has:
//!
//! 1. The change in start, times 4, plus 1 if item 2 follows, plus 2 if item 3 follows.
//! 2. The duration.
//! 3. The offset from UTC, and the times of the oldest and newest exports that held the sample.
//! 4. The change in value, times 2: in whole units or, with 1 added, in thousandths. A timed sleep
//!    sample's value is 0 in bed, 1 asleep or 2 awake.

use codec::{Compact, Decode, Encode};

use super::{SCALE, Sample};

const NEW_DURATION: u64 = 0b01;
const NEW_CONTEXT: u64 = 0b10;
const FRACTIONAL: u64 = 0b1;

/// A run of packed samples.
#[derive(Clone, Default, PartialEq, Eq, Encode, Decode)]
pub(crate) struct Block(Vec<u8>);

/// A block that is being written.
#[derive(Default)]
pub(crate) struct Packer {
    bytes: Vec<u8>,
    previous: Sample,
    count: u64,
}

impl Packer {
    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn push(&mut self, sample: Sample) {
        let previous = std::mem::replace(&mut self.previous, sample);
        let mut put = |number: u64| Compact(number).encode_to(&mut self.bytes);

        let new_duration = sample.end - sample.start != previous.end - previous.start;
        let new_context = context(&sample) != context(&previous);
        let flags = u64::from(new_duration) * NEW_DURATION + u64::from(new_context) * NEW_CONTEXT;
        put(zigzag(sample.start - previous.start) << 2 | flags);
        if new_duration {
            put(zigzag(sample.end - sample.start));
        }
        if new_context {
            context(&sample).into_iter().for_each(|number| put(zigzag(number)));
        }
        match sample.value - previous.value {
            change if change % SCALE == 0 => put(zigzag(change / SCALE) << 1),
            change => put(zigzag(change) << 1 | FRACTIONAL),
        }
        self.count += 1;
    }

    pub fn finish(mut self) -> Block {
        self.bytes.shrink_to_fit();
        Block(self.bytes)
    }
}

impl Block {
    pub fn pack(samples: &[Sample]) -> Self {
        let mut packer = Packer::default();
        samples.iter().for_each(|&sample| packer.push(sample));
        packer.finish()
    }

    pub fn unpack(&self) -> Result<Vec<Sample>, codec::Error> {
        let mut bytes = self.0.as_slice();
        let mut samples = Vec::with_capacity(bytes.len() / 3);
        let mut sample = Sample::default();
        while !bytes.is_empty() {
            let mut take = || Compact::<u64>::decode(&mut bytes).map(|number| number.0);

            let head = take()?;
            let duration = match head & NEW_DURATION {
                0 => sample.end - sample.start,
                _ => unzigzag(take()?),
            };
            sample.start += unzigzag(head >> 2);
            sample.end = sample.start + duration;
            if head & NEW_CONTEXT != 0 {
                sample.offset = unzigzag(take()?);
                sample.first_seen = unzigzag(take()?);
                sample.last_seen = unzigzag(take()?);
            }
            let change = take()?;
            let unit = if change & FRACTIONAL == 0 { SCALE } else { 1 };
            sample.value += unzigzag(change >> 1) * unit;
            samples.push(sample);
        }
        Ok(samples)
    }
}

/// The fields that seldom change from one sample to the next.
fn context(sample: &Sample) -> [i64; 3] {
    [sample.offset, sample.first_seen, sample.last_seen]
}

/// Maps 0, -1, 1, -2… to 0, 1, 2, 3…, so that a small change of either sign packs small.
fn zigzag(number: i64) -> u64 {
    ((number << 1) ^ (number >> 63)).cast_unsigned()
}

fn unzigzag(number: u64) -> i64 {
    (number >> 1).cast_signed() ^ -(number & 1).cast_signed()
}
