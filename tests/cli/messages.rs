//! A mistake is named by its cause, and `-` is a standard stream.

use crate::support::Folder;

#[test]
fn swapped_arguments_and_nets_in_the_wrong_place_are_named() {
    let folder = Folder::new();
    folder.run("bvass solve paper.bvass --cert c").ok();
    for program in ["bvass-check", "bvass check", "bvass report"] {
        folder
            .run(&format!("{program} c paper.bvass"))
            .fails(2, "c is a certificate, not a model");
    }
    folder.write("named-so", "BVASSCRT_state -> p (0)\n-> BVASSCRT_state (0)");
    folder.run("bvass solve named-so").ok();
    for net in ["workers.net", "pages.pnml", "family.spec", "workers.lola"] {
        folder.write("net.txt", folder.read(net));
        for name in [net, "net.txt"] {
            folder
                .run(&format!("bvass-check {name} c"))
                .fails(2, "use `bvass check`");
        }
    }
    folder.write("faulty", "net -> q (1");
    assert!(!folder.run("bvass-check faulty c").err.contains("Petri"));
}

#[test]
fn a_file_in_another_format_than_its_extension_says_is_named() {
    let folder = Folder::new();
    let files = [
        ("paper", "bvass"),
        ("workers", "net"),
        ("pages", "pnml"),
        ("family", "spec"),
    ];
    for (name, actual) in files {
        for (_, promised) in files
            .into_iter()
            .filter(|(_, promised)| *promised != actual)
        {
            folder.write(
                &format!("m.{promised}"),
                folder.read(&format!("{name}.{actual}")),
            );
            folder
                .run(&format!("bvass convert m.{promised}"))
                .fails(2, &format!("rename it to end in .{actual}\n"));
        }
        let piped = folder
            .run(&format!("sh -c 'bvass convert - <{name}.{actual}'"))
            .ok();
        assert_eq!(
            piped,
            folder.run(&format!("bvass convert {name}.{actual}")).ok()
        );
    }
}

#[test]
fn bpmn_and_greatspn_files_are_named_whatever_their_extension() {
    let folder = Folder::new();
    let bpmn = "<?xml version='1.0'?>\n\
        <bpmn:definitions xmlns:bpmn='http://www.omg.org/spec/BPMN/20100524/MODEL'/>";
    for (text, name) in [
        (bpmn, "a BPMN diagram"),
        ("|0|\r\n|\r\nf 0 1 0 0 0 0 0\r\n", "a GreatSPN file"),
        (
            "<project version='121'><gspn name='n'/></project>",
            "a GreatSPN file",
        ),
    ] {
        for file in ["m.bpmn", "m.net", "m.xml", "m.PNPRO"] {
            folder.write(file, text);
            for program in ["bvass query", "bvass-check"] {
                let output = folder.run(&format!("{program} {file} deadlock"));
                assert_eq!(output.err.lines().count(), 1, "{output:?}");
                output.fails(2, &format!("{file}:1:1: this is {name}"));
            }
        }
    }
    // A net that was made from a diagram keeps its own errors.
    folder.write("m.xml", "<pnml><!-- omg.org/spec/BPMN --><net/></pnml>");
    folder.run("bvass convert m.xml").fails(2, "has no places");
}

#[test]
fn a_net_without_a_final_marking_is_offered_deadlock() {
    let folder = Folder::new();
    for command in ["query pages.pnml", "export workers.net"] {
        let output = folder.run(&format!("bvass {command}"));
        assert!(output.err.contains("no final marking"), "{output:?}");
        output.fails(2, "such as `deadlock`");
    }
}

#[test]
fn the_faulty_one_of_several_queries_is_named() {
    let folder = Folder::new();
    for (queries, words) in [
        (
            "paper.bvass 'r(7, 8)' 'r: z = 1'",
            "error: query 2:1:4: unknown counter `z`\nquery 2 is `r: z = 1`",
        ),
        ("paper.bvass 'x > 3'", "a query starts with its state"),
        ("paper.bvass 'r: 1 <= x <= 3'", "comparisons do not chain"),
        (
            "workers.net 'lokc = 1'",
            "error: query:1:1: unknown counter `lokc`",
        ),
    ] {
        folder
            .run(&format!("bvass query {queries}"))
            .fails(2, words);
    }
}

#[test]
fn a_given_invariant_that_is_too_weak_is_named_with_its_query() {
    let folder = Folder::new();
    folder.write("i", "t: leaves >= 1");
    folder
        .run("bvass query binary-trees.bvass 't(0, 0)' 't(5, 5)' --invariant i")
        .fails(
            1,
            "i: the invariant holds, but is too weak to rule out `t(5, 5)`",
        );
    folder.write("i", "t: leaves != 5");
    folder
        .run("bvass query binary-trees.bvass 't(5, 5)' --invariant i")
        .fails(1, "i: the invariant is not inductive");
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let folder = Folder::new();
    let shell = |script: &str| folder.run(&format!("sh -c {}", shlex::try_quote(script).unwrap()));
    let before = folder.files();
    let piped =
        shell("bvass query - 's(43)' --cert - <nuggets.bvass | bvass-check nuggets.bvass -");
    assert_eq!(piped.err, "unreachable\n");
    assert!(piped.ok().starts_with("verified\n"));
    let script = shell(
        "bvass solve nuggets.bvass --cert - 2>/dev/null | bvass-check nuggets.bvass - --emit-smt -",
    );
    assert!(script.out.starts_with("; Obligations") && script.err.starts_with("verified\n"));
    assert!(
        shell("echo infinite | bvass query nuggets.bvass --require -")
            .ok()
            .starts_with("holds")
    );
    assert!(
        shell("bvass draw nuggets.bvass -o -")
            .ok()
            .starts_with("digraph")
    );
    assert_eq!(folder.files(), before);
    shell("bvass-check - - <nuggets.bvass").fails(2, "only one input can be `-`");
    shell("bvass convert - -o nuggets.bvass <nuggets.bvass").fails(2, "is an input");
    shell("echo '-> p (' | bvass solve -").fails(2, "standard input:1:7: ");
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_a_summary_of_a_long_listing_and_no_certificate() {
    let folder = Folder::new();
    if !folder.has("script --version") {
        return;
    }
    let on_terminal = |command: &str| folder.run(&format!("script -qec '{command}' /dev/null"));
    folder.write(
        "chain",
        String::from_iter((0..3000).map(|i| format!("q{i} -> q{} (1)\n", i + 1))) + "-> q0 (0)",
    );
    for command in [
        "bvass solve chain",
        "bvass bounds chain",
        "bvass query chain \"q3000: true\"",
    ] {
        let shown = on_terminal(command).ok();
        assert!(
            shown.lines().count() < 60 && shown.contains("add `> FILE` or `| less`"),
            "{shown}"
        );
        assert!(folder.run(command).ok().lines().count() > 3000);
    }
    on_terminal("bvass solve chain --cert -").fails(2, "a certificate is binary");
}
