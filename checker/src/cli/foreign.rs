//! Formats that are taken for models or nets, and that no program here reads.

use bvass_certificate::{SyntaxError, text};

/// An error that says what `bytes` are, if they are BPMN or one of GreatSPN's files.
///
/// It only guesses, so it is for a file that has failed to parse.
pub fn foreign_format(bytes: &[u8]) -> Option<SyntaxError> {
    let text = text::decode(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned());
    let start = text.trim_start_matches('\u{FEFF}').trim_start();
    let is_other_xml = start.starts_with('<') && !text.contains("pnml>");
    // GreatSPN keeps a net in a `.net` and a `.def` file, or in one XML project.
    let is_greatspn = start.starts_with("|0|")
        || start.starts_with("|256")
        || is_other_xml && text.contains("<gspn");
    let cause = if is_other_xml && text.contains("omg.org/spec/BPMN") {
        "this is a BPMN diagram, which bvass does not read; convert it to a Petri net in PNML, \
         as pm4py can"
    } else if is_greatspn {
        "this is a GreatSPN file, which bvass does not read; export the net as PNML"
    } else {
        return None;
    };
    Some(SyntaxError::at(&text, 0, cause))
}
