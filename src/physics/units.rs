//! Units as plain numbers, in the system of one length with the newton, the second and the kelvin.

use crate::error::{self, Error, Result};
use std::f64::consts::{PI, TAU};

/// A size in SI, with its powers of length, force, time and temperature. Mass is force × time² / length.
#[derive(Clone, Copy, PartialEq)]
struct Unit(f64, [i32; 4]);

const ONE: [i32; 4] = [0; 4];
const LENGTH: [i32; 4] = [1, 0, 0, 0];
const FORCE: [i32; 4] = [0, 1, 0, 0];
const TIME: [i32; 4] = [0, 0, 1, 0];
const TEMPERATURE: [i32; 4] = [0, 0, 0, 1];
const MASS: [i32; 4] = [-1, 1, 2, 0];
const STRESS: [i32; 4] = [-2, 1, 0, 0];
const ENERGY: [i32; 4] = [1, 1, 0, 0];
const POWER: [i32; 4] = [1, 1, -1, 0];
const RATE: [i32; 4] = [0, 0, -1, 0];

const INCH: f64 = 0.0254;
const POUND: f64 = 0.453_592_37;
const GRAVITY: f64 = 9.806_65;
const POUND_FORCE: f64 = POUND * GRAVITY;

/// These take a prefix.
const METRIC: [(&str, Unit); 13] = [
    ("m", Unit(1.0, LENGTH)),
    ("N", Unit(1.0, FORCE)),
    ("s", Unit(1.0, TIME)),
    ("K", Unit(1.0, TEMPERATURE)),
    ("g", Unit(1e-3, MASS)),
    ("Pa", Unit(1.0, STRESS)),
    ("bar", Unit(1e5, STRESS)),
    ("J", Unit(1.0, ENERGY)),
    ("W", Unit(1.0, POWER)),
    ("Hz", Unit(1.0, RATE)),
    ("L", Unit(1e-3, [3, 0, 0, 0])),
    ("Nm", Unit(1.0, ENERGY)),
    ("Nmm", Unit(1e-3, ENERGY)),
];

const PREFIXES: [(&str, f64); 10] = [
    ("G", 1e9),
    ("M", 1e6),
    ("k", 1e3),
    ("d", 0.1),
    ("c", 0.01),
    ("m", 1e-3),
    ("u", 1e-6),
    ("µ", 1e-6),
    ("μ", 1e-6),
    ("n", 1e-9),
];

const OTHERS: [(&str, Unit); 26] = [
    ("1", Unit(1.0, ONE)),
    ("in", Unit(INCH, LENGTH)),
    ("inch", Unit(INCH, LENGTH)),
    ("ft", Unit(12.0 * INCH, LENGTH)),
    ("lbf", Unit(POUND_FORCE, FORCE)),
    ("kip", Unit(1e3 * POUND_FORCE, FORCE)),
    ("kgf", Unit(GRAVITY, FORCE)),
    ("min", Unit(60.0, TIME)),
    ("h", Unit(3600.0, TIME)),
    ("degC", Unit(1.0, TEMPERATURE)),
    ("degF", Unit(5.0 / 9.0, TEMPERATURE)),
    ("t", Unit(1e3, MASS)),
    ("tonne", Unit(1e3, MASS)),
    ("lb", Unit(POUND, MASS)),
    ("lbm", Unit(POUND, MASS)),
    ("psi", Unit(POUND_FORCE / (INCH * INCH), STRESS)),
    ("ksi", Unit(1e3 * POUND_FORCE / (INCH * INCH), STRESS)),
    ("atm", Unit(101_325.0, STRESS)),
    ("BTU", Unit(1_055.055_852_62, ENERGY)),
    ("cal", Unit(4.184, ENERGY)),
    ("hp", Unit(550.0 * 12.0 * INCH * POUND_FORCE, POWER)),
    ("rad", Unit(1.0, ONE)),
    ("deg", Unit(PI / 180.0, ONE)),
    ("rev", Unit(TAU, ONE)),
    ("rpm", Unit(TAU / 60.0, RATE)),
    ("g0", Unit(GRAVITY, [1, 0, -2, 0])),
];

/// What a slip is compared with, beside the names above.
const USUAL: [&str; 12] = ["mm", "cm", "kN", "kg", "kPa", "MPa", "GPa", "kW", "mW", "kJ", "kNm", "ms"];

/// Brackets nest no deeper, and no power is higher.
const MOST: i32 = 12;

impl Unit {
    fn times(self, other: Self, power: i32) -> Self {
        Self(
            self.0 * other.0.powi(power),
            [0, 1, 2, 3].map(|k| self.1[k].saturating_add(other.1[k].saturating_mul(power))),
        )
    }

    fn named(name: &str) -> Option<Self> {
        let among = |units: &[(&str, Self)], name: &str| units.iter().find(|own| own.0 == name).map(|own| own.1);
        let prefixed = |&(prefix, factor): &(&str, f64)| {
            among(&METRIC, name.strip_prefix(prefix)?).map(|Self(size, powers)| Self(factor * size, powers))
        };
        among(&OTHERS, name).or_else(|| among(&METRIC, name)).or_else(|| PREFIXES.iter().find_map(prefixed))
    }
}

struct Parser<'a> {
    rest: &'a str,
    depth: i32,
}

fn malformed(why: &str) -> Error {
    Error::input(why).with_help("write a unit as in \"N mm\", \"kg/m^3\" or \"W/(m^2 K)\"")
}

