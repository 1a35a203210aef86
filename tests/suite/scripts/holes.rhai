// A strip with a hole of random size and place, in a random pose and unit: its peak is found, within its stated error.
let state = param("seed", 1);
let uniform = |low, high| {
    state = (state * 48271 + 11) % 2147483647;
    low + (high - low) * state / 2147483647
};

for round in 0..param("rounds", 5) {
    let share = 10 ** uniform.call(-1.8, -0.6);
    let place = vec(uniform.call(-10, 10), 0, 0);
    let axis = vec(uniform.call(-1, 1), uniform.call(-1, 1), uniform.call(-1, 1));
    let degrees = uniform.call(0, 180);
    let unit = 10 ** uniform.call(-3, 2);
    let hole = cylinder(place - vec(0, 0, 1), place + vec(0, 0, 5), 10 * share, #{ segments: 96 });
    let strip = (box([-50, -10, 0], [50, 10, uniform.call(0.5, 3)]) - hole).rotate(axis, degrees).scale(unit);
    let result = elasticity(strip, #{ young: 1e5, poisson: 0 }).fix(patch("xmin")).pressure(patch("xmax"), -1).solve();

    // Heywood's fit to Howland's series is good to 1 % for these holes.
    let expected = (2 + (1 - share) ** 3) / (1 - share);
    let error = abs(result.peak_stress / expected - 1);
    assert(error < 0.05 && error < 2 * result.accuracy.stress + 0.01, `round ${round}: ${error}, stated ${result.accuracy.stress}`);
    assert(result.warnings.is_empty() && result.hot_spots.row(0).kind == "smooth", `round ${round}: ${result}`);
    assert(abs(result.peak_at.norm / unit - place.norm) < 3 + 20 * share, `round ${round}: ${result.peak_at}`);
}

// Slivers in the wall of a bore do not make it a tight one, which would take the edge of its support for a true peak.
let disc = revolve([[20, 0], [65, 0], [65, 14], [20, 14]]);
for k in 0..6 { disc -= cylinder([50, 0, -1], [50, 0, 15], 5.5, #{ segments: 32 }).rotate("z", 60 * k); }
let pushed = elasticity(disc, material("steel")).fix(bores(11)).force(bores(40), [0, 0, 5000]).solve(#{ accuracy: "draft" });
for spot in pushed.hot_spots.filter(|spot| spot.kind == "smooth") {
    let from_bolt = abs(hypot(spot.x, spot.y) - 50) - 5.5;
    assert(hypot(max(from_bolt, 0), min(spot.z, 14 - spot.z)) > 1.5, `${spot}`);
}
