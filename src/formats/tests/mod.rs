//! Files as other programs write them, and files that are damaged.

mod gltf;
mod meshes;
mod threemf;

use super::*;
use crate::geometry::{Random, Vec3, triangle};
use crate::table::Value;

fn read_bytes(bytes: &[u8], partial: bool) -> Result<Model> {
    let file = tempfile::NamedTempFile::with_suffix(".stl").unwrap();
    std::fs::write(&file, bytes).unwrap();
    Model::read(&file, ReadOptions { partial, ..ReadOptions::default() }, &Progress::default())
}

/// The model, and its warnings.
fn read_warned(bytes: &[u8]) -> (Model, String) {
    let warnings = std::cell::RefCell::new(String::new());
    let soup = soup(bytes, "", None, &read, &Progress::default()).unwrap();
    assert_eq!(soup.truncated, None);
    (
        soup.into_model(&|warning| *warnings.borrow_mut() += warning, &Progress::default()).unwrap(),
        warnings.into_inner(),
    )
}

#[track_caller]
fn read_quietly(bytes: &[u8]) -> Model {
    let (model, warnings) = read_warned(bytes);
    assert_eq!(warnings, "");
    model
}

fn refusal(bytes: &[u8]) -> String {
    read_bytes(bytes, false).unwrap_err().to_string()
}

fn signed_volume(model: &Model) -> f64 {
    model.triangles().map(|t| triangle::area_vector(&t).dot(&t[0]) / 3.0).sum()
}

fn area_of(model: &Model, patch: &str) -> f64 {
    model.select(&crate::Selector::patch(patch), &Progress::default()).unwrap().area()
}

fn block() -> Model {
    Model::cuboid([0.0, -0.25, 0.0], [1.5, 2.0, 1e3]).unwrap()
}

fn ascii(model: &Model, name: &str) -> String {
    let vertex = |p: &Vec3| format!("   vertex {:.9E} {:.9E} {:.9E}\n", p.x, p.y, p.z);
    let facet = |t: [Vec3; 3]| {
        format!(" facet normal 0 0 1\n  outer loop\n{}  endloop\n endfacet\n", t.iter().map(vertex).collect::<String>())
    };
    format!("solid {name}\n{}endsolid {name}\n", model.triangles().map(facet).collect::<String>())
}

fn binary(model: &Model) -> Vec<u8> {
    let mut bytes = Vec::new();
    stl::write(model, &mut bytes).unwrap();
    bytes
}

fn with_count(mut bytes: Vec<u8>, count: u32) -> Vec<u8> {
    bytes[80..84].copy_from_slice(&count.to_le_bytes());
    bytes
}

#[test]
fn every_spelling_of_an_stl_gives_the_same_model() {
    let (text, bytes) = (ascii(&block(), "block"), binary(&block()));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        text.clone(),
        text.to_uppercase(),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace('\n', " "),
        format!("\u{feff}{text}"),
        text.replace('.', ","),
        text.replace('E', "D"),
        text.replace("0 0 1", "NaN -1.#IND00 x"),
        text.replace("endsolid block\n", ""),
        text.replace("endsolid", "end solid").replace("endfacet", "end facet"),
        text.replace(" normal 0 0 1", ""),
    ];
    let others = [
        [b"\xff\xfe", &utf16[..]].concat(),
        utf16.clone(),
        [b"solid gr\xfcn", &text.as_bytes()[11..]].concat(),
        bytes.clone(),
        [b"solid a\n", &bytes[8..]].concat(),
        with_count(bytes.clone(), 0),
        with_count(bytes.clone(), 5),
        with_count(bytes.clone(), u32::MAX),
        [&bytes[..], b"trailing text"].concat(),
        [&bytes[..], &[0; 100]].concat(),
    ];
    for (k, file) in texts.into_iter().map(String::into_bytes).chain(others).enumerate() {
        let model = read_bytes(&file, false).unwrap_or_else(|error| panic!("variant {k}: {error}"));
        assert!(model.triangles().eq(block().triangles()) && model.vertices() == 8, "variant {k}");
    }
}

#[test]
fn ascii_keeps_double_precision_and_names_its_solids() {
    let far = block().translate([1_000_000.01, 0.0, 0.0]).unwrap();
    let model = read_bytes((ascii(&block(), "left part") + ascii(&far, "right").as_str()).as_bytes(), false).unwrap();
    assert_eq!((model.patches(), model.high().x), (&["left part".to_string(), "right".to_string()][..], 1_000_001.51));
}

