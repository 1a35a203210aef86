//! Units, assemblies, the kinds of bodies, and the account of what is left out.

use super::writer::{QUADS, Step, corners, tuple};
use super::{is_quiet, read, volume, warns};
use flawlab::Vec3;

fn bar_in(unit: impl Fn(&mut Step) -> String) -> String {
    let mut step = Step::default();
    let bar = step.bar(0.0);
    let unit = unit(&mut step);
    let shape = step.shape_in(&unit, &[&bar]);
    step.product("bar", &[&shape]);
    step.text()
}

fn inch(step: &mut Step) -> String {
    let millimetre = step.si(".MILLI.");
    step.converted("INCH", "LENGTH_MEASURE(25.4)", &millimetre)
}

#[test]
fn every_way_to_state_a_unit() {
    let on = |prefix: &'static str, name: &'static str, factor: &'static str| {
        bar_in(|step| {
            let base = step.si(prefix);
            step.converted(name, factor, &base)
        })
    };
    let foot = bar_in(|step| {
        let inch = inch(step);
        step.converted("FOOT", "LENGTH_MEASURE(12.)", &inch)
    });
    let cases = [
        (bar_in(inch), 25.4),
        (foot, 304.8),
        (on(".MILLI.", "INCH", "25.4"), 25.4),
        (on("$", "inch", "POSITIVE_LENGTH_MEASURE(0.0254)"), 25.4),
        (on(".DECI.", "span", "2.286"), 228.6),
        (bar_in(|step| step.si("$")), 1e3),
        (bar_in(|step| step.si(".HECTO.")), 1e5),
        (bar_in(|step| step.si(".MICRO.")), 1e-3),
        (bar_in(|step| step.add("(CONTEXT_DEPENDENT_UNIT('FOOT')LENGTH_UNIT()NAMED_UNIT(*))")), 304.8),
    ];
    for (text, size) in cases {
        assert!((volume(&is_quiet(&text)) / (20.0 * f64::powi(size, 3)) - 1.0).abs() < 1e-9, "{size}");
    }
    assert!(read(&bar_in(inch), None).1.contains("in inches"));
    assert_eq!(warns(&bar_in(|_| String::new()), "names no unit").high().x, 10.0);
    assert_eq!(warns(&on("$", "INCH", "25.4"), "is defined as 1000 times").high().x, 254.0);
}

/// Two bars in inches, placed in millimetres. Their relationships name the part first, or the assembly.
pub fn assembly(is_swapped: bool) -> String {
    let mut step = Step::default();
    let bar = step.bar(0.0);
    let own = step.axes([1.0, 0.0, 0.0], None, None);
    let inch = inch(&mut step);
    let shape = step.shape_in(&inch, &[&own, &bar]);
    let part = step.product("bar", &[&shape]);
    let places = [
        step.axes([25.4, 0.0, 0.0], Some([0.0, 0.0, 1.0]), None),
        step.axes([300.0, 0.0, 0.0], Some([1.0, 0.0, 0.0]), None),
    ];
    let whole = step.shape(&[&places[0], &places[1]]);
    let assembly = step.product("pair", &[&whole]);
    for place in &places {
        let usage = step.usage(&assembly, &part, &[]);
        let mut ends = [[&shape[..], &own], [&whole, place]];
        ends.rotate_left(usize::from(is_swapped));
        step.place(&usage, ends[0], ends[1]);
    }
    step.text()
}

#[test]
fn each_part_has_its_own_unit_and_axes_that_are_left_out_are_the_standard_ones() {
    for is_swapped in [false, true] {
        let model = is_quiet(&assembly(is_swapped));
        // With z along the world's x, x is the world's y.
        assert!(
            (model.low() - Vec3::new(0.0, -25.4, 0.0)).norm() + (model.high() - Vec3::new(325.4, 228.6, 50.8)).norm()
                < 1e-9
        );
        assert!((volume(&model) / 327_741.28 - 2.0).abs() < 1e-9 && model.patches().contains(&"bar (2)/face 6".into()));
        assert_eq!(model.parts(&Default::default()).unwrap(), ["bar 1", "bar 2"]);
    }
}

