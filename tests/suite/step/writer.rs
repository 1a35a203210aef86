//! Writes small STEP files, record by record. Each function returns a reference, such as `#7`.

pub type Point = [f64; 3];

#[derive(Default)]
pub struct Step(Vec<String>);

/// The corners of a box's faces, counter-clockwise from outside. Bit `k` of a corner is set where its coordinate `k` is high.
pub const QUADS: [[usize; 4]; 6] = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];

pub fn corners(low: Point, high: Point) -> [Point; 8] {
    std::array::from_fn(|corner| [0, 1, 2].map(|axis| if corner >> axis & 1 == 1 { high[axis] } else { low[axis] }))
}

pub fn tuple([x, y, z]: Point) -> String {
    format!("({x:?},{y:?},{z:?})")
}

pub fn flag(is_set: bool) -> &'static str {
    if is_set { ".T." } else { ".F." }
}

impl Step {
    pub fn add(&mut self, record: impl Into<String>) -> String {
        self.0.push(record.into());
        format!("#{}", self.0.len())
    }

    pub fn text(&self) -> String {
        let records: String = self.0.iter().enumerate().map(|(k, record)| format!("#{}={record};\n", k + 1)).collect();
        format!(
            "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n{records}ENDSEC;\nEND-ISO-10303-21;\n"
        )
    }

    pub fn point(&mut self, p: Point) -> String {
        self.add(format!("CARTESIAN_POINT('',{})", tuple(p)))
    }

    pub fn direction(&mut self, p: Point) -> String {
        self.add(format!("DIRECTION('',{})", tuple(p)))
    }

    pub fn axes(&mut self, at: Point, z: Option<Point>, x: Option<Point>) -> String {
        let at = self.point(at);
        let [z, x] = [z, x].map(|own| own.map_or("$".into(), |own| self.direction(own)));
        self.add(format!("AXIS2_PLACEMENT_3D('',{at},{z},{x})"))
    }

    pub fn origin(&mut self) -> String {
        self.axes([0.0; 3], None, None)
    }

    pub fn si(&mut self, prefix: &str) -> String {
        self.add(format!("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT({prefix},.METRE.))"))
    }

    pub fn converted(&mut self, name: &str, factor: &str, base: &str) -> String {
        let measure = self.add(format!("LENGTH_MEASURE_WITH_UNIT({factor},{base})"));
        self.add(format!("(CONVERSION_BASED_UNIT('{name}',{measure})LENGTH_UNIT()NAMED_UNIT(*))"))
    }

    pub fn shape_in(&mut self, unit: &str, items: &[&str]) -> String {
        let context = self.add(format!("(GLOBAL_UNIT_ASSIGNED_CONTEXT(({unit}))REPRESENTATION_CONTEXT('',''))"));
        self.add(format!("SHAPE_REPRESENTATION('',({}),{context})", items.join(",")))
    }

    pub fn shape(&mut self, items: &[&str]) -> String {
        let unit = self.si(".MILLI.");
        self.shape_in(&unit, items)
    }

    fn define(&mut self, what: &str, shapes: &[&str]) -> String {
        let definition = self.add(format!("PRODUCT_DEFINITION_SHAPE('','',{what})"));
        for shape in shapes {
            self.add(format!("SHAPE_DEFINITION_REPRESENTATION({definition},{shape})"));
        }
        definition
    }

