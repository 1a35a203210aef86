use super::catalogue::CATALOGUE;
use super::{Completion, Console, Diagnostic, Prompt, Session, help, tokens};
use crate::geometry::Random;
use std::sync::{Arc, Mutex};

#[derive(Default)]
struct Printed(Mutex<Vec<String>>);

impl Console for Printed {
    fn print(&self, text: &str) {
        self.0.lock().unwrap().push(text.into());
    }

    fn warn(&self, warning: &Diagnostic) {
        panic!("a warning: {warning}");
    }

    fn show(&self, path: &std::path::Path) {
        std::fs::remove_file(path).unwrap();
        std::fs::remove_dir(path.parent().unwrap()).unwrap();
    }
}

fn session() -> (Session, Arc<Printed>) {
    let printed = Arc::new(Printed::default());
    (Session::new(Vec::new(), crate::Progress::default(), printed.clone()), printed)
}

/// Feeds a prompt line by line, and returns it with all that it printed.
fn typed(lines: &str) -> (Prompt, Vec<String>) {
    let (session, printed) = session();
    let (mut prompt, mut input) = (Prompt::new(session), String::new());
    for line in lines.lines() {
        input += &format!("{line}\n");
        if !prompt.is_unfinished(&input) {
            prompt
                .enter(std::mem::take(&mut input).trim_end())
                .into_iter()
                .flatten()
                .for_each(|value| printed.print(&value));
        }
    }
    let printed = printed.0.lock().unwrap().clone();
    (prompt, printed)
}

fn run(script: &str) -> Vec<String> {
    let (mut session, printed) = session();
    session.run("script", script, false).unwrap_or_else(|error| panic!("{error} in:\n{script}"));
    printed.0.lock().unwrap().clone()
}

#[test]
fn every_name_has_help_and_an_example_that_runs() {
    let folder = tempfile::tempdir().unwrap();
    // No other test in this binary uses a relative path.
    std::env::set_current_dir(&folder).unwrap();
    let definitions = help::definitions();
    for entry in &CATALOGUE.entries {
        assert!(
            entry.text.ends_with('.') && help(Some(entry.name)).unwrap().contains(entry.signature),
            "{}",
            entry.signature
        );
        assert!(definitions.contains(&format!(" {}(", entry.name)));
        run(&help::example(entry));
    }
    // The mathematical functions share the help of `sqrt`, and Rhai's book explains those of its own that we replace.
    let shared = help(Some("sqrt")).unwrap()
        + " asin acos atan sinh cosh tanh asinh acosh atanh to_string to_debug debug"
        + " sort_by sort_desc order order_by order_desc pad blob replace split to_chars";
    let signatures = session().0.engine().gen_fn_signatures(false);
    let names = signatures.iter().map(|signature| signature.split('(').next().unwrap().trim_start_matches("get$"));
    let unexplained: Vec<_> = names
        .filter(|name| name.chars().all(|c| c.is_alphanumeric() || c == '_') && help(Some(name)).is_err())
        .filter(|name| !shared.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == *name))
        .collect();
    assert!(signatures.len() > 200 && unexplained.is_empty(), "{unexplained:?}");
}

#[test]
fn help_knows_an_engineers_words_and_searches_all_texts() {
    for (subject, expected) in [
        ("units", "stresses are in MPa"),
        ("Bolts", "bores(diameter?"),
        ("symmetry", "problem.slide("),
        ("mesh", "solution.refinement"),
        ("natural frequencies", "problem.modes("),
        ("gravity", "-9810"),
        ("colormap", "is an option of `save`"),
        ("Lanczos emissivity", ""),
        ("emissivity", "problem.radiation("),
        ("washers", "in_cylinder("),
    ] {
        let text = help(Some(subject)).unwrap_or_default();
        assert!(
            text.replace('\n', " ").contains(expected) && text.is_empty() == expected.is_empty(),
            "{subject}: {text}"
        );
        assert!(!text.contains("model.union"));
    }
    for name in super::glossary::GLOSSARY.iter().flat_map(|term| term.names) {
        assert!(CATALOGUE.named(name).next().is_some(), "the glossary names `{name}`");
    }
    assert!(run("help(box([0, 0, 0], [1, 1, 1]))")[0].contains("model.translate("));
}

#[test]
fn a_script_that_is_fed_line_by_line_means_what_it_does_in_a_file() {
    let script = "let a = box([0, 0, 0], [1, 1, 1])   // a cube
        // then
        .scale([2, 1,
            1])
        .translate([1, 0, 0]);
        let b = a + box([0, 0, 0], [1, 1, 1])
            .scale(0.5)
            - box([2.5, -1, -1], [4, 2, 2]);
        let n = 1;
        n += 10
            + 100;
        if n < 0 { n = 0; }
        else { n += 1000; }
        print(`${a.low} ${b.volume}
            ${n}`);";
    assert_eq!(typed(script).1, run(script));
    assert_eq!(typed("let x = 5\n-3\n[1, 2, 3]\n.len\nans * 2;\n.to_string()").1, ["-3", "[1, 2, 3]", "3", "6"]);
}

