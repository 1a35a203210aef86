// The faces and bores of a design are found from its triangles, whatever their pose, fineness and flaws.
fn has_area(model, p, area, tolerance) {
    let found = model.area_of(face_at(p));
    assert(abs(found / area - 1) < tolerance, `the face at ${p} has ${found}, not ${area}`);
}

// A turned part: a bore, a base, a cylinder, a taper as long, a plane, a fillet, a cylinder and a dome.
fn turned(steps, segments) {
    let profile = [[4, 0], [20, 0], [20, 10], [17, 20], [13, 20]];
    for k in 1..=steps { let a = PI() / 2 * k / steps; profile.push([13 - 3 * sin(a), 23 - 3 * cos(a)]); }
    for k in 0..=steps { let a = acos(0.4) * k / steps; profile.push([10 * cos(a), 40 + 10 * sin(a)]); }
    revolve(profile, #{ segments: segments })
}
let known = [
    [[4, 0, 20], 8 * PI() * (40 + sqrt(84.0))], [[10, 0, 0], 384 * PI()], [[20, 0, 5], 400 * PI()],
    [[18.5, 0, 15], 37 * PI() * sqrt(109.0)], [[15, 0, 20], 120 * PI()], [[10.9, 0, 20.9], 2 * PI() * (19.5 * PI() - 9)],
    [[10, 0, 30], 340 * PI()], [[7.1, 0, 47.1], 20 * PI() * sqrt(84.0)],
];
for fineness in [[3, 16, 0.04], [6, 32, 0.01], [24, 180, 0.004]] {
    let part = turned(fineness[0], fineness[1]);
    part.rotate("z", 90).rotate("x", 90).translate([100, 0, 0]).save("turned.stl");
    let posed = read_model("turned.stl");
    for own in known {
        has_area(part, own[0], own[1], fineness[2]);
        has_area(posed, [100, -own[0][2], own[0][0]], own[1], fineness[2]);
    }
    let bore = posed.bores.row(0);
    assert(posed.bores.len == 1 && abs(bore.dy - 1) < 1e-9 && abs(bore.x - 100) < 1e-4);
    assert_near(bore.diameter, 8, 1e-5);
    assert_near(bore.length, 40 + sqrt(84.0), 1e-5);
}

// Vertices on the chords, flaws that a file has forgotten the making of, and the noise of a scan.
let part = turned(6, 48);
part.subdivide(2).rotate([1, 2, 3], 0).save("divided.stl");
part.corrupt(#{ eps: 0.005, seed: 2 }).save("dirty.stl");
turned(12, 120).subdivide(1).move(everywhere(), #{ eps: 0.005 }).save("scan.stl");
for name in [["divided", 0.01], ["dirty", 0.03], ["scan", 0.06]] {
    let copy = read_model(`${name[0]}.stl`);
    for own in known { has_area(copy, own[0], own[1], name[1]); }
    assert(copy.bores.len == 1, `${name[0]}: ${copy.bores}`);
    assert_near(copy.bores.row(0).diameter, 8, 0.003);
}

// Planes that meet at a slight angle stay apart, and so does a plane with two equal chamfers.
let prism = extrude([[0, 0], [30, 0], [30, 5], [20, 8], [10, 8], [0, 5]], 10);
has_area(prism, [15, 8, 5], 100, 1e-9);
has_area(extrude([[0, 0], [30, 0], [30, 5], [15, 6], [0, 5]], 10), [20, 6, 5], 10 * sqrt(226.0), 1e-9);

// A free form is one face.
let ellipse = [];
for k in 0..90 { ellipse.push([20 * cos(k * PI() / 45), 8 * sin(k * PI() / 45)]); }
assert(extrude(ellipse, 10).count(face_at([20, 0, 5])) == 180);

// A cross hole and a slit leave a bore whole. A slot's end, a hexagon and a boss are no bores.
let plate = box([0, 0, 0], [100, 40, 20]) + cylinder([85, 20, 0], [85, 20, 30], 8)
    - cylinder([20, 20, -1], [20, 20, 21], 10) - box([-1, 19.5, -1], [20, 20.5, 21]) - cylinder([20, -1, 10], [20, 20, 10], 3)
    - extrude([[45, 10], [45, 30], [53, 30], [53, 10]], 20) - cylinder([49, 30, -1], [49, 30, 21], 4)
    - cylinder([65, 20, -1], [65, 20, 21], 5, #{ segments: 6 });
assert(plate.bores.len == 2, `${plate.bores}`);
assert_near(plate.bores.row(1).diameter, 6, 1e-6);
assert_near(plate.area_of(bores(20)), 400 * PI() - 20 - 9 * PI(), 0.002);
assert((plate & box([20, -1, -1], [40, 41, 21])).bores.len == 2, "half of a bore is one");
let octagonal = box([0, 0, 0], [20, 20, 5]) - cylinder([10, 10, -1], [10, 10, 6], 3, #{ segments: 8 });
assert_near(octagonal.area_of(bores(6)), 240 * sin(PI() / 8), 1e-9);
