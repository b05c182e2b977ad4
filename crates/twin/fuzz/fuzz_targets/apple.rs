#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| twinmarket_twin_fuzz::import("export.xml", bytes));
