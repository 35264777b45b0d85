//! A net that parses translates to a model that parses, and so does its target.

use bvass::net::{Format, Net};
use bvass_certificate::{Limits, Model, Query};

pub fn read(data: &[u8], format: Format) {
    let mut limits = Limits::default();
    limits.integer_bits = 256;
    if let Ok(net) = Net::parse(data, format, &limits) {
        let model = Model::parse(&net.to_model_text(), &Limits::default()).unwrap();
        net.target()
            .into_iter()
            .for_each(|target| drop(Query::parse(target, &model, &limits).unwrap()));
    }
}
