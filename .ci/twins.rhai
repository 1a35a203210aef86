// A part from its STEP file, and from an STL file in inches, store the same energy within 1 %.
fn energy(part) {
    elasticity(part, #{ young: 210e3, poisson: 0.3 }).fix(side("xmin")).force(side("xmax"), [0, 0, -1000]).solve().energy
}
let energies = [energy(read_model(param("step", ""))), energy(read_model(param("stl", ""), #{ scale: 25.4 }))];
print(energies);
assert_near(energies[0], energies[1], 0.01);
