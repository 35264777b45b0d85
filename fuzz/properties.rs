//! A property that is read becomes questions that parse, unless it multiplies two places.

use bvass::Question;
use bvass::net::{Format, Net};
use bvass_certificate::{Limits, Quantity, Query};

pub fn read(data: &[u8]) {
    let limits = Limits::default();
    let workers = include_bytes!("../examples/workers.net");
    let net = Net::parse(workers, Format::Tina, &limits).unwrap();
    let model = bvass::parse(&net.to_model_text()).unwrap();
    let properties = net.properties(data, &limits).unwrap_or_default();
    let inquiries = properties.into_iter().flat_map(|property| property.inquiry);
    for question in inquiries.flat_map(|inquiry| inquiry.questions) {
        let error = match &question {
            Question::Reachable(text) => Query::parse(text, &model, &limits).err(),
            Question::Maximum(text) => Quantity::parse(text, &model, &limits).err(),
            _ => None,
        };
        if let Some(error) = error {
            assert!(
                error.past_limit || error.cause.starts_with("non-linear"),
                "{question:?}: {error}"
            );
        }
    }
}
