//! STEP, from files that are written out here.

mod products;
mod rounds;
mod writer;

use flawlab::{Event, Model, Pmc, Progress, ReadOptions, Result};
use std::sync::{Arc, Mutex};

/// A cylinder of radius 1 and height 2, in inches.
const CYLINDER: &str = "ISO-10303-21;
HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','',''); FILE_SCHEMA(('AUTOMOTIVE_DESIGN')); ENDSEC;
DATA;
#1=CARTESIAN_POINT('',(0.,0.,0.)); #2=CARTESIAN_POINT('',(0.,0.,2.));
#3=CARTESIAN_POINT('',(1.,0.,0.)); #4=CARTESIAN_POINT('',(1.,0.,2.));
#5=DIRECTION('',(0.,0.,1.)); #6=DIRECTION('',(1.,0.,0.));
#7=AXIS2_PLACEMENT_3D('',#1,#5,#6); #8=AXIS2_PLACEMENT_3D('',#2,#5,#6);
#9=VERTEX_POINT('',#3); #10=VERTEX_POINT('',#4);
#11=CIRCLE('',#7,1.); #12=CIRCLE('',#8,1.); #13=VECTOR('',#5,1.); #14=LINE('',#3,#13);
#15=EDGE_CURVE('',#9,#9,#11,.T.); #16=EDGE_CURVE('',#10,#10,#12,.T.); #17=EDGE_CURVE('',#9,#10,#14,.T.);
#18=ORIENTED_EDGE('',*,*,#15,.T.); #19=ORIENTED_EDGE('',*,*,#17,.T.); #20=ORIENTED_EDGE('',*,*,#16,.F.);
#21=ORIENTED_EDGE('',*,*,#17,.F.); #22=ORIENTED_EDGE('',*,*,#15,.F.); #23=ORIENTED_EDGE('',*,*,#16,.T.);
#24=EDGE_LOOP('',(#18,#19,#20,#21)); #25=EDGE_LOOP('',(#22)); #26=EDGE_LOOP('',(#23));
#27=FACE_OUTER_BOUND('',#24,.T.); #28=FACE_OUTER_BOUND('',#25,.T.); #29=FACE_OUTER_BOUND('',#26,.T.);
#30=CYLINDRICAL_SURFACE('',#7,1.); #31=PLANE('',#7); #32=PLANE('',#8);
#33=ADVANCED_FACE('',(#27),#30,.T.); #34=ADVANCED_FACE('',(#28),#31,.F.); #35=ADVANCED_FACE('',(#29),#32,.T.);
#36=CLOSED_SHELL('',(#33,#34,#35)); #37=MANIFOLD_SOLID_BREP('',#36);
#38=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.)); #39=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#38);
#40=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.); #41=(CONVERSION_BASED_UNIT('INCH',#39)LENGTH_UNIT()NAMED_UNIT(#40));
#42=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#41))REPRESENTATION_CONTEXT('',''));
#43=ADVANCED_BREP_SHAPE_REPRESENTATION('',(#37),#42);
ENDSEC;
END-ISO-10303-21;
";

/// The model, and all notes and warnings.
fn read(text: &str, chord: Option<f64>) -> (Result<Model>, String) {
    let file = tempfile::NamedTempFile::with_suffix(".STP").unwrap();
    std::fs::write(&file, text).unwrap();
    let said = Arc::new(Mutex::new(String::new()));
    let heard = said.clone();
    let progress = Progress::new(move |event| match event {
        Event::Note(text) => *heard.lock().unwrap() += text,
        Event::Warning(text) => *heard.lock().unwrap() += &format!("warning: {text}"),
        _ => {}
    });
    let mut options = ReadOptions::default();
    options.chord = chord;
    let model = Model::read(&file, options, &progress);
    (model, said.lock().unwrap().clone())
}

#[track_caller]
fn is_quiet(text: &str) -> Model {
    let (model, said) = read(text, None);
    assert!(!said.contains("warning"), "{said}");
    model.unwrap()
}

#[track_caller]
fn warns(text: &str, message: &str) -> Model {
    let (model, said) = read(text, None);
    assert!(said.split("warning").skip(1).any(|warning| warning.contains(message)), "{said}");
    model.unwrap()
}

/// As the faces are turned.
fn volume(model: &Model) -> f64 {
    model.triangles().map(|[a, b, c]| a.cross(&b).dot(&c) / 6.0).sum()
}

#[test]
fn a_cylinder_in_inches_has_its_volume_in_millimetres() {
    for (chord, tolerance) in [(None, 2e-3), (Some(1e-3), 1e-4)] {
        let (model, said) = read(CYLINDER, chord);
        let model = model.unwrap();
        let share = Pmc::from(&model).volume(&Progress::default()).unwrap() / (std::f64::consts::TAU * 25.4f64.powi(3));
        assert!((1.0 - tolerance..1.0).contains(&share) && said.contains("in inches"), "{share} {said}");
        assert_eq!(model.patches(), ["face 1", "face 2", "face 3"]);
    }
}

#[test]
fn a_face_that_fails_is_reported_and_a_cut_file_is_refused() {
    let (model, said) = read(&CYLINDER.replace("#32=PLANE('',#8)", "#32=CYLINDRICAL_SURFACE('',#8,0.2)"), None);
    assert!(model.unwrap().patches().len() == 2 && said.contains("1 face could not be tessellated"), "{said}");
    assert!(read(&CYLINDER[..900], None).0.unwrap_err().to_string().contains("truncated"));
}

#[test]
fn slack_between_an_edge_and_its_vertex_is_reported_if_it_is_wide() {
    let moved = |x: &str| CYLINDER.replace("#4=CARTESIAN_POINT('',(1.,", &format!("#4=CARTESIAN_POINT('',({x},"));
    is_quiet(&moved("1.00001"));
    warns(&moved("1.1"), "edges and faces lie 2.5 mm apart");
}

#[test]
fn a_fault_of_syntax_has_its_line() {
    let error = read(&CYLINDER.replace("#36=", "#36 "), None).0.unwrap_err();
    assert!(error.to_string().contains("on line 17"), "{error}");
}

#[test]
fn mutated_files_never_panic() {
    let mut state = 1u64;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % limit
    };
    let values =
        ["$", "*", "0.", "-1.", "1E300", "1E999", "#1", "#37", "#18446744073709551", "()", "(())", "''", ".F.", "9"];
    for sample in [CYLINDER.to_string(), products::mixed_bodies(), products::assembly(false)] {
        let words: Vec<&str> = sample.split_inclusive([',', '(', ')', '=']).collect();
        let mut accepted = 0;
        for _ in 0..150 {
            let mut mutated: Vec<String> = words.iter().map(|word| word.to_string()).collect();
            for _ in 0..=below(3) {
                let at = below(words.len());
                let other = words[below(words.len())];
                let value = if below(2) == 0 { values[below(values.len())] } else { &other[..other.len() - 1] };
                if words[at].len() > 1 && words[at].ends_with([',', ')']) {
                    mutated[at] = format!("{value}{}", &words[at][words[at].len() - 1..]);
                }
            }
            accepted += usize::from(read(&mutated.concat(), None).0.is_ok());
        }
        assert!(accepted > 50, "mild damage should mostly leave a readable file");
    }
}
