#![no_main]

#[path = "../net.rs"]
mod net;

libfuzzer_sys::fuzz_target!(|data: &[u8]| net::read(data, bvass::net::Format::Lola));
