//! Sums of many contributions that no single party sees.
