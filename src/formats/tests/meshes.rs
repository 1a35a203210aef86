//! OBJ, PLY and 3MF. Every file is read under the name of an STL.

use super::read_bytes;
use crate::geometry::{Random, Vec3, triangle};
use crate::{Model, Progress, ReadOptions};
use std::io::{Cursor, Write};

/// An L of area 3. A fan from its first corner would leave it.
const OUTLINE: [[i32; 2]; 6] = [[2, 1], [1, 1], [1, 2], [0, 2], [0, 0], [2, 0]];

/// The prism of height 1 over `OUTLINE`.
pub const OBJ: &str = "# made in C:\\parts\\\no angle\nmtllib C:\\parts\\
v 2 1 0\nv 1 1 0 1\nv 1 2 0 0.5 0.5 0.5 1\nv 0 2 0\nv 0 0 0 # origin\nv 2 0 0
f -1 -2 -3 -4 -5 -6
v 2 1 1\nv 1 1 1\nv 1 2 1\nv 0 2 1\nv 0 0 1\nv 2 0 1\nvn 0 0 1\nl 1 3 5\nf 1 2
g lid   face\nusemtl red\nf 7//1 8//1 9//1 \\\n 10//1 11//1 12//9
g\ns off\nf 1/1 2/1 8/1 7/1\nf 2 3 9 8\nf 3 4 10 9\nf 4 5 11 10\nf 5 6 12 11\nf 6 1 7 12\n";

/// The same prism.
pub fn ply(format: &str) -> Vec<u8> {
    let header = "comment gr\u{fc}n\nelement vertex 12\nproperty uchar Col.r (0)\nproperty float x\nproperty double y\nproperty short z\n\
        element nothing 99999999999\nelement face 8\nproperty list uchar uint vertex_index\nend_header\n";
    let mut file = format!("ply\nformat {format} 1.0\n{header}").into_bytes();
    let mut put = |text: String, bytes: &[u8]| match format {
        "ascii" => file.extend(text.bytes()),
        "binary_big_endian" => file.extend(bytes.iter().rev()),
        _ => file.extend(bytes),
    };
    for (z, [x, y]) in (0..2i16).flat_map(|z| OUTLINE.map(|corner| (z, corner))) {
        put("10 ".into(), b"\n");
        put(format!("{x}. "), &(x as f32).to_le_bytes());
        put(format!(".{y}e1 "), &f64::from(y).to_le_bytes());
        put(format!("{z}\n"), &z.to_le_bytes());
    }
    let walls = (0..6u32).map(|k| vec![k, (k + 1) % 6, (k + 1) % 6 + 6, k + 6]);
    for face in [(0..6).rev().collect(), (6..12).collect()].into_iter().chain(walls) {
        put(face.len().to_string(), &[face.len() as u8]);
        face.iter().for_each(|v| put(format!(" {v}"), &v.to_le_bytes()));
        put("\n".into(), &[]);
    }
    file
}

fn signed_volume(model: &Model) -> f64 {
    model.triangles().map(|t| triangle::area_vector(&t).dot(&t[0]) / 3.0).sum()
}

fn refusal(bytes: &[u8]) -> String {
    read_bytes(bytes, false).unwrap_err().to_string()
}

#[test]
fn every_spelling_of_obj_and_ply_gives_the_prism() {
    let text = String::from_utf8(ply("ascii")).unwrap();
    let mut files = vec![
        ply("binary_little_endian"),
        ply("binary_big_endian"),
        OBJ.replace("0.5", "0,5").into(),
        [OBJ.as_bytes(), &[0; 99]].concat(),
    ];
    for text in [OBJ, &text] {
        let wide = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
        files.extend([
            text.into(),
            wide,
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.trim_end().into(),
        ]);
    }
    for (k, file) in files.iter().enumerate() {
        let model = read_bytes(file, false).unwrap_or_else(|error| panic!("variant {k}: {error}"));
        assert!(model.check(&Progress::default()).unwrap().is_valid(), "variant {k}");
        assert!((signed_volume(&model) - 3.0).abs() + (model.area() - 14.0).abs() < 1e-12, "variant {k}");
    }
    assert_eq!(read_bytes(OBJ.as_bytes(), false).unwrap().patches(), ["angle", "lid face"]);
}

