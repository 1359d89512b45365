#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tilepass_fuzz::structures::run(bytes).unwrap_or_default());