#[test]
fn damaged_files_say_what_is_wrong() {
    let (text, bytes) = (ascii(&block(), "block"), binary(&block()));
    let mut not_finite = bytes.clone();
    not_finite[84 + 100 + 12..][..4].copy_from_slice(&f32::NAN.to_le_bytes());
    let cases: [(&[u8], &str); 7] = [
        (&bytes[..84 + 270], "declares 12 triangles, but it ends after 5"),
        (&bytes[..84 + 250], "ends after 5"),
        (&text.as_bytes()[..text.len() - 60], "ends within triangle 12"),
        (&not_finite, "triangle 3 has a corner at [NaN"),
        (b"solid\nfacet\nvertex 0 0 0\nvertex 0 O 0\nvertex 1 1 1\nendfacet", "line 4: `O` is not a number"),
        (b"x,y,z\n1,2,3\n", "no model in a format"),
        (b"", "empty"),
    ];
    for (file, expected) in cases {
        let message = read_bytes(file, false).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    assert_eq!(read_bytes(&bytes[..84 + 270], true).unwrap().faces(), 5);
}

#[test]
fn no_cut_of_an_ascii_stl_passes_in_silence() {
    let text = ascii(&block(), "");
    read_quietly(text.as_bytes());
    for end in text.len() / 2..text.trim_end().len() {
        let cut = text[..end].trim_end();
        if cut.ends_with("endfacet") || cut.ends_with("endloop") {
            assert!(read_warned(cut.as_bytes()).1.contains("has no `endsolid`"), "{cut}");
        } else {
            assert!(refusal(cut.as_bytes()).contains("truncated"), "{cut}");
        }
    }
}

#[test]
fn mutated_files_never_panic() {
    let (mut random, progress) = (Random::new(9), Progress::default());
    let samples = [
        ascii(&block(), "é").into_bytes(),
        binary(&block()),
        b"title\nx;y\n1,5;\"a;b\"\n\n2;3\n".to_vec(),
        meshes::OBJ.into(),
        meshes::ply("ascii"),
        meshes::ply("binary_big_endian"),
        meshes::OFF.into(),
        threemf::ASSEMBLY.into(),
        threemf::PRUSA.into(),
        gltf::embedded(gltf::SCENE).into_bytes(),
        gltf::glb(gltf::SCENE),
    ];
    for sample in samples {
        let mut accepted = 0;
        for _ in 0..1500 {
            let mut bytes = sample.clone();
            for _ in 0..=random.below(4) {
                let (at, from) = (random.below(bytes.len()), random.below(bytes.len()));
                match random.below(4) {
                    0 => bytes[at] = random.bits() as u8,
                    1 => bytes[at] = bytes[from],
                    2 => bytes.truncate(at + 1),
                    _ => bytes.insert(at, b"\n ,;\"e-\09"[from % 9]),
                }
            }
            // An archive's checksum would catch all damage before the XML reader saw it.
            let bytes = match &sample[..5] {
                b"<?xml" => threemf::package(&bytes),
                b"<conf" => threemf::prusa(&bytes),
                _ => bytes,
            };
            let model = soup(&bytes, "", None, &|_| Ok(Vec::new()), &progress)
                .and_then(|soup| soup.into_model(&|_| (), &progress));
            accepted +=
                usize::from(model.is_ok() || (sample.starts_with(b"title") && csv::read(&decode(&bytes)).is_ok()));
        }
        assert!(accepted > 20, "mild damage should now and then leave a readable file");
    }
}

#[test]
fn every_spelling_of_a_table_gives_the_same_numbers() {
    let spellings = [
        "x,y\n1.5,2\n-3,4e2\n",
        "Points\r\n\r\nX;Y\r\n1,5;2\r\n;\r\n-3;400\r\n",
        "x\ty\t\n1,5\t2\t\n−3\t4E+02\t\n",
        "sep=;\n x ; y \n\"1.5\";2\n-3;400",
    ];
    for text in spellings {
        let table = csv::read(text).unwrap();
        assert_eq!(
            (table.numbers("x").unwrap(), table.numbers("y").unwrap()),
            (vec![1.5, -3.0], vec![2.0, 400.0]),
            "{text}"
        );
    }
    assert!(csv::read("x,y\n1,2\n3\n").unwrap_err().to_string().contains("line 3"));
    assert!(csv::read("x,y\n\"1,234\",2\n").unwrap().numbers("x").is_err());
}

#[test]
fn text_stays_text_in_every_format() {
    let hostile = ["=1+1", "a;=2", "@x|y", "<b>\\input{x}_&", "-3 dB", "two\nlines"];
    let table = Table::of(["=name", "n"], hostile.map(|text| [text.into(), Value::Real(-0.1)]));
    let mut written = Vec::new();
    csv::write(&table, &mut written).unwrap();
    let written = String::from_utf8(written).unwrap();
    assert!(written.starts_with("'=name,n\n'=1+1,-0.1\n\"a;=2\",-0.1\n"), "{written}");
    assert_eq!(csv::read(&written).unwrap(), table);
    assert!(typeset::markdown(&table).contains("| @x\\|y | -0.1 |\n| &lt;b>\\\\input{x}\\_&amp; |"));
    assert!(
        typeset::latex(&table).contains("\\textless{}b\\textgreater{}\\textbackslash{}input\\{x\\}\\_\\& & $-0.1$")
    );
    assert_eq!(json_rows(&table)[5]["=name"], "two\nlines");
}

#[test]
fn a_vtu_reads_back_with_its_points_cells_and_patches() {
    let folder = tempfile::tempdir().unwrap();
    block().save(folder.path().join("block.vtu")).unwrap();
    let vtkio::model::DataSet::UnstructuredGrid { pieces, .. } =
        vtkio::Vtk::import(folder.path().join("block.vtu")).unwrap().data
    else {
        panic!()
    };
    let piece = pieces[0].load_piece_data(None).unwrap();
    let (points, corners) = (piece.points.into_vec::<f64>().unwrap(), piece.cells.cell_verts.into_xml().0);
    let read = corners.iter().map(|&v| Vec3::from_column_slice(&points[3 * v as usize..][..3]));
    assert!(read.eq(block().triangles().flatten()) && piece.data.cell[0].name() == "patch");
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new/folder/file.txt");
    write_atomically(&path, |file| file.write_all(b"old")).unwrap();
    assert!(
        write_atomically(&path, |file| file.write_all(b"half").and(Err(std::io::Error::other("disk full")))).is_err()
    );
    assert_eq!(
        (std::fs::read(&path).unwrap(), std::fs::read_dir(folder.path().join("new/folder")).unwrap().count()),
        (b"old".to_vec(), 1)
    );
}
