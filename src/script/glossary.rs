//! An engineer's words, and how flawlab says the same.

pub struct Term {
    /// In the singular.
    pub words: &'static [&'static str],
    pub text: &'static str,
    /// Those of the catalogue that belong to it.
    pub names: &'static [&'static str],
}

pub const GLOSSARY: &[Term] = &[
    Term {
        words: &["unit", "mm", "inch", "metre", "meter", "mpa", "psi", "newton", "si", "imperial", "convert"],
        text: "Numbers have no units, so all must belong to one system. With a model in mm and forces in N, stresses are in \
            MPa, masses in tonnes, powers in mW, and gravity is 9810. `material` and `unit` give their values in that \
            system, unless they are told another length. For a file in inches, `read_model` takes #{ scale: 25.4 }.",
        names: &["unit", "material", "read_model"],
    },
    Term {
        words: &["bolt", "screw", "fastener", "rivet", "hole", "washer", "preload", "pretension"],
        text: "Hold a bolted part by the walls of its holes: `.fix(bores(6.6))`. The `reaction` on one hole is the force of \
            its bolt. A washer is a ring of a face, such as `side(\"zmax\") & in_cylinder(from, to, radius)`. There is no \
            preload, and no contact under the flange.",
        names: &["bores", "fix", "reaction", "in_cylinder", "spring"],
    },
    Term {
        words: &["pin", "hinge", "lug", "roller", "pivot", "frictionless", "cylindrical"],
        text: "A pin that pushes on its bore is a `bearing` load. One that holds the bore and lets it turn is a `slide` \
            support, and so is a roller under a flat face.",
        names: &["bearing", "slide", "bores"],
    },
    Term {
        words: &["symmetry", "symmetric", "half", "quarter"],
        text: "Cut a valid model with a box, hold each cut face with `slide`, and apply that half's share of each force. For \
            heat, a plane of symmetry needs nothing. Modes and buckling then miss the shapes that are not symmetric.",
        names: &["slide", "intersection", "side"],
    },
    Term {
        words: &["mesh", "meshing", "element", "node", "remesh", "tetrahedra", "convergence", "resolution"],
        text: "There is no mesh to make. `solve()` lays a grid of cells over the model, and refines it until the errors are \
            below its `accuracy`. `solution.refinement` has the rounds, and a picture with #{ grid: true } shows the \
            cells. The model's triangles only say where the material is.",
        names: &["solve", "refinement", "grid", "converge"],
    },
    Term {
        words: &["frequency", "modal", "mode", "resonance", "eigenvalue", "eigenfrequency", "hz", "natural", "vibrate"],
        text: "`problem.modes(6)` finds the six lowest natural frequencies, in Hz if the time is in seconds. The material \
            needs a density. Loads count only with #{ prestress: true }.",
        names: &["modes", "frequencies", "shape", "point_mass"],
    },
    Term {
        words: &["gravity", "weight", "acceleration", "shock", "centrifugal", "rpm"],
        text: "`.gravity([0, 0, -9810])` is the body's own weight in mm and s; for 5 g, take five times that. What it \
            carries is a `point_mass` or a `force`. `spin` is the load of a steady rotation.",
        names: &["gravity", "point_mass", "spin", "inertia_relief"],
    },
    Term {
        words: &["support", "constraint", "clamp", "fixed", "fixture", "boundary", "bc", "restraint", "encastre"],
        text: "`fix` clamps a surface, `slide` holds it along its normal alone, `spring` beds it, and `displace` moves it. \
            A free body takes `inertia_relief`. A click in `show(model)` gives the selector of a face.",
        names: &["fix", "slide", "spring", "displace", "inertia_relief", "face_at"],
    },
    Term {
        words: &["load", "remote", "loadcase", "load case", "case"],
        text: "Each load is a method that returns a new problem. `force` is a total, and `pressure` and `traction` are per \
            area; with #{ at: point } a force acts from afar. `solve_all` solves several load cases at once.",
        names: &["force", "pressure", "traction", "torque", "bearing", "gravity", "solve_all"],
    },
    Term {
        words: &["yield", "safety", "fos", "strength", "fail", "failure", "hold", "break", "allowable"],
        text: "The safety factor is the material's `strength` over the peak von Mises stress, and below 1 the part yields. \
            Where strengths differ, it is the least such ratio. A slender part may buckle before that.",
        names: &["safety_factor", "peak_stress", "hot_spots", "buckling"],
    },
    Term {
        words: &["deflection", "deformation", "sag", "stiffness", "bend"],
        text: "The summary of a solution leads with the greatest displacement. A stiffness is a force over the mean \
            displacement of the face that it acts on.",
        names: &["max_displacement", "displacement", "mean_displacement"],
    },
    Term {
        words: &["singularity", "singular", "notch", "fillet", "concentration", "weld", "hotspot"],
        text: "In a sharp inner corner and at the edge of a support, the stress grows with every refinement. There \
            `peak_stress` takes a mean over a small radius, and `max_von_mises` means little. Model the fillet to get a true peak.",
        names: &["peak_stress", "hot_spots", "linearised"],
    },
    Term {
        words: &["contact", "friction", "glue", "tie", "joint", "assembly"],
        text: "Parts that touch are bonded. A joint can also slide without friction, but none opens or closes: there is no \
            contact.",
        names: &["assembly", "bond", "unbond", "joints", "joint_force"],
    },
    Term {
        words: &["thermal", "cooling", "heatsink", "heat sink", "expansion", "conduction", "watt"],
        text: "`heat` finds temperatures, and `thermal_strain` hands them to a problem of elasticity. With mm, powers are in \
            mW: write `10 * unit(\"W\")`.",
        names: &["heat", "power", "convection", "radiation", "transient", "thermal_strain"],
    },
    Term {
        words: &["repair", "watertight", "broken", "dirty", "manifold", "gap", "heal"],
        text: "A model need not be repaired. `check()` lists its flaws, `verdict` says whether the inside is clear enough to \
            solve, and a solution's `flaw_effects` which flaws matter.",
        names: &["check", "verdict", "flaw_effects", "bracket"],
    },
    Term {
        words: &["report", "export", "paraview", "screenshot", "image", "pdf", "contour"],
        text: "`result.save(\"x.html\")` writes a report with a viewer, which prints from the browser. `.png` is a picture, \
            and `.vtu` is for ParaView.",
        names: &["save", "show"],
    },
    Term {
        words: &["plastic", "plasticity", "nonlinear", "fatigue", "creep", "damping", "impact", "hyperelastic"],
        text: "flawlab is linear: it has no plasticity, large deflection, creep, fatigue or damping. It warns when strains or \
            turns are too large for that. `materials()` lists the metals and plastics that it knows.",
        names: &["materials", "hot_spots"],
    },
];