    pub fn product(&mut self, name: &str, shapes: &[&str]) -> String {
        let product = self.add(format!("PRODUCT('{name}','{name}','',())"));
        let formation = self.add(format!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
        let definition = self.add(format!("PRODUCT_DEFINITION('','',{formation},$)"));
        self.define(&definition, shapes);
        definition
    }

    /// The file in which one product has these items, in millimetres.
    pub fn part(mut self, items: &[&str]) -> String {
        let shape = self.shape(items);
        self.product("part", &[&shape]);
        self.text()
    }

    /// Uses a part in an assembly, and returns the usage's shape.
    pub fn usage(&mut self, assembly: &str, part: &str, shapes: &[&str]) -> String {
        let usage = self.add(format!("NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',{assembly},{part},$)"));
        self.define(&usage, shapes)
    }

    /// Each of the two is a representation and a placement in it.
    pub fn place(&mut self, usage: &str, first: [&str; 2], second: [&str; 2]) {
        let transformation = self.add(format!("ITEM_DEFINED_TRANSFORMATION('','',{},{})", first[1], second[1]));
        let relationship = self.add(format!(
            "(REPRESENTATION_RELATIONSHIP('','',{},{})REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({transformation})\
             SHAPE_REPRESENTATION_RELATIONSHIP())",
            first[0], second[0]
        ));
        self.add(format!("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relationship},{usage})"));
    }

    pub fn vertex(&mut self, p: Point) -> String {
        let point = self.point(p);
        self.add(format!("VERTEX_POINT('',{point})"))
    }

    /// An arc about the axis `z`, counter-clockwise between two vertices.
    pub fn arc(&mut self, centre: Point, [z, x]: [Point; 2], radius: f64, [from, to]: [&str; 2]) -> String {
        let axes = self.axes(centre, Some(z), Some(x));
        let circle = self.add(format!("CIRCLE('',{axes},{radius:?})"));
        self.add(format!("EDGE_CURVE('',{from},{to},{circle},.T.)"))
    }

    pub fn circle(&mut self, centre: Point, [z, x]: [Point; 2], radius: f64) -> String {
        let vertex = self.vertex([0, 1, 2].map(|axis| centre[axis] + radius * x[axis]));
        self.arc(centre, [z, x], radius, [&vertex, &vertex])
    }

    pub fn plane(&mut self, at: Point, normal: Point) -> String {
        let axes = self.axes(at, Some(normal), None);
        self.add(format!("PLANE('',{axes})"))
    }

    /// A face within loops of edges, each of which runs forwards or not.
    pub fn face(&mut self, surface: &str, is_alike: bool, loops: &[&[(&str, bool)]]) -> String {
        let mut bounds = Vec::new();
        for edges in loops {
            let used =
                |(edge, is_forward): &(&str, bool)| format!("ORIENTED_EDGE('',*,*,{edge},{})", flag(*is_forward));
            let edges: Vec<String> = edges.iter().map(|edge| self.add(used(edge))).collect();
            let ring = self.add(format!("EDGE_LOOP('',({}))", edges.join(",")));
            bounds.push(self.add(format!("FACE_BOUND('',{ring},.T.)")));
        }
        self.add(format!("ADVANCED_FACE('',({}),{surface},{})", bounds.join(","), flag(is_alike)))
    }

    pub fn shell(&mut self, faces: &[String]) -> String {
        self.add(format!("CLOSED_SHELL('',({}))", faces.join(",")))
    }

    pub fn solid(&mut self, faces: &[String]) -> String {
        let shell = self.shell(faces);
        self.add(format!("MANIFOLD_SOLID_BREP('',{shell})"))
    }

    /// The faces of a box, with planes and straight edges.
    pub fn box_faces(&mut self, low: Point, high: Point) -> Vec<String> {
        let points = corners(low, high);
        let vertices = points.map(|p| self.vertex(p));
        let mut edges = std::collections::BTreeMap::new();
        let mut faces = Vec::new();
        for (number, quad) in QUADS.into_iter().enumerate() {
            let sides = [0, 1, 2, 3].map(|k| (quad[k], quad[(k + 1) % 4]));
            for (from, to) in sides.map(|(a, b)| (a.min(b), a.max(b))) {
                edges.entry((from, to)).or_insert_with(|| {
                    let start = self.point(points[from]);
                    let direction = self.direction([0, 1, 2].map(|axis| points[to][axis] - points[from][axis]));
                    let vector = self.add(format!("VECTOR('',{direction},1.)"));
                    let line = self.add(format!("LINE('',{start},{vector})"));
                    self.add(format!("EDGE_CURVE('',{},{},{line},.T.)", vertices[from], vertices[to]))
                });
            }
            let plane = self.plane(points[quad[0]], [0, 1, 2].map(|axis| f64::from(axis == 2 - number / 2)));
            faces.push(self.face(
                &plane,
                number % 2 == 1,
                &[&sides.map(|(a, b)| (&edges[&(a.min(b), a.max(b))][..], a < b))],
            ));
        }
        faces
    }

    /// A box of 10 × 2 × 1 with its low corner at `x` on the x axis.
    pub fn bar(&mut self, x: f64) -> String {
        let faces = self.box_faces([x, 0.0, 0.0], [x + 10.0, 2.0, 1.0]);
        self.solid(&faces)
    }

    /// The same as polygons.
    pub fn faceted_bar(&mut self, x: f64) -> String {
        let points = corners([x, 0.0, 0.0], [x + 10.0, 2.0, 1.0]).map(|p| self.point(p));
        let faces = QUADS.map(|quad| {
            let ring = self.add(format!("POLY_LOOP('',({}))", quad.map(|corner| &points[corner][..]).join(",")));
            let bound = self.add(format!("FACE_OUTER_BOUND('',{ring},.T.)"));
            self.add(format!("FACE('',({bound}))"))
        });
        let shell = self.shell(&faces);
        self.add(format!("FACETED_BREP('',{shell})"))
    }
}
