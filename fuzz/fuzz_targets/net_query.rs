//! A query that parses as it is written means the same once names and connectives are translated.
#![no_main]

use std::sync::LazyLock;

use bvass::frontend::Subject;
use bvass::net::{Format, Net, about_markings};
use bvass_certificate::{Limits, Quantity, Query};

const NET: &[u8] = b"<pnml><net>
    <place id='n1'><name>start</name></place>
    <place id='n2'><name>all done</name></place>
    <place id='a'><name>n1</name></place>
    <place id='a-1'><name>xor</name></place>
    <transition id='t'/><arc source='n1' target='t'/>
</net></pnml>";

static SUBJECT: LazyLock<Subject> = LazyLock::new(|| {
    let limits = Limits::default();
    Subject::of_net(Net::parse(NET, Format::Pnml, &limits).unwrap(), &limits).unwrap()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let limits = Limits::default();
    let written = about_markings(text);
    let translated = SUBJECT.query(text).text;
    let query = |text: &str| Query::parse(text, &SUBJECT.model, &limits);
    let quantity = |text: &str| Quantity::parse(text, &SUBJECT.model, &limits);
    let asked = query(&translated);
    if let Ok(meant) = query(&written) {
        assert_eq!(asked, Ok(meant));
    }
    if let Ok(meant) = quantity(&written) {
        assert_eq!(quantity(&translated), Ok(meant));
    }
});
