// Results with no options, beside known answers and their stated errors. It prints a Markdown page and writes a CSV.
// `-D only=hole` solves the cases that have this in their name.
fn arc(centre, radius, from, to, steps) {
    let corners = [];
    for i in 0..=steps {
        let angle = to_radians(from + (to - from) * i / steps);
        corners.push([centre[0] + radius * cos(angle), centre[1] + radius * sin(angle)]);
    }
    corners
}

fn steel(part, poisson) { elasticity(part, #{ young: 200e3, poisson: poisson }) }

// A row of the page. `error` is the stated one.
fn row(quantity, expected, value, error) { #{ quantity: quantity, expected: expected, value: value, error: error } }
fn peak(result, expected) { row("peak stress", expected, result.peak_stress, result.accuracy.stress) }
fn deflection(result, expected) { row("displacement", expected, result.max_displacement, result.accuracy.displacement) }

fn holed_strip() { box([-100, -25, 0], [100, 25, 3]) - cylinder([0, 0, -1], [0, 0, 4], 2.5, #{ segments: 128 }) }
// Howland's factor for a hole of a tenth of the width. With ν = 0 the stress is plane.
fn pulled_strip(part) {
    let result = steel(part, 0).fix(patch("xmin")).pressure(patch("xmax"), -50).solve();
    [result, peak(result, 3.036 * 50)]
}

let metal = #{ young: 210e3, poisson: 0.3, density: 7.85e-9, expansion: 12e-6, conductivity: 50 };
// The frequency or the factor of a mode.
fn mode(modes, number, expected) {
    let own = modes.table.row(number);
    let name = if "factor" in own { "factor" } else { "frequency" };
    row(`${name} ${number}`, expected, own[name], own.error)
}
fn in_time(history, time, point, expected) {
    let own = history.table.filter(|own| own.time == time).row(0);
    row(`temperature at ${time} s`, expected, history.at(time).temperature(point), own.error / expected)
}

let cases = [
    ["cantilever 200 × 10 × 4", "Timoshenko", || {
        let result = steel(box([0, 0, 0], [200, 10, 4]), 0).fix(side("xmin")).force(side("xmax"), [0, 0, -10]).solve();
        let bending = 10 * 200 ** 3 / (3 * 200e3 * 10 * 4 ** 3 / 12);
        [result, deflection(result, bending + 10 * 200 / (5 / 6 * 100e3 * 40))]
    }],
    ["strip with a hole", "Howland", || pulled_strip(holed_strip())],
    ["strip with a hole, turned", "Howland", || pulled_strip(holed_strip().rotate([3, -1, 2], 50))],
    ["strip with a hole, corrupted", "Howland", || pulled_strip(holed_strip().subdivide(3).corrupt(#{ eps: 0.003 }))],
    ["bar with a spherical void", "Southwell and Gough", || {
        let part = box([-30, -30, -45], [30, 30, 45]) - sphere([3, 1, 2], 2, #{ segments: 96 });
        let result = steel(part, 0.3).fix(side("xmin"), "x").fix(side("ymin"), "y").fix(side("zmin"), "z")
            .pressure(side("zmax"), -100).solve();
        let along = (27 - 15 * 0.3) / (14 - 10 * 0.3);
        let around = (15 * 0.3 - 3) / (14 - 10 * 0.3);
        [result, peak(result, 100 * sqrt(along ** 2 - along * around + around ** 2))]
    }],
    ["thick pipe under pressure", "Lamé", || {
        let part = revolve([[5, 0], [15, 0], [15, 8], [5, 8]], #{ degrees: 90, segments: 256 });
        let result = steel(part, 0.3).fix(patch("start"), "y").fix(patch("end"), "x").fix(side("zmin") | side("zmax"), "z")
            .pressure(surface_at([3.54, 3.54, 4]), 80).solve();
        // The stresses are a ± b / r², and 2 ν a along the pipe.
        let a = 80 * 25 / 200;
        let b = a * 225;
        [result, peak(result, sqrt(3 * (b / 25) ** 2 + (0.4 * a) ** 2)), deflection(result, 1.3 / 200e3 * (0.4 * a * 5 + b / 5))]
    }],
    ["split ring, pulled open", "Castigliano", || {
        let part = revolve([[39.5, 0], [40.5, 0], [40.5, 3], [39.5, 3]], #{ degrees: 359.8, segments: 360 });
        let result = steel(part, 0).fix(patch("start")).force(patch("end"), [0, -0.1, 0]).solve();
        // The end opens by 3 π F R³ / E I, and moves no other way.
        let opening = -result.displacement([40, -0.2, 1.5]).y;
        [result, row("opening", 3 * PI() * 0.1 * 40 ** 3 / (200e3 * 3 / 12), opening, result.accuracy.displacement)]
    }],
    ["tube in torsion", "Saint-Venant", || {
        let part = revolve([[7, 0], [8, 0], [8, 150], [7, 150]], #{ segments: 256 });
        let result = steel(part, 0.25).fix(side("zmin")).traction(side("zmax"), |p| [-2 * p.y, 2 * p.x, 0]).solve();
        [result, peak(result, sqrt(3) * 16), deflection(result, 16 / 80e3 * 150)]
    }],
    ["Scordelis-Lo roof, as a solid", "conforming elements", || {
        let part = revolve([[24.875, 0], [25.125, 0], [25.125, 25], [24.875, 25]], #{ degrees: 40, segments: 720 });
        let result = elasticity(part, #{ young: 4.32e8, poisson: 0 })
            .fix(patch("start"), "y").fix(side("zmin"), "xy").fix(side("zmax"), "z").body_force([-360, 0, 0]).solve();
        let sag = -result.displacement([25 * cos(to_radians(40)), 25 * sin(to_radians(40)), 25]).x;
        [result, row("sag of the edge", 0.301475, sag, result.accuracy.displacement)]
    }],
    ["shaft with a fillet, bent", "conforming elements", || {
        // The diameter steps from 30 to 20 with a radius of 1, and the nominal stress is 100.
        let outline = [[0, 50], [10, 50]] + arc([11, 1], 1, 180, 270, 32) + [[15, 0], [15, -50], [0, -50]];
        let shaft = revolve(outline, #{ segments: 128 });
        let result = steel(shaft, 0.3).fix(side("zmin")).traction(side("zmax"), |p| [0, 0, 10 * p.y]).solve();
        [result, peak(result, 204.798)]
    }],
    ["heated rod in air", "Fourier", || {
        let part = cylinder([0, 0, 0], [0, 0, 30], 4, #{ segments: 256 });
        let result = heat(part, #{ conductivity: 0.02 }).source(0.1).convection(patch("side"), 0.01, 20).solve();
        // The error is stated as a share of the range, which is q R² / 4 k = 20.
        [result, row("temperature", 20 + 0.1 * 4 / (2 * 0.01) + 20, result.max_temperature, result.accuracy.temperature * 20 / 60)]
    }],
    ["clamped bar 100 × 20 × 8, corrupted", "conforming elements", || {
        let part = box([0, 0, 0], [100, 20, 8]).subdivide(3).corrupt(#{ eps: 0.01 });
        let modes = elasticity(part, metal).fix(side("xmin")).modes(6);
        [modes, mode(modes, 0, 670.8), mode(modes, 5, 10968)]
    }],
    ["free hollow ball, NAFEMS FV42", "Lamb", || {
        let part = sphere([0, 0, 0], 6, #{ segments: 128 }) - sphere([0, 0, 0], 1.8, #{ segments: 128 });
        let modes = elasticity(part, #{ young: 200e9, poisson: 0.3, density: 8000 }).modes(19);
        // The last of five equal frequencies, and of three.
        [modes, mode(modes, 10, 196.662), mode(modes, 18, 302.192)]
    }],
    ["fork with a slit of 0.4", "conforming elements", || {
        let modes = elasticity(box([0, 0, 0], [80, 10, 6]) - box([20, 4.8, -1], [81, 5.2, 7]), metal).fix(side("xmin")).modes(4);
        [modes, mode(modes, 2, 1007.3)]
    }],
    ["bar with a point mass", "conforming elements", || {
        let held = elasticity(box([0, 0, 0], [100, 20, 8]), metal).fix(side("xmin"));
        let modes = held.point_mass(side("xmax"), 2e-4, #{ at: [115, 10, 24] }).modes(4);
        [modes, mode(modes, 3, 2635.6)]
    }],
    ["pushed column, vibrating", "conforming elements", || {
        let column = elasticity(box([0, 0, 0], [200, 10, 6]), metal).fix(side("xmin")).force(side("xmax"), [-1500, 0, 0]);
        let modes = column.modes(3, #{ prestress: true });
        [modes, mode(modes, 0, 76.984)]
    }],
    ["column under its own weight", "Greenhill", || {
        let modes = elasticity(box([0, 0, 0], [4, 6, 1000]), metal).fix(side("zmin")).gravity([0, 0, -9810]).buckling(1);
        [modes, mode(modes, 0, 7.8373 * 210e3 * 32 / (7.85e-9 * 9810 * 24 * 1000 ** 3))]
    }],
    ["plate 100 × 60 × 1, buckling", "conforming elements", || {
        let plate = elasticity(box([0, 0, 0], [100, 60, 1]), metal).fix(side("xmin")).fix(side("xmax") | side("ymin") | side("ymax"), "z");
        let modes = plate.traction(side("xmax"), [-100, 0, 0]).buckling(3);
        [modes, mode(modes, 0, 2.299), mode(modes, 2, 3.5069)]
    }],
    ["bimetal strip", "conforming elements", || {
        let strip = assembly(#{ brass: box([0, 0, 0], [60, 8, 0.6]), invar: box([0, 0, 0.6], [60, 8, 1]) });
        let result = elasticity(strip, #{ young: 100e3, poisson: 0.34, expansion: 19e-6 })
            .material(in_part("invar"), #{ young: 140e3, poisson: 0.26, expansion: 1.5e-6 }).fix(side("xmin")).thermal_strain(100).solve();
        [result, row("rise of the tip", 4.7569, result.displacement([60, 4, 0]).z, result.accuracy.displacement)]
    }],
    ["hot tube: heat, then stress", "Timoshenko and Goodier", || {
        let tube = revolve([[20, 0], [40, 0], [40, 10], [20, 10]], #{ degrees: 90, segments: 512 });
        let warm = heat(tube, metal).temperature(face_at([14.14, 14.14, 5]), 200).temperature(face_at([28.28, 28.28, 5]), 50).solve();
        let result = elasticity(tube, metal).slide([side("xmin"), side("ymin"), side("zmin"), side("zmax")]).thermal_strain(warm).solve();
        // In plane strain, within the bore.
        let hoop = 210e3 * 12e-6 * 150 / (1.4 * ln(2)) * (1 - 8 / 3 * ln(2));
        let axial = 0.3 * hoop - 210e3 * 12e-6 * 200;
        [result, peak(result, sqrt(hoop ** 2 - hoop * axial + axial ** 2))]
    }],
    ["rod with a warming end, NAFEMS T3", "Fourier", || {
        let rod = heat(box([0, 0, 0], [0.1, 0.01, 0.01]), #{ conductivity: 35, density: 7200, capacity: 440.5 });
        let history = rod.temperature(side("xmin"), 0).temperature(side("xmax"), |p, t| 100 * sin(PI() * t / 40)).transient(0, [32]);
        [history, in_time(history, 32, [0.08, 0, 0], 36.6031)]
    }],
    ["quenched ball", "Fourier", || {
        let ball = heat(sphere([0, 0, 0], 0.025, #{ segments: 128 }), #{ conductivity: 40, density: 7800, capacity: 480 });
        let history = ball.convection(everywhere(), 2000, 50).transient(850, [10, 60]);
        [history, in_time(history, 10, [0, 0, 0], 685.461), in_time(history, 60, [0, 0, 0], 102.058)]
    }],
    ["radiating rod, NAFEMS T2", "Stefan and Boltzmann", || {
        let result = heat(box([0, 0, 0], [0.1, 0.01, 0.01]), #{ conductivity: 55.6 }).temperature(side("xmin"), 1000)
            .radiation(side("xmax"), #{ emissivity: 0.98, ambient: 300, sigma: 5.67e-8 }).solve();
        [result, row("temperature", 927.008, result.min_temperature, result.accuracy.temperature * 73 / 927)]
    }],
];

let rows = table(["case", "quantity", "source", "reference", "result", "error", "stated", "unknowns", "seconds"]);
print("# Verification\n");
print("`flawlab run --example verification` prints this page. Each case is solved with no options, on two cores.");
print("*Stated* is the error that the solution gives for itself. The script fails if a stress is off by more than 5 %, or");
print("another result by more than 1 %, or if an error is above twice the stated one by more than 0.3 %, which is what");
print("facets and references leave open. The conforming elements are NGSolve's, of degree 4 to 6.\n");
print("| case | quantity | by | reference | result | error, % | stated, % | unknowns | seconds |");
print("|---|---|---|---:|---:|---:|---:|---:|---:|");
let only = param("only", "");
for entry in cases.filter(|entry| entry[0].contains(only)) {
    let start = timestamp();
    let found = entry[2].call();
    let seconds = start.elapsed;
    let result = found.shift();
    for own in found {
        let error = own.value / own.expected - 1;
        rows.push([entry[0], own.quantity, entry[1], own.expected, own.value, error, own.error, result.dofs, seconds]);
        let values = `${digits(own.expected, 5)} | ${digits(own.value, 5)}`;
        let errors = `${round(1e4 * error) / 100} | ${round(1e4 * own.error) / 100}`;
        print(`| ${entry[0]} | ${own.quantity} | ${entry[1]} | ${values} | ${errors} | ${result.dofs} | ${digits(seconds, 2)} |`);
    }
}
rows.save("verification.csv");
for i in 0..rows.len {
    let own = rows.row(i);
    assert_near(own.result, own.reference, if own.quantity == "peak stress" { 0.05 } else { 0.01 });
    assert(abs(own.error) <= 2 * own.stated + 0.003, `${own["case"]}: the stated error is too small`);
}
