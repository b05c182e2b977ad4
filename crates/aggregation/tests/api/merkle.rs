//! The root of the accepted set.

use twinmarket_aggregation::merkle_root;

/// From tests/reference/test_formats.py. Byte j of leaf i is i + j.
const ROOTS: [(u8, &str); 6] = [
    (1, "ffa5c7c7b070f5d32ce188d8d1241c66d7616274620a90bb553ecbcdd5082f9c"),
    (2, "ce3ed2ade7453c12f2c088659a0ba3967ae80fe3417346057a4c28396ca9f9e7"),
    (3, "9e82124afdc8f56d5504e7be3f027cff7edea644e36f2baed697c7fe0bb746d6"),
    (5, "c733bd54bc4b1ad2a0316a783a0d148eb082016c479a9159d873362aeab8ffe0"),
    (8, "8142bd6b4b13bf4d060a9177610d43d368e04203cbbf7141e7bee7514b37e373"),
    (100, "f1c705b4e4eeba2c656660a7491e53669adbbcc191523bb5dd4f34f88b40dc7a"),
];

#[test]
fn roots_are_those_computed_in_python() {
    for (count, expected) in ROOTS {
        let root = merkle_root((0..count).map(|i| std::array::from_fn(|j| i + j as u8)));
        assert_eq!(root.map(|byte| format!("{byte:02x}")).concat(), expected);
    }
}

#[test]
fn no_leaves_give_zeros() {
    assert_eq!(merkle_root([]), [0; 32]);
}
