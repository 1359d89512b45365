#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tilepass_fuzz::shaders::run_container(bytes));
