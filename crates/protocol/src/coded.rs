//! Enumerations with a fixed number and name for each value, and sets of them.

use core::{fmt, marker::PhantomData};

use codec::{Decode, Encode};

/// An enumeration whose numbers are part of the contract's interface and whose names are part of
/// the command line's. Neither may ever change.
pub trait Coded: Copy + PartialEq + 'static {
    /// Every value, in order of code.
    const ALL: &'static [Self];
    /// What people call a value of this type.
    const NOUN: &'static str;

    /// The value's number on chain, below 32.
    fn code(self) -> u8;

    /// The value's name on the command line and in JSON.
    fn name(self) -> &'static str;

    /// The value with this number, if there is one.
    fn from_code(code: u8) -> Option<Self> {
        Self::ALL.iter().copied().find(|value| value.code() == code)
    }

    /// What a set calls the member with this number.
    #[doc(hidden)]
    fn name_of(code: u8) -> Option<&'static str> {
        Self::from_code(code).map(Self::name)
    }
}

macro_rules! coded {
    (
        $(#[$meta:meta])*
        pub enum $type:ident as $noun:literal $(, named as $wider:ty)? {
            $($(#[$variant_meta:meta])* $variant:ident = $code:literal $name:literal,)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(codec::Encode, codec::Decode)]
        pub enum $type {
            $($(#[$variant_meta])* $variant = $code,)+
        }

        impl $crate::Coded for $type {
            const ALL: &'static [Self] = &[$(Self::$variant),+];
            const NOUN: &'static str = $noun;

            fn code(self) -> u8 {
                self as u8
            }

            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }

            $(fn name_of(code: u8) -> Option<&'static str> {
                <$wider as $crate::Coded>::name_of(code)
            })?
        }
    };
}
pub(crate) use coded;

const CODES: u8 = u32::BITS as u8;

/// A set of [`Coded`] values. On chain, bit `n` stands for the value with code `n`.
#[derive(Clone, Copy, PartialEq, Eq, Encode, Decode)]
pub struct Set<T>(u32, PhantomData<T>);

impl<T: Coded> Set<T> {
    /// The set with no member.
    pub const EMPTY: Self = Self(0, PhantomData);

    /// The set with these bits, or `None` if one of them stands for nothing known.
    pub fn from_bits(bits: u32) -> Option<Self> {
        let known: Self = (0..CODES).filter_map(T::from_code).collect();
        (bits & !known.0 == 0).then_some(Self(bits, PhantomData))
    }

    /// The set as the contract stores it.
    pub fn bits(self) -> u32 {
        self.0
    }

    /// Whether `value` is a member.
    pub fn contains(self, value: T) -> bool {
        self.0 & (1 << value.code()) != 0
    }

    /// Whether every member of `other` is one of this set.
    pub fn covers(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }

    /// Whether there is no member.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The members, in order of code.
    pub fn iter(self) -> impl Iterator<Item = T> {
        self.codes().filter_map(T::from_code)
    }

    pub(crate) fn names(self) -> impl Iterator<Item = &'static str> {
        self.codes().filter_map(T::name_of)
    }

    pub(crate) fn recast<U>(self) -> Set<U> {
        Set(self.0, PhantomData)
    }

    fn codes(self) -> impl Iterator<Item = u8> {
        (0..CODES).filter(move |code| self.0 & (1 << code) != 0)
    }
}

impl<T: Coded> FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let bits = values.into_iter().fold(0, |bits, value| bits | (1 << value.code()));
        Self(bits, PhantomData)
    }
}

impl<T: Coded> fmt::Debug for Set<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.names()).finish()
    }
}