#[test]
fn polygons_are_filled_once_whatever_their_shape() {
    let mut random = Random::new(3);
    let area_of = |corners: &[Vec3]| {
        let vertices: String = corners.iter().map(|p| format!("v {} {} {}\n", p.x, p.y, p.z)).collect();
        let face: String = (1..=corners.len()).map(|v| format!(" {v}")).collect();
        read_bytes(format!("{vertices}f{face}\n").as_bytes(), false).unwrap().area()
    };
    for n in 4..60 {
        let (u, v) = crate::geometry::frame(&random.in_ball().normalize());
        let radii: Vec<f64> = (0..n).map(|_| 0.1 + random.unit()).collect();
        let step = std::f64::consts::TAU / n as f64;
        let star: Vec<Vec3> =
            (0..n).map(|k| (u * (k as f64 * step).cos() + v * (k as f64 * step).sin()) * radii[k]).collect();
        let expected: f64 = (0..n).map(|k| radii[k] * radii[(k + 1) % n] * step.sin() / 2.0).sum();
        assert!((area_of(&star) - expected).abs() < 1e-12, "{n} corners");
    }
    let keyhole = [[0, 0], [3, 0], [3, 3], [0, 3], [0, 0], [1, 1], [1, 2], [2, 2], [2, 1], [1, 1]];
    assert_eq!(area_of(&keyhole.map(|[x, y]| Vec3::new(x.into(), 5.0, y.into()))), 8.0);
}

#[test]
fn obj_and_ply_keep_every_digit_and_obj_the_patches() {
    let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::default());
    let model =
        Model::cylinder([0.1, 1e6, 0.0], [1.0, 1e6, 1e-7], 0.3, 9).unwrap().corrupt(0.01, 2, &progress).unwrap();
    let model = model.name_faces(&crate::Selector::patch("top"), "a\nf 1 2 3\\", &progress).unwrap();
    for name in ["model.OBJ", "model.Ply"] {
        model.save(folder.path().join(name)).unwrap();
        let back = Model::read(folder.path().join(name), ReadOptions::default(), &progress).unwrap();
        assert!(back.triangles().eq(model.triangles()));
        assert_eq!(back.patches().contains(&"a_f 1 2 3_".to_string()), name.ends_with("OBJ"));
    }
}

#[test]
fn damaged_obj_and_ply_say_what_is_wrong() {
    let (text, bytes) = (String::from_utf8(ply("ascii")).unwrap(), ply("binary_little_endian"));
    let cases: [(Vec<u8>, &str); 10] = [
        (OBJ.replace("v 0 2 0", "v 0 2").into(), "line 7: a vertex has fewer"),
        (OBJ.replace("f 2 3 9", "f 2 3 13").into(), "face 5 uses vertex 13, but the file has 12"),
        (OBJ.replace("v 2 0 1", "v 2 nan 1").into(), "has a corner at [2, NaN, 1]"),
        (OBJ[..OBJ.len() - 6].into(), "truncated: it ends within line 31"),
        ("v 0 0 0\nv 1 0 0\n".into(), "no triangles"),
        (bytes[..bytes.len() - 20].into(), "declares 8 faces, but it ends after 6"),
        (text.replace("vertex 12", "vertex 13").into(), "too many numbers for a vertex"),
        (text.replace("face 8", "face 18446744073709551615").into(), "but it ends after 8"),
        (text.replace("double y", "real y").into(), "the line `property real y`"),
        ("version https://git-lfs.github.com/spec/v1\n".into(), "Git LFS"),
    ];
    for (file, expected) in cases {
        assert!(refusal(&file).contains(expected), "{}", refusal(&file));
    }
    assert_eq!(read_bytes(&bytes[..bytes.len() - 20], true).unwrap().faces(), 16);
}

