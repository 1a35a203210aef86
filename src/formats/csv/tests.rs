use super::*;
use crate::geometry::Random;

#[track_caller]
fn numbers_of(text: &str, name: &str) -> Vec<f64> {
    read(text).and_then(|table| table.numbers(name)).unwrap_or_else(|error| panic!("{error} in:\n{text}"))
}

#[track_caller]
fn refusal(text: &str) -> String {
    read(text).unwrap_err().to_string()
}

fn written(table: &Table) -> String {
    let mut bytes = Vec::new();
    write(table, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn the_other_numbers_show_what_separates_thousands() {
    for (text, expected) in [
        ("t\tload\n0.25\t2,400\n1.5\t730\n", [2400.0, 730.0]),
        ("t,load\n0.25,\"2,400\"\n1,730\n", [2400.0, 730.0]),
        ("t;load\n0,25;2.400\n1;730\n", [2400.0, 730.0]),
        ("t\tload\n0,25\t2,400\n1\t730\n", [2.4, 730.0]),
        ("t;load\n1;2,400\n2;7,300\n", [2.4, 7.3]),
        ("t;load\n1;2.125\n2;7\n", [2.125, 7.0]),
        ("t;load\n1;-1.002.400,5\n2;7.300\n", [-1002400.5, 7300.0]),
        ("t|load\n1|1,002,400\n2|7,300\n", [1002400.0, 7300.0]),
        ("t\tload\n1\t12,02,400.5\n2\t7,300\n", [1202400.5, 7300.0]),
        ("t;load\n1;2 400,5\n2;7\u{202f}300\n", [2400.5, 7300.0]),
        ("t,load\n1,2'400.5\n2,7’300\n", [2400.5, 7300.0]),
        // A column's own numbers count for more than its neighbour's.
        ("t;load\n0.25;2,400\n1;0,5\n", [2.4, 0.5]),
        ("nodes,load\n\"1,2\",2.400\n\"3,4\",7.300\n", [2.4, 7.3]),
        ("load\n2\n0,5\n", [2.0, 0.5]),
    ] {
        assert_eq!(numbers_of(text, "load"), expected, "{text}");
    }
    assert_eq!(read("host\n192.168.100.200\n").unwrap().row(0).unwrap(), ["192.168.100.200".into()]);
}

#[test]
fn a_mark_that_nothing_explains_is_refused_unless_it_is_named() {
    for text in ["t\tload\n1\t730\n2\t2,400\n", "t;load\n1;730\n2;2,400\n", "load\n730\n2,400\n"] {
        assert!(refusal(text).starts_with("line 3: `2,400` may be 2400 or 2.4"), "{}", refusal(text));
        for (mark, expected) in [('.', 2400.0), (',', 2.4)] {
            let table = Table::parse_with_decimal(text.as_bytes(), Path::new("a.csv"), mark).unwrap();
            assert_eq!(table.numbers("load").unwrap(), [730.0, expected]);
        }
    }
    assert!(refusal("t;load\n1;730\n2;2.400\n").contains("may be 2.4 or 2400"));
}

#[test]
fn titles_may_hold_delimiters() {
    for title in [
        "Beam 7, upper flange\n",
        "Beam 7, upper flange, second run\n",
        "Beam, 2019\r\nMeasured by A, B and C\r\n",
        "Beam 7,upper flange\n\n",
        "\"Beam 7, upper flange\",\n",
        "Pipe of 6\" bore; cold, dry\n",
    ] {
        for body in ["a,b\n1.5,2\n3,4\n", "a;b\n1,5;2\n3;4\n", "a\tb\n1,5\t2\n3\t4\n", "a, b\n1.5, 2\n3, 4"] {
            assert_eq!(numbers_of(&format!("{title}{body}"), "a"), [1.5, 3.0], "{title}{body}");
        }
    }
    assert_eq!(numbers_of("Beam 7, upper flange\na\n1\n2\n", "a"), [1.0, 2.0]);
}

#[test]
fn a_header_is_no_title_for_having_text_below_it() {
    for text in ["a,b\nmm,N\n1,2\n", "a, b\nmm, N\n1, 2\n", "a, b\nleft,up\nright,down\n", "a,b\n\nmm,N\n\n1,2\n"] {
        let table = read(text).unwrap();
        assert!(table.names() == ["a", "b"] && table.len() == 2, "{text}");
    }
    assert_eq!(read("load case, peak stress\nA, n/a\nB, 1\n").unwrap().names(), ["load case", "peak stress"]);
    assert_eq!(read("name,E\n\nsteel,n/a\nalu,70\n").unwrap().names(), ["name", "E"]);
    assert_eq!(read("part name, steel grade\nbolt, steel\n10, 316\n").unwrap().names(), ["part name", "steel grade"]);
}

#[test]
fn spaces_between_columns_set_no_thousands_apart() {
    assert!(read("x y z\n100 200 300\n").unwrap().numbers("x y z").is_err());
    assert_eq!(numbers_of("load N\n1 250\n980\n", "load N"), [1250.0, 980.0]);
}

#[test]
fn an_open_quote_is_refused_with_its_line() {
    for (text, line) in [
        ("n,size\n1,\"2 inch\n2,b\n", 2),
        ("n,size\r\n\r\n1,a\r\n2,\"2 inch", 4),
        ("n;size\n1;\"2 inch\n2;b\n3;\"c\"\n", 2),
        ("n,size\n\"two\nlines\",\"2 inch\n", 3),
        ("\"n,size\n1,2\n", 1),
        ("n,size\n1,2\n\"", 3),
    ] {
        assert_eq!(refusal(text), format!("line {line} opens a quote that is not closed"), "{text}");
    }
    let closed = read("n,size\n1,2\"\n2,\"two \"\"\nlines\"\n").unwrap();
    assert_eq!(closed.column("size").unwrap(), ["2\"".into(), "two \"\nlines".into()]);
}

#[test]
fn text_that_looks_like_a_number_and_empty_rows_are_marked() {
    let rows = [["007".into(), Value::Int(7)], [Value::Empty, Value::Empty], ["it's".into(), Value::Empty]];
    let table = Table::of(["id", "n"], rows);
    assert_eq!(written(&table), "id,n\n'007,7\n\"\",\nit's,\n");
    assert_eq!(read("id,n\n'tis,007\n,\n\"\",\"\"\n").unwrap().rows().collect::<Vec<_>>(), [["'tis".into(), 7.into()]]);
}

#[test]
fn whatever_is_written_reads_back_the_same() {
    let pieces = [
        "", "0", "7", "250", ".", ",", ", ", ";", "\t", "|", " ", "'", "\"", "\n", "\r", "=", "-", "e", "x", "TRUE",
        "NaN", "\u{feff}", "é",
    ];
    let mut random = Random::new(3);
    let text =
        |random: &mut Random| -> String { (0..random.below(5)).map(|_| pieces[random.below(pieces.len())]).collect() };
    for _ in 0..20_000 {
        let names: Vec<String> = (0..=random.below(3)).map(|_| text(&mut random)).collect();
        let Ok(mut table) = Table::new(names.clone()) else { continue };
        for _ in 0..random.below(5) {
            let entry = |_| match random.below(8) {
                0 | 1 => Value::Empty,
                2 => Value::Bool(random.below(2) == 0),
                3 => Value::Int(random.below(3000) as i64 - 1000),
                4 => Value::Real([1.125, -2.0, 1e300, 0.1, f64::INFINITY][random.below(5)]),
                _ => Value::Text(text(&mut random).into()),
            };
            table.push(names.iter().map(entry).collect()).unwrap();
        }
        let file = written(&table);
        assert_eq!(Table::parse(file.as_bytes(), Path::new("a.csv")).ok(), Some(table), "{file:?}");
    }
}
