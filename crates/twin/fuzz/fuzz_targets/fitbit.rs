#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| twinmarket_twin_fuzz::import(
    "steps-2025-04-03.json",
    bytes
));
