//! White space, encodings and file names of the formats that are not XML.

use crate::nets::translated;
use crate::support::Folder;

fn tina(folder: &Folder, text: &str) -> String {
    folder.write("n.net", text);
    translated(folder, "n.net")
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

#[test]
fn any_white_space_separates_tina_declarations() {
    let folder = Folder::new();
    let lines =
        "net n\npl a (1)\ntr t\ntr t : x a*2 -> b\nlb t y\npl c t -> u\nnt m 1 {z}\ntr u ->\npl b";
    let expected =
        "counters a, b, c\n-> net (1, 0, 0)\nt: net -> net (-2, 1, 1)\nu: net -> net (0, 0, -1)\n";
    for text in [lines, &lines.replace('\n', " "), &lines.replace(' ', "\n")] {
        assert_eq!(tina(&folder, text), expected, "{text}");
    }
}

#[test]
fn a_tina_keyword_is_a_name_only_where_it_starts_no_declaration() {
    let folder = Folder::new();
    assert_eq!(
        tina(&folder, "tr t a net b -> pl\ntr u pl ->\n  net*2"),
        "counters a, net, b, pl\n-> net ()\nt: net -> net (a: -1, net: -1, b: -1, pl: 1)\n\
         u: net -> net (net: 2, pl: -1)\n"
    );
    for (text, words) in [
        (
            "pl net (1)\ntr t -> net b",
            "2:9: `net` may be a keyword or a name",
        ),
        ("tr t a\ntr u b -> c", "2:1: expected `->`, found `tr`"),
        (
            "tr t a -> b\npl",
            "expected a name, found the end of the file",
        ),
        ("tr t a -> b pr t > u", "1:13: priorities"),
    ] {
        folder.write("n.net", text);
        folder.run("bvass convert n.net").fails(2, words);
    }
}

#[test]
fn the_name_of_a_tina_net_may_have_hyphens_and_dots() {
    for name in ["mutex-1.5", "{a mutex}"] {
        let text = format!("net {name} pl a (1)");
        assert_eq!(tina(&Folder::new(), &text), "counters a\n-> net (1)\n");
    }
}

#[test]
fn a_mist_guard_may_be_empty() {
    let folder = Folder::new();
    folder.write(
        "n.spec",
        "vars a rules -> a' = a + 2; -> ; init a = 0 target a >= 3",
    );
    assert_eq!(
        translated(&folder, "n.spec"),
        "counters a\n-> net (0)\nt1: net -> net (2)\nt2: net -> net (0)\n"
    );
}

#[test]
fn latin_1_may_stand_in_a_comment_but_not_in_a_name() {
    let folder = Folder::new();
    for (file, comment, net) in [
        (
            "n.spec",
            "# é\u{85}",
            "vars NAME rules init NAME = 1 target NAME >= 1",
        ),
        ("n.net", "# é", "pl {NAME} (1)"),
        ("n.lola", "{ é } /* é */", "PLACE NAME; MARKING NAME;"),
    ] {
        let text = format!("{comment}\n{net}");
        folder.write(file, latin1(&text.replace("NAME", "a")));
        assert_eq!(translated(&folder, file), "counters a\n-> net (1)\n");
        folder.write(file, latin1(&text.replace("NAME", "é")));
        let refused = folder.run(&format!("bvass convert {file}"));
        assert!(refused.err.contains(&format!("{file}:2:")), "{refused:?}");
        refused.fails(2, "(Latin-1, perhaps); save it as UTF-8");
    }
}

#[test]
fn lola_files_saved_in_other_ways_read_alike() {
    let folder = Folder::new();
    let command =
        |name: &str| format!("bvass query {name}.lola --properties {name}.formula --json");
    let expected = folder.run(&command("workers")).ok();
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| text.into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for (encode, line_end) in encodings.into_iter().zip(["\r\n", "\r\n\r\n", "\r"]) {
        for extension in ["lola", "formula"] {
            let text = folder.read(&format!("workers.{extension}"));
            let saved = format!(
                "\u{FEFF}{}",
                text.replace('\n', line_end).replace(' ', "\t")
            );
            folder.write(&format!("saved.{extension}"), encode(&saved));
        }
        assert_eq!(folder.run(&command("saved")).ok(), expected);
    }
}

#[test]
fn a_flag_names_the_format_when_the_extension_does_not() {
    let folder = Folder::new();
    for (file, format) in [
        ("paper.bvass", "bvass"),
        ("mined.pnml", "pnml"),
        ("family.spec", "mist"),
        ("sums.net", "tina"),
        ("workers.lola", "lola"),
    ] {
        folder.write("m.xml", folder.read(file));
        let converted = folder.run(&format!("bvass convert {file}")).ok();
        for command in [
            format!("bvass convert m.xml --input-format {format}"),
            format!("sh -c 'bvass convert - <{file}'"),
        ] {
            assert_eq!(folder.run(&command).ok(), converted);
        }
    }
    folder
        .run("bvass convert m.xml")
        .fails(2, "add `--input-format lola`, or rename it to end in .lola");
    folder
        .run("sh -c 'bvass convert - --input-format tina <m.xml'")
        .fails(
            2,
            "this looks like a LoLA net, which takes `--input-format lola`",
        );
    for command in [
        "query m.xml deadlock --cert c",
        "check m.xml c",
        "bounds m.xml",
        "solve m.xml",
    ] {
        folder
            .run(&format!("bvass {command} --input-format lola"))
            .ok();
    }
    let report = folder.run("bvass report m.xml c --input-format lola").ok();
    assert!(report.contains("bvass check m.xml c --input-format lola"));
}
