//! The decoder and the checker. The checksum is put right, so that the input reaches the proof rules.
#![no_main]

use std::sync::LazyLock;

use bvass_certificate::{Digest, Limits, Model};
use bvass_checker::{Closure, Options, smt_script, verify};

static MODELS: LazyLock<Vec<(Digest, Model)>> = LazyLock::new(|| {
    let golden = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../certificates/golden");
    let folders = golden.read_dir().unwrap();
    let paths = folders
        .flat_map(|folder| folder.unwrap().path().read_dir().unwrap())
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|it| it == "bvass"));
    let models = paths.map(|path| {
        Model::parse(&std::fs::read_to_string(path).unwrap(), &Limits::default()).unwrap()
    });
    models.map(|model| (model.digest(), model)).collect()
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut bytes = data[..data.len().saturating_sub(32)].to_vec();
    bytes.extend(Digest::of(&bytes).0);
    let (_, model) = MODELS
        .iter()
        .find(|(digest, _)| bytes.get(12..44) == Some(&digest.0))
        .unwrap_or(&MODELS[0]);
    let mut options = Options::default();
    (options.closure, options.limits.work) = (Closure::Witness, 1_000_000);
    if verify(model, &bytes, &options).is_ok() || data.len() < 1_000 {
        let _ = smt_script(model, &bytes, &options);
    }
});