#[test]
fn mapped_items_are_placed_once_with_or_without_usages() {
    for has_usages in [false, true] {
        let mut step = Step::default();
        let bar = step.bar(0.0);
        let origin = step.origin();
        let shape = step.shape(&[&origin, &bar]);
        let map = step.add(format!("REPRESENTATION_MAP({origin},{shape})"));
        let [x, y] = [[1.0, 0.0, 0.0], [0.0, -1.0, 0.0]].map(|own| step.direction(own));
        let at = step.point([0.0, -1.0, 0.0]);
        let mirror = step.add(format!("CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',{x},{y},{at},2.,$)"));
        let items =
            [step.axes([0.0, 5.0, 0.0], None, None), mirror].map(|to| step.add(format!("MAPPED_ITEM('',{map},{to})")));
        let whole = step.shape(&[&items[0], &items[1]]);
        let assembly = step.product("pair", &[&whole]);
        if has_usages {
            let part = step.product("bar", &[&shape]);
            for item in &items {
                let own = step.shape(&[item]);
                step.usage(&assembly, &part, &[&own]);
            }
        }
        let model = is_quiet(&step.text());
        assert_eq!([model.low(), model.high()], [Vec3::new(0.0, -5.0, 0.0), Vec3::new(20.0, 7.0, 2.0)]);
        assert!((volume(&model) - 180.0).abs() < 1e-9);
    }
}

fn tessellated_bar(step: &mut Step, x: f64, link: &str) -> String {
    let points = step
        .add(format!("COORDINATES_LIST('',8,({}))", corners([x, 0.0, 0.0], [x + 10.0, 2.0, 1.0]).map(tuple).join(",")));
    let mut faces = Vec::new();
    for (number, [a, b, c, d]) in QUADS.map(|quad| quad.map(|corner| corner + 1)).into_iter().enumerate() {
        faces.push(step.add(match number % 3 {
            0 => format!("TRIANGULATED_FACE('',{points},4,(),$,({a},{b},{c},{d}),((1,2,3),(1,3,4)))"),
            1 => format!("COMPLEX_TRIANGULATED_FACE('',{points},8,(),$,(),(({a},{b},{d},{c})),())"),
            _ => format!("COMPLEX_TRIANGULATED_FACE('',{points},8,(),$,(),(),(({a},{b},{c},{d})))"),
        }));
    }
    step.add(format!("TESSELLATED_SOLID('',({}),{link})", faces.join(",")))
}

/// Four bars of three kinds in three representations, and a tessellated twin of one.
pub fn mixed_bodies() -> String {
    let mut step = Step::default();
    let bodies = [step.bar(0.0), step.faceted_bar(20.0), tessellated_bar(&mut step, 40.0, "$"), step.bar(60.0)];
    let twin = tessellated_bar(&mut step, 0.0, &bodies[0]);
    let shapes = [step.shape(&[&bodies[0], &bodies[1]]), step.shape(&[&bodies[2], &twin]), step.shape(&[&bodies[3]])];
    step.product("bars", &[&shapes[0], &shapes[1]]);
    step.add(format!("SHAPE_REPRESENTATION_RELATIONSHIP('','',{},{})", shapes[2], shapes[1]));
    step.text()
}

#[test]
fn all_shapes_of_a_product_are_read_whatever_their_kind() {
    let model = is_quiet(&mixed_bodies());
    assert!((volume(&model) - 80.0).abs() < 1e-9 && model.faces() == 48);
    let mut step = Step::default();
    let bar = step.faceted_bar(0.0);
    assert!((volume(&is_quiet(&step.part(&[&bar]))) - 20.0).abs() < 1e-9);
}

