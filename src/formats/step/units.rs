//! The units of length and angle that each representation of a STEP file has.

use super::records::{Record, Records};
use crate::text;
use ogeom_io::step::parse::Arg;
use std::collections::BTreeSet;

const PREFIXES: [(&str, i32); 16] = [
    ("EXA", 18),
    ("PETA", 15),
    ("TERA", 12),
    ("GIGA", 9),
    ("MEGA", 6),
    ("KILO", 3),
    ("HECTO", 2),
    ("DECA", 1),
    ("DECI", -1),
    ("CENTI", -2),
    ("MILLI", -3),
    ("MICRO", -6),
    ("NANO", -9),
    ("PICO", -12),
    ("FEMTO", -15),
    ("ATTO", -18),
];

const DEGREE: f64 = std::f64::consts::PI / 180.0;

/// The units that go by a name.
const NAMED: [(&[&str], Unit); 9] = [
    (&["inch", "inches", "in"], Unit::Length(25.4)),
    (&["foot", "feet", "ft"], Unit::Length(304.8)),
    (&["yard", "yards", "yd"], Unit::Length(914.4)),
    (&["mil", "thou"], Unit::Length(0.0254)),
    (&["millimetre", "millimeter", "mm"], Unit::Length(1.0)),
    (&["centimetre", "centimeter", "cm"], Unit::Length(10.0)),
    (&["metre", "meter", "m"], Unit::Length(1e3)),
    (&["degree", "degrees", "deg"], Unit::Angle(DEGREE)),
    (&["radian", "radians", "rad"], Unit::Angle(1.0)),
];

/// A factor that is within this share of what a unit's name says has only been rounded.
const ROUNDED: f64 = 0.01;

/// A unit is defined through no more others than this, or else through itself.
const MOST_STEPS: usize = 16;

/// In millimetres, or radians.
#[derive(Clone, Copy)]
enum Unit {
    Length(f64),
    Angle(f64),
}

/// In millimetres and radians.
#[derive(Clone, Copy, PartialEq)]
pub struct Units {
    pub length: f64,
    pub angle: f64,
}

impl Unit {
    fn size(self) -> f64 {
        let (Self::Length(size) | Self::Angle(size)) = self;
        size
    }

    fn times(self, factor: f64) -> Self {
        match self {
            Self::Length(size) => Self::Length(size * factor),
            Self::Angle(size) => Self::Angle(size * factor),
        }
    }
}

/// The name of a unit of so many millimetres.
pub fn name(length: f64) -> String {
    let names = [(1.0, "mm"), (10.0, "cm"), (1e3, "m"), (1e-3, "µm"), (25.4, "inches"), (304.8, "feet")];
    let known = names.into_iter().find(|known| (length / known.0 - 1.0).abs() < 1e-9);
    known.map_or(format!("units of {} mm", text::number(length)), |known| known.1.into())
}

fn si_unit(record: Record<'_>) -> Option<Unit> {
    let has = |word: &str| record.values().any(|value| value.is_enum(word));
    let power = PREFIXES.iter().find(|prefix| has(prefix.0)).map_or(0, |prefix| prefix.1);
    if has("METRE") {
        return Some(Unit::Length(10f64.powi(power + 3)));
    }
    has("RADIAN").then(|| Unit::Angle(10f64.powi(power)))
}

fn named_unit(record: Record<'_>) -> Option<(&str, Unit)> {
    let name = record.values().find_map(|value| if let Arg::Str(name) = value { Some(name.trim()) } else { None })?;
    let known = NAMED.iter().find(|known| known.0.iter().any(|spelling| spelling.eq_ignore_ascii_case(name)))?;
    Some((name, known.1))
}

/// Finds the units of representations, and keeps what is doubtful about them.
pub struct UnitReader {
    /// What a representation that names no unit of length is read in.
    usual_length: f64,
    pub warnings: BTreeSet<String>,
}

impl UnitReader {
    pub fn new(file: &Records) -> Self {
        let mut reader = Self { usual_length: 1.0, warnings: BTreeSet::new() };
        let contexts = file.all().filter(|record| record.is("GLOBAL_UNIT_ASSIGNED_CONTEXT"));
        let lengths: Vec<f64> = contexts.filter_map(|context| reader.of_context(context).0).collect();
        Self { usual_length: lengths.first().copied().unwrap_or(1.0), warnings: BTreeSet::new() }
    }

    fn converted_unit(&mut self, record: Record<'_>, steps: usize) -> Option<Unit> {
        let mut references = record.values().filter_map(|value| record.follow(value));
        let measure = references.find(|other| other.kind_ends_with("MEASURE_WITH_UNIT"))?;
        let base = self.unit(measure.reference(0)?, steps.checked_sub(1)?)?;
        Some(base.times(measure.numbers().next()?)).filter(|unit| unit.size().is_normal() && unit.size() > 0.0)
    }

    fn unit(&mut self, record: Record<'_>, steps: usize) -> Option<Unit> {
        if record.is("SI_UNIT") {
            return si_unit(record);
        }
        match (self.converted_unit(record, steps), named_unit(record)) {
            (Some(defined), Some((name, named))) if (defined.size() / named.size() - 1.0).abs() > ROUNDED => {
                self.warnings.insert(format!(
                    "its unit `{name}` is defined as {} times what the name says; the name is taken, so check the size",
                    text::digits(defined.size() / named.size(), 3)
                ));
                Some(named)
            }
            // A degree is written with too few digits for a long cone.
            (_, Some((_, Unit::Angle(exact)))) => Some(Unit::Angle(exact)),
            (defined, named) => defined.or(named.map(|named| named.1)),
        }
    }

    /// Its units of length and angle.
    fn of_context(&mut self, context: Record<'_>) -> (Option<f64>, Option<f64>) {
        let assigned =
            context.parts().find(|part| part.0 == "GLOBAL_UNIT_ASSIGNED_CONTEXT").map_or(&[][..], |part| part.1);
        let mut length = None;
        let mut angle = None;
        for record in assigned.iter().filter_map(Arg::list).flatten().filter_map(|value| context.follow(value)) {
            match self.unit(record, MOST_STEPS) {
                Some(Unit::Length(size)) => length = length.or(Some(size)),
                Some(Unit::Angle(size)) => angle = angle.or(Some(size)),
                None => {}
            }
        }
        (length, angle)
    }

    pub fn of(&mut self, representation: Option<Record<'_>>) -> Units {
        let context = representation.and_then(|representation| representation.reference(0));
        let (length, angle) = context.map_or((None, None), |context| self.of_context(context));
        if length.is_none() {
            self.warnings.insert(format!(
                "it names no unit of length for a shape, which is read in {}; check the size, and correct it with `scale`",
                name(self.usual_length)
            ));
        }
        Units { length: length.unwrap_or(self.usual_length), angle: angle.unwrap_or(1.0) }
    }
}
