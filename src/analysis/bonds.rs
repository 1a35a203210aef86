//! What a problem says of its joints.

use crate::cells::{Structure, Terms, Tie};
use crate::error::{self, Error, Result};
use crate::membership::Parts;
use crate::physics::Physics;
use crate::selection::Selector;
use crate::text;
use std::fmt;

/// Options of [`Problem::bond`](crate::Problem::bond).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Bond {
    /// The widest gap that is joined, beyond what flaws and facets account for.
    pub gap: Option<f64>,
    /// Whether only the normal component of the displacement is tied. Heat passes as through any bond.
    pub sliding: bool,
    /// The jump in temperature for each unit of flux. It changes nothing in elasticity.
    pub resistance: f64,
}

impl Bond {
    pub(super) fn checked(self) -> Result<Self> {
        for (what, value) in [("`gap`", self.gap.unwrap_or(0.0)), ("`resistance`", self.resistance)] {
            if error::finite(what, value)? < 0.0 {
                return Err(Error::input(format!("{what} cannot be negative, but is {value}")));
            }
        }
        Ok(self)
    }
}

/// One call of `bond` or `unbond`.
#[derive(Clone)]
pub struct Statement {
    /// None for all parts.
    pub between: Option<[Selector; 2]>,
    /// None for `unbond`.
    pub bond: Option<Bond>,
}

impl Statement {
    pub fn is_like(&self, other: &Self) -> bool {
        let have_same_parts = match (&self.between, &other.between) {
            (Some(own), Some(other)) => own.iter().zip(other).all(|(own, other)| own.is_like(other)),
            (own, other) => own.is_none() && other.is_none(),
        };
        have_same_parts && self.bond == other.bond
    }

    /// For each of its two selectors, whether that picks each part.
    fn sides(&self, parts: &Parts) -> Result<Option<[Vec<bool>; 2]>> {
        let Some(between) = &self.between else { return Ok(None) };
        let picked = |selector: &Selector| {
            let refusal = || Error::input(format!("{selector} picks a surface, and a joint is stated between parts"));
            selector
                .parts_in(parts)?
                .ok_or_else(|| refusal().with_help("use `in_part(name)`; `model.parts` has the names"))
        };
        let [first, second] = [picked(&between[0])?, picked(&between[1])?];
        let in_either = first.iter().zip(&second).filter(|(first, second)| **first || **second).count();
        if in_either < 2 || !first.contains(&true) || !second.contains(&true) {
            return Err(Error::input(format!("{} and {} do not pick two parts", between[0], between[1]))
                .with_help("a joint lies between two parts; `model.parts` has their names"));
        }
        Ok(Some([first, second]))
    }

    fn tie(&self, physics: Physics) -> Tie {
        match (self.bond, physics) {
            (None, _) => Tie { is_free: true, ..Tie::default() },
            (Some(bond), Physics::Elasticity) => Tie { is_sliding: bond.sliding, ..Tie::default() },
            (Some(bond), Physics::Heat) => Tie { resistance: bond.resistance, ..Tie::default() },
        }
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.bond.is_some() { "bond" } else { "unbond" })?;
        match &self.between {
            Some([first, second]) => write!(f, " between {first} and {second}")?,
            None => f.write_str(" between all parts")?,
        }
        let Bond { gap, sliding, resistance } = self.bond.unwrap_or_default();
        if let Some(gap) = gap {
            write!(f, ", across gaps up to {}", text::number(gap))?;
        }
        if resistance > 0.0 {
            write!(f, ", with a resistance of {}", text::number(resistance))?;
        }
        f.write_str(if sliding { ", sliding" } else { "" })
    }
}

fn is_between([first, second]: &[Vec<bool>; 2], [a, b]: [usize; 2]) -> bool {
    a != b && ((first[a] && second[b]) || (first[b] && second[a]))
}

/// The statements of a problem, with the parts that they pick.
pub struct Rules<'a> {
    physics: Physics,
    all: Vec<(&'a Statement, Option<[Vec<bool>; 2]>)>,
}

impl<'a> Rules<'a> {
    pub fn new(statements: &'a [Statement], parts: &Parts, physics: Physics) -> Result<Self> {
        let with_sides = |statement: &'a Statement| Ok((statement, statement.sides(parts)?));
        Ok(Self { physics, all: statements.iter().map(with_sides).collect::<Result<_>>()? })
    }

    /// What is said of a pair of parts wins over what is said of all, and a later statement over an earlier one.
    pub fn terms(&self, pair: [usize; 2]) -> Terms {
        let of_all = self.all.iter().filter(|(_, sides)| sides.is_none());
        let of_pair = self.all.iter().filter(|(_, sides)| sides.as_ref().is_some_and(|sides| is_between(sides, pair)));
        let mut terms = Terms::default();
        for (statement, _) in of_all.chain(of_pair) {
            terms.tie = statement.tie(self.physics);
            terms.gap = statement.bond.and_then(|bond| bond.gap).unwrap_or(terms.gap);
        }
        terms
    }

    pub fn widest_gap(&self) -> f64 {
        self.all.iter().filter_map(|(statement, _)| statement.bond?.gap).fold(0.0, f64::max)
    }

    /// Refuses a bond between parts that has made no joint.
    pub fn check(&self, structure: &Structure) -> Result<()> {
        for (statement, sides) in self.all.iter().filter(|(statement, _)| statement.bond.is_some()) {
            let (Some(sides), Some([first, second])) = (sides, &statement.between) else { continue };
            if structure.joints.iter().any(|joint| is_between(sides, structure.parts_of(joint))) {
                continue;
            }
            let (why, help) = why_apart(structure.distance(&sides[0], &sides[1])?.0, self.widest_gap());
            return Err(Error::geometry(format!("{first} and {second} cannot be bonded: they {why}")).with_help(help));
        }
        Ok(())
    }
}

/// Why parts at that `distance` have no joint, though gaps up to the given one are joined, and what to try.
pub fn why_apart(distance: f64, gap: f64) -> (String, String) {
    /// A gap that is suggested leaves room for the rounding of its digits.
    const ROOM: f64 = 1.1;
    if distance == 0.0 {
        let help = "a line or a point joins nothing; `bond` with a `gap` joins what faces the other part within that";
        return ("touch along a line or at a point at most".into(), help.into());
    }
    let wider = text::digits(ROOM * distance, 2);
    let help = if distance > gap {
        format!("if they are meant to touch, move them, or give `bond` a wider gap, as in `#{{ gap: {wider} }}`")
    } else {
        "only surfaces that face each other within the `gap` are joined".into()
    };
    (format!("are {} apart", text::digits(distance, 3)), help)
}
