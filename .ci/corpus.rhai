// Every file of a corpus with a trusted volume loads with it. `-D step=true` takes the STEP files, and else the others.
let folder = param("folder", "");
let is_step = param("step", false);
let files = read_table(folder + "/manifest.csv").filter(|row| row.volume_trusted == "yes" && (row.volume_method == "brep") == is_step);
assert(files.len > 0);
for i in 0..files.len {
    let row = files.row(i);
    let tolerance = switch row.volume_method { "exact" => 1e-6, "brep" => 0.005, _ => 3 * row.winding_sigma };
    let off = read_model(`${folder}/${row.file}`).volume / row.volume - 1;
    print(`${row.file}: ${digits(off, 2)}`);
    assert(abs(off) <= tolerance, row.file);
}
