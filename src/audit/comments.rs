//! The comments of a requirements file, by the requirement that each is about.

use std::collections::HashMap;

use bvass_certificate::text::statements;

/// A requirement has the comment lines directly above it, and the comment at its end.
#[derive(Default)]
pub struct Comments {
    /// Those above the first requirement that a blank line parts from it.
    pub preamble: String,
    by_line: HashMap<usize, String>,
}

impl Comments {
    pub fn of(text: &str) -> Comments {
        let lengths = statements(text).map(|(number, statement)| (number, statement.len()));
        let lengths = HashMap::<_, _>::from_iter(lengths);
        let text = text.trim_start_matches('\u{FEFF}');
        let lines = text.split("\r\n").flat_map(|part| part.split(['\n', '\r']));
        let mut comments = Comments::default();
        let mut preamble = Vec::new();
        let mut block = Vec::new();
        for (number, line) in (1..).zip(lines) {
            let length = lengths.get(&number).copied();
            let comment = line[length.unwrap_or(0)..].trim();
            let words = comment.trim_start_matches('#').trim();
            block.extend(Some(words).filter(|words| !words.is_empty()));
            if length.is_some() {
                comments.by_line.insert(number, block.join(" "));
            } else if !comment.is_empty() {
                continue;
            } else if comments.by_line.is_empty() {
                preamble.append(&mut block);
            }
            block.clear();
        }
        comments.preamble = preamble.join(" ");
        comments
    }

    pub fn about(&self, line: usize) -> String {
        self.by_line.get(&line).cloned().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::Comments;

    #[test]
    fn a_comment_goes_with_the_line_below_it_or_beside_it() {
        let text = "\u{FEFF}# Audit\n#\n# of 2026.\n\n## One\n# lock.\n finite # Really.\nreachable \"a#b\" = 1\n\n# Loose.\n\ninfinite";
        for ending in ["\n", "\r\n", "\r"] {
            let comments = Comments::of(&text.replace('\n', ending));
            assert_eq!(comments.preamble, "Audit of 2026.");
            assert_eq!(
                [7, 8, 12].map(|line| comments.about(line)),
                ["One lock. Really.", "", ""]
            );
        }
    }
}
