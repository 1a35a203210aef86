// Every flaw that the paper's section 2.3 pictures, each with its report and the condition that it violates.
let slab = box([0, 0, 0], [1, 1, 0.1]).subdivide(0.25);
let spot = near([0.45, 0.55, 0.1]);
let size = #{ eps: 0.02, seed: 1 };
let lid = slab.select(side("zmax")).deep_copy();
let open = slab.delete(side("zmax"));

let flaws = [
    ["double vertex", 1, slab.join(slab.select_vertices(spot).deep_copy())],
    ["double edge", 2, slab.join(slab.select_edges(spot).shallow_copy())],
    ["double face", 1, slab.duplicate(spot)],
    ["wrong orientation", 4, slab.flip(spot)],
    ["missing face", 2, slab.delete(spot)],
    ["curves that do not coincide", 6, slab.detach(spot, size)],
    ["self-intersection", 7, slab.self_intersect(spot, size)],
    ["intersection with another surface", 8, slab.intersect(spot, #{ eps: 0.15, seed: 1 })],
    ["gap", 2, open.join(lid.move(everywhere(), #{ by: [0, 0, 0.02] }))],
    ["overlap", 8, slab.delete(spot).join(slab.select(spot).deep_copy().move(everywhere(), #{ by: [0.02, 0.01, 0] }))],
    ["intersection at patch boundaries", 8, open.join(lid.move(everywhere(), #{ by: [0.02, 0, -0.02] }))],
    ["artifact", 3, slab.offset(spot, #{ by: [0, 0, 0.3] })],
    ["offset", 3, slab.offset(side("zmax"), #{ by: [0, 0, 0.01] })],
    ["cracks everywhere", 2, slab.explode().move(everywhere(), #{ eps: 0.005, seed: 1 })],
    ["a mixture", 6, slab.corrupt(size)],
];
let summary = table(["flaw", "epsilon", "largest_gap", "volume"]);
for flaw in flaws {
    let report = flaw[2].check();
    print(`${flaw[0]}: ${report}` + "\n");
    assert(flaw[1] in report.violated, flaw[0]);
    summary.push([flaw[0], flaw[2].epsilon, report.largest_gap, flaw[2].volume]);
}
print(summary);
flaws[-1][2].check().save("gallery.vtu");
