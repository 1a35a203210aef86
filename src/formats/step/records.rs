//! The records of a STEP file, and their values by kind.
//!
//! A complex record spreads its values over the types that it is made of, in the order of their names. So a value is found
//! by what it is, such as the second reference, and not by where it stands.

use crate::error::{Error, Result};
use crate::formats::decode;
use crate::geometry::Vec3;
use ogeom_io::step::parse::{self, Arg, Instance};
use std::collections::{BTreeMap, BTreeSet};

pub type Id = u64;

pub struct Records(BTreeMap<Id, Instance>);

#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub id: Id,
    instance: &'a Instance,
    file: &'a Records,
}

pub fn unreadable(cause: impl std::fmt::Display) -> Error {
    Error::file(format!("its STEP data cannot be read: {cause}")).with_help("export it again, or as STL")
}

/// The parser's message with a line in the place of its byte.
fn located(message: &str, text: &str) -> Option<String> {
    let (cause, place) = message.split_once(" at byte ")?;
    let offset: usize = place.split(' ').next()?.parse().ok()?;
    Some(format!("{cause} on line {}", decode::line_of(text, offset.min(text.len()))))
}

impl Records {
    pub fn parse(text: &str) -> Result<Self> {
        let exchange = parse::parse(text).map_err(|error| {
            let message = error.to_string();
            unreadable(located(&message, text).unwrap_or(message))
        })?;
        Ok(Self(exchange.data.into_iter().collect()))
    }

    pub fn get(&self, id: Id) -> Option<Record<'_>> {
        self.0.get(&id).map(|instance| Record { id, instance, file: self })
    }

    pub fn last_id(&self) -> Id {
        self.0.keys().next_back().copied().unwrap_or(0)
    }

    pub fn all(&self) -> impl Iterator<Item = Record<'_>> {
        self.0.iter().map(|(&id, instance)| Record { id, instance, file: self })
    }

    /// The `roots`, and all that they refer to, however indirectly.
    pub fn reached_from(&self, roots: impl IntoIterator<Item = Id>) -> BTreeSet<Id> {
        let mut reached = BTreeSet::new();
        let mut open: Vec<Id> = roots.into_iter().collect();
        while let Some(id) = open.pop() {
            let Some(record) = self.get(id).filter(|_| reached.insert(id)) else { continue };
            let mut values: Vec<&Arg> = record.values().collect();
            while let Some(value) = values.pop() {
                match value {
                    Arg::Ref(other) => open.push(*other),
                    Arg::List(items) => values.extend(items),
                    Arg::Typed(typed) => values.extend(&typed.1),
                    _ => {}
                }
            }
        }
        reached
    }
}

/// A number, whether or not the name of its type is around it.
fn number(value: &Arg) -> Option<f64> {
    match value {
        Arg::Typed(typed) => typed.1.first()?.number(),
        _ => value.number(),
    }
}

/// The first three numbers of a list; 0 for those that it lacks.
pub fn vector(list: &[Arg]) -> Vec3 {
    Vec3::from_fn(|axis, _| list.get(axis).and_then(number).unwrap_or(0.0))
}

impl<'a> Record<'a> {
    pub fn parts(self) -> impl Iterator<Item = (&'a str, &'a [Arg])> {
        self.instance.parts()
    }

    pub fn is(self, kind: &str) -> bool {
        self.parts().any(|part| part.0 == kind)
    }

    pub fn is_any(self, kinds: &[&str]) -> bool {
        self.parts().any(|part| kinds.contains(&part.0))
    }

    pub fn kind_ends_with(self, end: &str) -> bool {
        self.parts().any(|part| part.0.ends_with(end))
    }

    pub fn values(self) -> impl Iterator<Item = &'a Arg> {
        self.parts().flat_map(|part| part.1)
    }

    /// The record that a value refers to.
    pub fn follow(self, value: &Arg) -> Option<Self> {
        self.file.get(value.reference()?)
    }

    /// Its reference of that number, counting those that are in no list.
    pub fn reference(self, number: usize) -> Option<Self> {
        self.file.get(self.values().filter_map(Arg::reference).nth(number)?)
    }

    /// The record that its value in that place refers to, for records in which references may be left out.
    pub fn reference_at(self, place: usize) -> Option<Self> {
        self.follow(self.values().nth(place)?)
    }

    pub fn lists(self) -> impl Iterator<Item = &'a [Arg]> {
        self.values().filter_map(Arg::list)
    }

    /// The numbers of the records in its first list, which may not all be in the file.
    pub fn member_ids(self) -> impl Iterator<Item = Id> + 'a {
        self.lists().next().unwrap_or_default().iter().filter_map(Arg::reference)
    }

    pub fn members(self) -> impl Iterator<Item = Self> {
        self.member_ids().filter_map(|id| self.file.get(id))
    }

    pub fn file(self) -> &'a Records {
        self.file
    }

    pub fn numbers(self) -> impl Iterator<Item = f64> + 'a {
        self.values().filter_map(number)
    }

    pub fn text_at(self, place: usize) -> Option<&'a str> {
        match self.values().nth(place)? {
            Arg::Str(text) if !text.is_empty() => Some(text),
            _ => None,
        }
    }

    /// Whether it has the flag that turns it round.
    pub fn is_reversed(self) -> bool {
        self.values().any(|value| value.is_enum("F"))
    }

    /// The coordinates of a point, or the ratios of a direction.
    pub fn vector(self) -> Option<Vec3> {
        self.lists().next().map(vector)
    }
}

impl std::fmt::Display for Record<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} #{}", decode::excerpt(self.instance.keyword()), self.id)
    }
}
