//! A net that parses translates to a model that parses, with names or ids, and so do its queries.

use bvass::frontend::Subject;
use bvass::net::{Format, Net};
use bvass_certificate::{Limits, Query};

pub fn read(data: &[u8], format: Format) {
    let mut small = Limits::default();
    small.integer_bits = 256;
    let Ok(net) = Net::parse(data, format, &small) else {
        return;
    };
    let limits = Limits::default();
    let target = net.target().map(str::to_owned);
    let subject = Subject::of_net(net, &limits).unwrap();
    let parse = |text: &str| Query::parse(text, &subject.model, &limits).unwrap();
    parse(&subject.query("deadlock()").text);
    if let Some(target) = target {
        assert_eq!(parse(&subject.query(&target).text), parse(&target));
    }
    // What an answer calls a place, a query can call it too.
    for place in 0..subject.model.counters().len() {
        let [by_name, by_id] = [&subject.named, &subject.model]
            .map(|model| format!("net: {} > 0", model.show_counter(place)));
        assert_eq!(parse(&subject.query(&by_name).text), parse(&by_id));
    }
}
