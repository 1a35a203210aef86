//! 3MF, by its specification and as slicers write it.

use super::{area_of, read_bytes, read_quietly, read_warned, refusal, signed_volume};
use crate::Model;
use crate::geometry::Vec3;
use std::io::{Cursor, Write};

fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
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
    zipped(&[("3D/root.model", root), ("_rels/.rels", relations), ("3D/Objects/part.model", part.as_bytes())])
}

#[test]
fn a_3mf_build_is_placed_in_millimetres() {
    let wide: Vec<u8> = ASSEMBLY.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for root in [ASSEMBLY.as_bytes(), &wide, format!("\u{feff}{ASSEMBLY}").as_bytes()] {
        let model = read_bytes(&package(root), false).unwrap();
        assert_eq!((model.low(), model.high()), (Vec3::new(-20.0, -40.0, 0.0), Vec3::new(10.0, 20.0, 80.0)));
        assert!((signed_volume(&model) - 6000.0).abs() < 1e-9 && model.patches() == ["a & b"]);
        assert_eq!(model.brep().parts, ["a & b 1", "a & b 2", "a & b 3", "a & b 4"]);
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
    let whole = package(ASSEMBLY.as_bytes());
    let mut lying = whole.clone();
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

const ROOT: &str = "3D/3dmodel.model";

/// A cube of 1000, and a peg that takes 160 out of it and reaches beyond it.
const CUBE: [[f64; 3]; 2] = [[0.0; 3], [10.0; 3]];
const PEG: [[f64; 3]; 2] = [[3.0, 3.0, -1.0], [7.0, 7.0, 11.0]];

fn mesh(boxes: &[[[f64; 3]; 2]]) -> String {
    let mut vertices = String::new();
    let mut triangles = String::new();
    for (k, [low, high]) in boxes.iter().enumerate() {
        let (points, faces) = Model::cuboid(*low, *high).unwrap().brep().indexed();
        vertices.extend(points.iter().map(|p| format!("<vertex x='{}' y='{}' z='{}'/>", p.x, p.y, p.z)));
        let numbers = faces.into_iter().map(|face| face.map(|vertex| vertex as usize + 8 * k));
        triangles.extend(numbers.map(|[a, b, c]| format!("<triangle v1='{a}' v2='{b}' v3='{c}'/>")));
    }
    format!("<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>")
}

fn model(attributes: &str, objects: &str, build: &str) -> String {
    format!(
        "<model xmlns='http://schemas.microsoft.com/3dmanufacturing/core/2015/02' xmlns:x='http://example.com/vendor'
         xmlns:p='http://schemas.microsoft.com/3dmanufacturing/production/2015/06' {attributes}>
         <resources>{objects}</resources><build>{build}</build></model>"
    )
}

fn cube(attributes: &str) -> String {
    model(attributes, &format!("<object id='1'>{}</object>", mesh(&[CUBE])), "<item objectid='1'/>")
}

fn alone(root: &str) -> Vec<u8> {
    zipped(&[(ROOT, root.as_bytes())])
}

#[track_caller]
fn has_volume(model: &Model, volume: f64) {
    assert!((signed_volume(model) - volume).abs() < 1e-9, "{}", signed_volume(model));
}

#[test]
fn other_namespaces_are_ignored_unless_they_are_required() {
    let foreign = cube("x:unit='inch'")
        .replace(
            "<item ",
            "<x:item objectid='1'/><x:spare><item objectid='1'/></x:spare><item x:path='/a' x:transform='0' ",
        )
        .replace("<vertices>", "<vertices><x:vertex x='1' y='1' z='1'/><x:beamlattice/><vertex xmlns='urn:other'/>");
    has_volume(&read_quietly(&alone(&foreign)), 1000.0);
    read_quietly(&alone(&cube("requiredextensions='p'")));
    assert!(read_warned(&alone(&cube("requiredextensions='p x'"))).1.contains("`x` (http://example.com/vendor)"));
    let lattice = "<b:beamlattice xmlns:b='http://schemas.microsoft.com/3dmanufacturing/beamlattice/2017/02'/></mesh>";
    assert!(refusal(&alone(&cube("").replace("</mesh>", lattice))).contains("depends on a `beamlattice`"));
    let rough =
        "<object xmlns:s='http://schemas.microsoft.com/3dmanufacturing/slice/2015/07' s:meshresolution='lowres' ";
    assert!(read_warned(&alone(&cube("").replace("<object ", rough))).1.contains("only a rough mesh"));
}

#[test]
fn targets_may_be_relative_or_encoded() {
    let cases = [
        ("/3D/B%C3%BCchse.model", "3D/Büchse.model"),
        ("./3D/a b.model", "3D/a%20b.model"),
        ("x/../a.model", "a.model"),
    ];
    for (target, name) in cases {
        let relations = format!("<Relationships><Relationship Type='x/3dmodel' Target='{target}'/></Relationships>");
        has_volume(
            &read_quietly(&zipped(&[("_rels/.rels", relations.as_bytes()), (name, cube("").as_bytes())])),
            1000.0,
        );
    }
    let root = model("", "", "<item objectid='1' p:path='Objects/a.model'/>");
    has_volume(&read_quietly(&zipped(&[(ROOT, root.as_bytes()), ("3D/Objects/a.model", cube("").as_bytes())])), 1000.0);
}

#[test]
fn an_assembly_gives_its_name_to_its_parts() {
    let object = |id: u32, name: &str, parts: &[u32]| {
        let components: String = parts.iter().map(|part| format!("<component objectid='{part}'/>")).collect();
        format!("<object id='{id}' name='{name}'><components>{components}</components></object>")
    };
    let meshes =
        format!("<object id='1'>{}</object><object id='2' name='peg'>{}</object>", mesh(&[CUBE]), mesh(&[PEG]));
    let bracket =
        read_quietly(&alone(&model("", &(meshes.clone() + &*object(3, "bracket", &[1])), "<item objectid='3'/>")));
    assert!(bracket.patches() == ["bracket"] && area_of(&bracket, "object 1") == 600.0);

    let objects = [meshes, object(3, "left", &[1, 2]), object(4, "right", &[2])].concat();
    let build = "<item objectid='3'/><item objectid='4' transform='1 0 0 0 1 0 0 0 1 50 0 0'/>";
    let both = read_quietly(&alone(&model("", &objects, build)));
    assert_eq!(["left", "right", "peg", "left/peg"].map(|name| area_of(&both, name)), [824.0, 224.0, 448.0, 224.0]);
}

pub const PRUSA: &str = r#"<config><object id="1"><metadata type="object" key="name" value="block"/>
<volume firstid="0" lastid="11"><metadata key="name" value="body"/><metadata key="volume_type" value="ModelPart"/></volume>
<volume firstid="12" lastid="23"><metadata key="volume_type" value="NegativeVolume"/></volume></object></config>"#;

pub fn prusa(settings: &[u8]) -> Vec<u8> {
    let root = model("", &format!("<object id='1'>{}</object>", mesh(&[CUBE, PEG])), "<item objectid='1'/>");
    zipped(&[(ROOT, root.as_bytes()), ("Metadata/Slic3r_PE_model.config", settings)])
}

#[test]
fn prusa_volumes_are_material_or_cut_out_or_left_out() {
    let with = |from: &str, to: &str| prusa(PRUSA.replace(from, to).as_bytes());
    let bored = read_quietly(&prusa(PRUSA.as_bytes()));
    has_volume(&bored, 840.0);
    assert_eq!(bored.patches(), ["body", "block"]);
    has_volume(&read_quietly(&with("NegativeVolume", "ModelPart")), 1192.0);
    let aids = ["ParameterModifier", "SupportBlocker", "SupportEnforcer"].map(|kind| with("NegativeVolume", kind));
    for file in aids.into_iter().chain([with(r#""volume_type" value="NegativeVolume""#, r#""modifier" value="1""#)]) {
        let (model, warnings) = read_warned(&file);
        has_volume(&model, 1000.0);
        assert!(warnings.contains("left out 1 volume"));
    }
    assert!(read_warned(&with(r#"lastid="11""#, r#"lastid="10""#)).1.contains("are not cut out"));
    assert!(refusal(&with("23", "24")).contains("do not fit the 24 triangles"));
}

#[test]
fn a_negative_volume_cuts_only_what_comes_before_it() {
    let with = |second: [[f64; 3]; 2], kinds: [&str; 3]| {
        let boxes = if kinds[1] == "ModelPart" { [CUBE, second, PEG] } else { [CUBE, PEG, second] };
        let root = model("", &format!("<object id='1'>{}</object>", mesh(&boxes)), "<item objectid='1'/>");
        let volume = |k: usize| {
            let range = format!("firstid='{}' lastid='{}'", 12 * k, 12 * k + 11);
            format!("<volume {range}><metadata key='volume_type' value='{}'/></volume>", kinds[k])
        };
        let settings = format!("<config><object id='1'>{}</object></config>", [0, 1, 2].map(volume).concat());
        read_quietly(&zipped(&[(ROOT, root.as_bytes()), ("Metadata/Slic3r_PE_model.config", settings.as_bytes())]))
    };
    has_volume(&with([[4.0, 4.0, 0.0], [6.0, 6.0, 10.0]], ["ModelPart", "NegativeVolume", "ModelPart"]), 880.0);
    has_volume(&with([[5.0, 0.0, 0.0], [15.0, 10.0, 10.0]], ["ModelPart", "ModelPart", "NegativeVolume"]), 1340.0);
    assert!(read_warned(&alone(&cube("").replace("<item ", "<item printable='0' "))).1.contains("not to be printed"));
}

#[test]
fn bambu_parts_are_material_or_cut_out_or_left_out() {
    let project = |subtype: &str, kind: &str| {
        let parts =
            format!("<object id='1'>{}</object><object id='2' type='{kind}'>{}</object>", mesh(&[CUBE]), mesh(&[PEG]));
        let whole = "<object id='3'><components><component p:path='/3D/Objects/a.model' objectid='1'/>
            <component p:path='/3D/Objects/a.model' objectid='2' transform='1 0 0 0 1 0 0 0 1 5 0 0'/></components></object>";
        let root = model("requiredextensions='p'", whole, "<item objectid='3' transform='-1 0 0 0 1 0 0 0 1 0 0 0'/>");
        let settings = format!(
            "<config><object id='3'><metadata key='name' value='block'/><part id='1' subtype='normal_part'/>
             <part id='2' subtype='{subtype}'/></object><plate><metadata key='name' value='plate'/></plate></config>"
        );
        let parts = model("", &parts, "");
        let files = [(ROOT, &root), ("3D/Objects/a.model", &parts), ("Metadata/model_settings.config", &settings)];
        read_warned(&zipped(&files.map(|(name, text)| (name, text.as_bytes()))))
    };
    for kind in ["model", "other"] {
        let (notched, warnings) = project("negative_part", kind);
        has_volume(&notched, 920.0);
        assert!(warnings.is_empty() && area_of(&notched, "block") == notched.area());
        for subtype in ["modifier_part", "support_blocker", "support_enforcer"] {
            let (model, warnings) = project(subtype, kind);
            has_volume(&model, 1000.0);
            assert!(warnings.contains("left out 1 volume"));
        }
    }
}
