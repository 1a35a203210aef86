//! flawlab as other programs drive it: scripts on standard input, and values as JSON.

use crate::{Run, assert_near, flawlab, program};
use serde_json::{Value, json};
use std::path::Path;

const GIVEN: &str = r#"let cube = box([0, 0, 0], [1, 1, 1]);
    let pressed = elasticity(cube, #{ young: 100, poisson: 0 }).fix(side("zmin")).pressure(side("zmax"), 2);
    let heated = heat(cube, #{ conductivity: 1 }).temperature(side("zmin"), 0).flux(side("zmax"), 3);
    let few = #{ cells: 2, degree: 1 };"#;

fn piped(arguments: &[&str], input: &str) -> Run {
    Run::of(&mut program(Path::new("."), arguments), input)
}

#[track_caller]
fn evaluated(code: &str) -> Value {
    let run = flawlab(Path::new("."), &["eval", "--json", &format!("{GIVEN} {code}")]);
    serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{code}: {}{}", run.stdout, run.stderr))
}

#[test]
fn plain_values_are_plain_json() {
    for (code, expected) in [
        ("#{ at: [vec(1, 0.1, -3)], n: 2, none: () }", json!({ "at": [[1.0, 0.1, -3.0]], "n": 2, "none": null })),
        ("[1 / 3, 0.0 / 0.0, 1e308 * 10, true, 'c']", json!([1.0 / 3.0, null, null, true, "c"])),
        (r#"#{ "a\"b": "\\ \n \x01 é" }"#, json!({ "a\"b": "\\ \n \u{1} é" })),
        ("[1..3, 1..=2, range(0, 1, 0.5)]", json!([[1, 2], [1, 2], [0.0, 0.5]])),
        (r#"let t = table(["b", "a"]); t.push([1, "x"]); t"#, json!([{ "b": 1, "a": "x" }])),
        ("#{ v: vec(1, 2, 3) }.to_json()", json!(r#"{"v":[1.0,2.0,3.0]}"#)),
        ("let v = vec(1, 2, 3); let f = || v; v.to_json()", json!("[1.0,2.0,3.0]")),
        ("print(1); 2;", json!(null)),
    ] {
        assert_eq!(evaluated(code), expected, "{code}");
    }
}

#[test]
fn results_are_objects_of_their_properties() {
    let all = evaluated("let s = pressed.solve(few); [cube, s, s.stress([0.5, 0.5, 0.5]), heated.solve(few)]");
    assert_eq!(all[0]["high"], json!([1.0, 1.0, 1.0]));
    assert_near(all[1]["max_displacement"].as_f64().unwrap(), 0.02, 1e-6);
    assert_near(all[1]["load"][2].as_f64().unwrap(), -2.0, 1e-9);
    assert_near(all[2]["zz"].as_f64().unwrap(), -2.0, 1e-6);
    assert_near(all[3]["max_temperature"].as_f64().unwrap(), 3.0, 1e-6);
    assert!(all[1].get("max_temperature").is_none() && all[3].get("peak_stress").is_none());
}

#[test]
fn any_value_is_saved_as_json() {
    let folder = tempfile::tempdir().unwrap();
    let code = r#"let rows = table(["x", "y"]); rows.push([1, 2]);
        let values = [1, "a", [vec(1, 2, 3)], #{ a: 1 }, |x| x, cube, side("zmin"), rows, pmc(cube), grid(cube, 2), pressed,
            pressed.solve(few), pressed.bracket(few), gaussian([0, 0, 0], 1, 1), rows.plot(#{ x: "x", y: "y" }),
            pmc(cube).slice("z", 0.5)];
        for (value, i) in values { value.save(`${i}.json`); }
        values"#;
    let run = flawlab(folder.path(), &["eval", "--json", &format!("{GIVEN} {code}")]);
    assert!(run.status == Some(0) && !run.stdout.contains("::"), "{}{}", run.stdout, run.stderr);
    let values: Vec<Value> = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(values.len(), 16);
    let keys = |value: &Value| value.as_object().map(|object| object.keys().cloned().collect::<Vec<_>>());
    for (i, value) in values.iter().enumerate() {
        let file = std::fs::read(folder.path().join(format!("{i}.json"))).unwrap();
        let saved: Value = serde_json::from_slice(&file).unwrap();
        // A solution's seconds go on while it is asked for more.
        assert!(&saved == value || (value.is_object() && keys(&saved) == keys(value)), "{saved} is not {value}");
    }
}

#[test]
fn a_script_may_come_on_standard_input() {
    assert_eq!(piped(&["run", "-", "-Dn=4"], "\u{feff}print(param(\"n\", 1)\r\n * 2);").stdout, "8\n");
    assert_eq!(piped(&["eval", "--json", "-"], "vec(1, 2, 3)\n").stdout, "[1.0,2.0,3.0]\n");
    let failed = piped(&["run", "-"], "print(1);\nnonsense();\nprint(2);");
    assert!(failed.status == Some(1) && failed.stdout == "1\n" && failed.stderr.contains("<stdin>:2:1"));
}

#[test]
fn an_error_in_what_is_piped_to_the_prompt_shows_in_the_status() {
    assert_eq!(piped(&[], "let a = 1;\ntry { throw 1; } catch {}\na\n").status, Some(0));
    for input in ["nonsense()\n1\n", "nonsense()\n1\n:quit\n", "1\n[2,\n", "1\n:load missing\n"] {
        let run = piped(&[], input);
        assert!(run.status == Some(1) && run.stdout == "1\n", "{input}: {}", run.stderr);
    }
    assert_eq!(piped(&["run", "-i", "missing.rhai"], "1\n").status, Some(1));
}
