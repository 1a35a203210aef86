//! Writes some faces as a STEP file of their own, in the forms that ogeom reads rightly.
//!
//! It knows one unit for a whole file, not every way to state that, and takes another axis for one that is left out.

use super::frames;
use super::records::{Id, Records};
use super::units::Units;
use ogeom_io::step::parse::Arg;

const HEADER: &str = "ISO-10303-21;HEADER;ENDSEC;DATA;\n";
const FOOTER: &str = "ENDSEC;END-ISO-10303-21;\n";

fn write_values(values: &[Arg], text: &mut String) {
    text.push('(');
    for (place, value) in values.iter().enumerate() {
        if place > 0 {
            text.push(',');
        }
        match value {
            Arg::Null => text.push('$'),
            Arg::Derived => text.push('*'),
            Arg::Ref(id) => *text += &format!("#{id}"),
            Arg::Int(number) => *text += &number.to_string(),
            Arg::Real(number) => *text += &format!("{number:E}"),
            Arg::Str(_) => *text += "''",
            Arg::Enum(word) => *text += &format!(".{word}."),
            Arg::List(items) => write_values(items, text),
            Arg::Typed(typed) => {
                *text += &typed.0;
                write_values(&typed.1, text);
            }
        }
    }
    text.push(')');
}

struct Writer {
    text: String,
    /// No record has a greater number.
    last: Id,
}

impl Writer {
    fn add(&mut self, record: &str) -> Id {
        self.last += 1;
        self.text += &format!("#{}={record};\n", self.last);
        self.last
    }

    /// A unit that is `factor` of an SI unit.
    fn add_unit(&mut self, kind: &str, si_unit: &str, factor: f64) -> Id {
        let base = self.add(&format!("({kind}_UNIT()NAMED_UNIT(*)SI_UNIT({si_unit}))"));
        let measure = self.add(&format!("{kind}_MEASURE_WITH_UNIT({kind}_MEASURE({factor:E}),#{base})"));
        self.add(&format!("(CONVERSION_BASED_UNIT('',#{measure}){kind}_UNIT()NAMED_UNIT(*))"))
    }
}

/// A file with one surface model, of these faces in this order. Their records keep their numbers.
pub fn of_faces(file: &Records, faces: &[Id], units: Units) -> String {
    let needed = file.reached_from(faces.iter().copied());
    let mut writer = Writer { text: HEADER.into(), last: file.last_id() };
    for record in needed.into_iter().filter_map(|id| file.get(id)) {
        let mut line = String::new();
        if let Some(origin) = record.reference_at(1).filter(|_| record.is("AXIS2_PLACEMENT_3D")) {
            let [x, z] =
                frames::axes(record).map(|v| writer.add(&format!("DIRECTION('',({:E},{:E},{:E}))", v.x, v.y, v.z)));
            line = format!("AXIS2_PLACEMENT_3D('',#{},#{z},#{x})", origin.id);
        } else {
            for (kind, values) in record.parts() {
                line += kind;
                write_values(values, &mut line);
            }
        }
        writer.text += &format!("#{}=({line});\n", record.id);
    }
    let length = writer.add_unit("LENGTH", ".MILLI.,.METRE.", units.length);
    let angle = writer.add_unit("PLANE_ANGLE", "$,.RADIAN.", units.angle);
    let context =
        writer.add(&format!("(GLOBAL_UNIT_ASSIGNED_CONTEXT((#{length},#{angle}))REPRESENTATION_CONTEXT('',''))"));
    let listed: Vec<String> = faces.iter().map(|face| format!("#{face}")).collect();
    let shell = writer.add(&format!("OPEN_SHELL('',({}))", listed.join(",")));
    let model = writer.add(&format!("SHELL_BASED_SURFACE_MODEL('',(#{shell}))"));
    writer.add(&format!("SHAPE_REPRESENTATION('',(#{model}),#{context})"));
    writer.text + FOOTER
}