/// Two tetrahedra of another part, one of them mirrored, placed twice. Its lengths are in centimetres.
pub const ASSEMBLY: &str = r#"<?xml version="1.0"?><model unit="centimeter" xmlns:p="production"><resources>
<object id="1"><components><component p:path="/3D/Objects/Part.model" objectid="1"/>
<component p:path="/3D/Objects/Part.model" objectid="1" transform="-1 0 0 0 1 0 0 0 1 -1 0 0"/></components></object>
<slicestack><vertex x="0" y="0"/></slicestack><object id="2" type="other"><mesh><vertices><vertex x="0" y="0" z="90"/></vertices>
<triangles><triangle v1="0" v2="0" v3="0"/></triangles></mesh></object></resources>
<build><item objectid="1"/><item objectid="2"/><item objectid="1" transform="0 2 0 -1 0 0 0 0 1 0 0 5"/></build></model>"#;

pub fn package(root: &[u8]) -> Vec<u8> {
    let part = r#"<m:model unit="centimeter"><m:object id="1" name="a &amp; b"><m:vertex x="0" y="0" z="0"/>
        <m:vertex x="1" y="0" z="0"/><m:vertex z="0" x="0" y="2"/><m:vertex x="0" y="0" z="3"></m:vertex>
        <m:triangle v1="0" v2="2" v3="1"/><m:triangle v1="0" v2="1" v3="3"/><m:triangle v1="0" v2="3" v3="2"/>
        <m:triangle v1="1" v2="2" v3="3"/></m:object></m:model>"#;
    let relations = br#"<Relationships><Relationship Type="x/thumbnail" Target="/a.png"/>
        <Relationship Type="x/3dmodel" Target="/3D/Root.model"/></Relationships>"#;
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in
        [("3D/root.model", root), ("_rels/.rels", relations), ("3D/Objects/part.model", part.as_bytes())]
    {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_3mf_build_is_placed_in_millimetres() {
    let wide: Vec<u8> = ASSEMBLY.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for root in [ASSEMBLY.as_bytes(), &wide, format!("\u{feff}{ASSEMBLY}").as_bytes()] {
        let model = read_bytes(&package(root), false).unwrap();
        assert_eq!((model.low(), model.high()), (Vec3::new(-20.0, -40.0, 0.0), Vec3::new(10.0, 20.0, 80.0)));
        assert!((signed_volume(&model) - 6000.0).abs() < 1e-9 && model.patches() == ["a & b"]);
    }
}

#[test]
fn a_3mf_that_is_damaged_or_swells_is_refused() {
    let changed = |from: &str, to: &str| package(ASSEMBLY.replace(from, to).as_bytes());
    let doubling = |k: usize| {
        format!(
            "<object id='{k}'>{}</object>",
            format!("<component objectid='{}'/>", (k - 1).max(2) - usize::from(k == 3)).repeat(2)
        )
    };
    let swelling = format!("{}</resources><build><item objectid='60'/>", (3..=60).map(doubling).collect::<String>());
    let (whole, mut lying) = (package(ASSEMBLY.as_bytes()), package(ASSEMBLY.as_bytes()));
    let entry = lying.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    lying[entry + 24..entry + 28].copy_from_slice(&100u32.to_le_bytes());
    let cases = [
        (changed("</resources>\n<build>", &swelling), "past the limit of 100,000,000 triangles"),
        (changed(r#"p:path="/3D/Objects/Part.model""#, ""), "part of itself"),
        (changed("Part.model", "Other.model"), "3d/objects/other.model has no object 1"),
        (changed("v3=\"0\"", "v3=\"1\""), "triangle 1 of object 2"),
        (changed("centimeter", "furlong"), "unknown unit `furlong`"),
        (changed(" 0 0 5", ""), "not twelve numbers"),
        (changed("</model>", ""), "truncated"),
        (changed("<build>", &"<a>".repeat(1000)), "nests deeper"),
        (changed("<build>", &" ".repeat(17 << 20)), "over 16 MB"),
        (whole[..whole.len() / 2].into(), "truncated or broken"),
        (lying, "larger than its declared"),
    ];
    for (file, expected) in cases {
        assert!(refusal(&file).contains(expected), "{}", refusal(&file));
    }
}