impl<'a> Parser<'a> {
    fn take(&mut self, signs: &[char]) -> bool {
        let after = self.rest.trim_start().strip_prefix(signs);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn take_while(&mut self, is_part: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(|c| !is_part(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn name(&mut self) -> Result<Unit> {
        self.rest = self.rest.trim_start();
        let whole = self.rest.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        // Other digits after a name are its power.
        if let Some(unit) = Unit::named(whole) {
            self.rest = &self.rest[whole.len()..];
            return Ok(unit);
        }
        let name = self.take_while(char::is_alphabetic);
        if name.is_empty() {
            return Err(malformed("the name of a unit is missing"));
        }
        let known = USUAL.into_iter().chain(METRIC.iter().chain(&OTHERS[1..]).map(|own| own.0));
        Unit::named(name).ok_or_else(|| error::unknown("unit", name, known))
    }

    fn factor(&mut self) -> Result<Unit> {
        let before = self.rest;
        let base = if self.take(&['(']) {
            self.depth += 1;
            let inner =
                if self.depth > MOST { Err(malformed("its brackets nest too deeply")) } else { self.quotient() }?;
            self.depth -= 1;
            if !self.take(&[')']) {
                return Err(malformed("a bracket is not closed"));
            }
            inner
        } else {
            self.name()?
        };
        let name = before[..before.len() - self.rest.len()].trim();
        let has_sign = self.take(&['^']);
        let digits = self.take_while(|c| c.is_ascii_digit() || c == '-');
        let has_power = has_sign || !digits.is_empty();
        // People write W/mK, kNm² and ms⁻² for products.
        if name == "mK" || (has_power && (name == "ms" || name.ends_with("Nm") || name.ends_with("Nmm"))) {
            return Err(malformed(&format!("`{name}` could be one unit or a product of two, so it needs a space")));
        }
        if !has_power {
            return Ok(base);
        }
        match digits.parse::<i32>() {
            Ok(power) if (-MOST..=MOST).contains(&power) && !self.rest.starts_with('.') => {
                Ok(Unit(1.0, ONE).times(base, power))
            }
            _ => Err(malformed("a power must be a small whole number")),
        }
    }

    fn quotient(&mut self) -> Result<Unit> {
        let mut unit = self.factor()?;
        let mut has_divided = false;
        while !self.rest.trim().is_empty() && !self.rest.trim_start().starts_with(')') {
            if self.take(&['/']) {
                has_divided = true;
                unit = unit.times(self.factor()?, -1);
            } else if has_divided {
                return Err(malformed("a product after `/` needs brackets, or it could be meant either way"));
            } else {
                self.take(&['*', '·']);
                unit = unit.times(self.factor()?, 1);
            }
        }
        Ok(unit)
    }
}

fn parse(text: &str) -> Result<Unit> {
    let plain = text.replace('²', "^2").replace('³', "^3").replace("**", "^").replace('°', "deg");
    let mut parser = Parser { rest: &plain, depth: 0 };
    let unit = parser.quotient()?;
    if !parser.rest.trim().is_empty() {
        return Err(malformed("a bracket is not opened"));
    }
    if plain.trim() == "degF" {
        return Err(Error::input("a temperature in °F needs an offset, not just a factor")
            .with_help("write (f - 32) / 1.8 for degrees Celsius; within another unit, \"degF\" is a difference"));
    }
    let has_pound = plain.split(|c: char| !c.is_alphabetic()).any(|name| name == "lb");
    if has_pound && unit.1 != MASS && unit.1 != [-4, 1, 2, 0] {
        return Err(Error::input("`lb` could be a mass or a force here").with_help("write `lbm` or `lbf`"));
    }
    Ok(unit)
}

/// The size of a unit such as `"GPa"` or `"W/(m^2 K)"`, for a model whose own unit is `length`, such as `"mm"`.
///
/// That length, the newton, the second and the kelvin make a consistent system.
pub fn unit(text: &str, length: &str) -> Result<f64> {
    let Unit(metres, powers) = parse(length).map_err(|error| error.within("the model's unit"))?;
    if powers != LENGTH {
        return Err(Error::input(format!("`{length}` is no length, so it cannot be the model's unit"))
            .with_help("give \"mm\", \"m\" or \"in\"; to convert, divide one `unit` by another"));
    }
    let Unit(size, powers) = parse(text)?;
    error::positive("the unit's size", size / metres.powi(powers[0]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_have_their_sizes() -> Result<()> {
        for (text, length, size) in [
            ("MPa", "mm", 1.0),
            ("N/mm2", "m", 1e6),
            ("kg", "mm", 1e-3),
            ("g/cm³", "m", 1e3),
            ("W/m/K", "mm", 1.0),
            ("J/(kg °C)", "mm", 1e6),
            ("kN·m", "mm", 1e6),
            ("m s^-2", "mm", 1e3),
            ("1/min", "in", 1.0 / 60.0),
            ("g0", "mm", 9806.65),
            ("ksi", "mm", 6.894_757_293),
            ("lbf ft", "m", 1.355_817_948),
            ("BTU/(h ft degF)", "m", 1.730_734_666),
            ("rpm", "mm", 0.104_719_755_1),
        ] {
            assert!((unit(text, length)? / size - 1.0).abs() < 1e-9, "{text}");
        }
        Ok(())
    }

    #[test]
    fn doubtful_units_are_refused() {
        for text in [
            "",
            "W/m K",
            "m^",
            "m^0.5",
            "(m",
            "m)",
            "2 m",
            "Mpa",
            "degF",
            "m^99",
            "m/",
            "W/mK",
            "kNm^2",
            "ms^-2",
            "lb/in^2",
            &"(".repeat(9999),
        ] {
            assert!(unit(text, "mm").is_err(), "{text}");
        }
        assert!(unit("mm", "MPa").is_err());
    }
}
