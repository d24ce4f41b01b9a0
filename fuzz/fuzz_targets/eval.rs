#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| drop(rachis_fuzz::eval::check(data)));