#[test]
fn the_saved_session_reruns_and_prints_the_same() {
    let (prompt, printed) = typed(
        "let a = 2\na * 3 // six\nans + 1;\nnonsense(\n)\nlet b = ans; print(b); b.oops; fn f(x) { x + 1 } let c = 1;\n1 +* 2
        fn g() { 4 } g()\nfor i in 0..2 { a += i }\nf(a + b)\nlet m = box([0, 0, 0], [1, 1, 1])\n.scale(2)\nm.volume\n`${ans}`",
    );
    assert_eq!(printed, ["6", "7", "4", "11", "8.0", "8.0"]);
    assert_eq!(run(&prompt.script()), printed);
    assert_eq!(prompt.variables().iter().map(|variable| &variable.0[..]).collect::<Vec<_>>(), ["a", "ans", "b", "m"]);
}

#[test]
fn a_line_that_goes_on_and_fails_loses_nothing() {
    let (prompt, printed) =
        typed("fn f(x) { x }\n.oops()\nfn f(x) {\n2 * x }\nlet a = [1, 2]\n.lenn()\n.len()\n1 + a\n.oops()\nf(ans)");
    assert_eq!((run(&prompt.script()), printed), (vec!["3".into(), "6".into()], vec!["3".into(), "6".into()]));
    // The rest of a pasted chain must not run without the line that failed.
    assert_eq!(typed("let a = [1, 2, 3]\n    .oops()\n    .len();\na").1, ["[1, 2, 3]"]);
    let moved = super::replay::anchored("import \"lib\" as l; print(script_dir());", std::path::Path::new("a b"));
    assert_eq!(moved, "import \"a b/lib\" as l; print(\"a b\");");
}

#[test]
fn completion_knows_the_type_before_the_dot() {
    let names = typed(
        "let cube = box([0, 0, 0], [1, 1, 1]).named(\"a \\\"b\"); let all = [#{ part: cube }]; fn twice(x) { 2 * x }",
    )
    .0
    .names();
    let words = |text: &str| match names.complete(text) {
        Completion::Words(_, words) => words.join(" "),
        Completion::Path(typed) => format!("path {typed}"),
    };
    let solved = "heat(cube, #{ conductivity: 1 })\n  .flux(side(\"zmax\"), |p| p.x) // lit\n  .solve(";
    for (text, expected) in [
        ("cyl", "cylinder("),
        ("1 + cu", "cube"),
        ("tw", "twice("),
        ("cube.f", "faces flip("),
        ("all[0].part.check().fr", "free_edges"),
        ("let r = cube.check(); r.v", "valid violated"),
        ("print(`${cube.low.n", "norm"),
        ("(cube + cube).ch", "check()"),
        ("matching(|p| p.", "norm x y z"),
        (&format!("{solved}).max_t"), "max_temperature"),
        (&format!("{solved}).seconds.to"), "total"),
        (&format!("{solved}#{{ cells: [1, 2, 3], depth: 2, de"), "degree: "),
        (&format!("{solved}#{{ basis: \""), "bspline\" legendre\""),
        ("cube.count(patch(\"", "a \\\"b\""),
        ("side(\"z", "zmax\" zmin\""),
        ("help(\"mov", "move\""),
        ("read_model(\"a/b c", "path 5"),
        ("// cyl", ""),
    ] {
        assert_eq!(words(text), expected, "{text}");
    }
    assert_eq!(names.signature("cube.rotate([1, 0").unwrap(), "model.rotate(axis, degrees) -> model");
    assert_eq!(names.signature("twice(sqrt(2) + ").unwrap(), "twice(x)");
    assert!(names.signature(&format!("{solved}#{{ degree: ")).unwrap().starts_with("degree: 3 by default"));
}

#[test]
fn any_text_can_be_completed_and_keeps_its_characters() {
    let pieces = [
        "(", ")", "[", "]", "#{", "}", "${", "`", "\"", "#", "\\", "/*", "*/", "//", "\n", ".", ",", ";", ":", "|",
        "é", "1e-", "box", "let a =", "ans", " ",
    ];
    let (names, mut random) = (typed("box([0, 0, 0], [1, 1, 1])").0.names(), Random::new(7));
    for _ in 0..5000 {
        let text: String = (0..12).map(|_| pieces[random.below(pieces.len())]).collect();
        let (Completion::Words(typed, _) | Completion::Path(typed)) = names.complete(&text);
        names.signature(&text);
        let joined: String = tokens::tokens(&text).iter().map(|token| token.text).collect();
        assert!(
            text.is_char_boundary(text.len() - typed)
                && joined.split_whitespace().collect::<String>() == text.split_whitespace().collect::<String>()
        );
    }
}
