// The time of `corrupt`, and of `check` on its result, for 100,000 and a million triangles.
let rows = table(["triangles", "corrupt", "check"]);
for segments in [317, 1000] {
    let model = torus([0, 0, 0], 2, 1, #{ segments: segments });
    let start = timestamp();
    let dirty = model.corrupt(#{ eps: 5 / segments });
    let corrupted = start.elapsed;
    assert(!dirty.check().valid);
    rows.push([model.faces, corrupted, start.elapsed - corrupted]);
}
print(rows);