#[test]
fn what_is_left_out_is_named() {
    let with = |more: &dyn Fn(&mut Step) -> String| {
        let mut step = Step::default();
        let items = [step.bar(0.0), more(&mut step)];
        step.part(&[&items[0], &items[1]])
    };
    is_quiet(&with(&|step| step.add("TEXT_LITERAL('','M8',$,'',.RIGHT.,$)")));
    warns(&with(&|step| step.add("CSG_SOLID('',$)")), "could not be read, and the model lacks that: CSG_SOLID #");
    warns(&with(&|_| "#9999".into()), "#9999, which the file lacks");
    let orphan = |step: &mut Step| {
        step.bar(20.0);
        step.origin()
    };
    warns(&with(&orphan), "belonged to no product, and the model lacks that: MANIFOLD_SOLID_BREP #");
    let open = |step: &mut Step| {
        let faces = step.box_faces([20.0; 3], [30.0; 3]);
        step.solid(&faces[1..])
    };
    warns(&with(&open), "1 closed shell came out open");
    let off_its_plane = |step: &mut Step| {
        let edge = step.circle([0.0; 3], [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]], 5.0);
        let axes = step.origin();
        let cylinder = step.add(format!("CYLINDRICAL_SURFACE('',{axes},5.)"));
        let other = step.circle([0.0, 0.0, 9.0], [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]], 8.0);
        step.face(&cylinder, true, &[&[(&edge, true)], &[(&other, false)]])
    };
    warns(&with(&off_its_plane), "remarks of its reader may matter: face #");
    let turned_over = |step: &mut Step| {
        let edge = step.circle([0.0; 3], [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]], 5.0);
        let plane = step.plane([0.0; 3], [0.0, 0.0, 1.0]);
        let mut faces = step.box_faces([20.0; 3], [30.0; 3]);
        faces.push(step.face(&plane, true, &[&[(&edge, false)]]));
        step.solid(&faces)
    };
    warns(&with(&turned_over), "do not fit the edges, so look at the model there: face 13");
}

#[test]
fn an_assembly_without_placements_or_end_is_reported() {
    let nested = |levels: usize, copies: usize, is_ring: bool| {
        let mut step = Step::default();
        let bar = step.bar(0.0);
        let shape = step.shape(&[&bar]);
        let first = step.product("bar", &[&shape]);
        let mut part = first.clone();
        for _ in 0..levels {
            let assembly = step.product("group", &[]);
            (0..copies).for_each(|_| _ = step.usage(&assembly, &part, &[]));
            part = assembly;
        }
        is_ring.then(|| step.usage(&first, &part, &[]));
        step.text()
    };
    warns(&nested(1, 1, false), "had no readable place in the assembly, and stayed unmoved: bar");
    assert!(read(&nested(2, 1, true), None).0.unwrap_err().to_string().contains("a part of itself"));
    assert!(read(&nested(60, 2, false), None).0.unwrap_err().to_string().contains("past the limit"));
}

#[test]
fn products_may_share_a_shape_and_one_with_none_is_named() {
    let with_parts = |names: &[&str]| {
        let mut step = Step::default();
        let bar = step.bar(0.0);
        let shared = step.shape(&[&bar]);
        let whole = step.shape(&[]);
        let assembly = step.product("all", &[&whole]);
        for (k, name) in names.iter().enumerate() {
            let own = step.origin();
            let shape = step.shape(&[&own]);
            if *name != "elsewhere" {
                step.add(format!("SHAPE_REPRESENTATION_RELATIONSHIP('','',{shape},{shared})"));
            }
            let part = step.product(name, &[&shape]);
            let usage = step.usage(&assembly, &part, &[]);
            let place = step.axes([0.0, 5.0 * k as f64, 0.0], None, None);
            step.place(&usage, [&shape, &own], [&whole, &place]);
        }
        step.text().replace("OCCURRENCE('','',", "OCCURRENCE('NAUO1',' ',")
    };
    let pair = with_parts(&["left", "right"]);
    let model = is_quiet(&pair);
    assert!((volume(&model) - 40.0).abs() < 1e-9 && model.patches().contains(&"right/face 1".into()));
    warns(
        &with_parts(&["left", "elsewhere"]),
        "had no faces in this file, so export the assembly as one file: elsewhere",
    );
    let (before, after) = pair.split_once("ITEM_DEFINED_TRANSFORMATION(").unwrap();
    let scaled =
        format!("{before}CARTESIAN_TRANSFORMATION_OPERATOR_3D('',$,$,#1,2.,$);{}", after.split_once(';').unwrap().1);
    warns(&scaled, "a scale or a mirror that programs read differently, so check the size and place: left");
}
