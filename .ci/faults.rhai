// Every model in a folder of faults has the volume that its `expected.csv` gives.
let folder = param("folder", "");
let files = read_table(folder + "/expected.csv").filter(|row| row.volume != ());
assert(files.len > 0);
for i in 0..files.len {
    let row = files.row(i);
    let off = read_model(`${folder}/${row.file}`).volume / row.volume - 1;
    print(`${row.file}: ${digits(off, 2)}`);
    assert(abs(off) <= 0.002, row.file);
}
