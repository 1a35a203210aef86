//! Temperatures all over a body: those that strain it, or those that it starts from.

use super::field::Field;
use crate::Result;
use crate::geometry::Vec3;
use std::sync::Arc;

/// Reads a solution at a point, in the part with that name if it has one.
pub type Reader = Arc<dyn Fn(&Vec3, Option<&str>) -> Result<f64> + Send + Sync>;

/// Temperatures all over a body. A number or a [`Field`] converts into them, and
/// [`Solution::temperatures`](crate::Solution::temperatures) gives those of a problem of heat.
#[derive(Clone)]
pub struct Temperatures(Source);

#[derive(Clone)]
enum Source {
    Stated(Field<f64>),
    /// With their estimated error.
    Solved(Reader, f64),
}

impl From<Field<f64>> for Temperatures {
    fn from(field: Field<f64>) -> Self {
        Self(Source::Stated(field))
    }
}

impl From<f64> for Temperatures {
    fn from(temperature: f64) -> Self {
        Field::from(temperature).into()
    }
}

impl Temperatures {
    pub(crate) fn solved(reader: Reader, error: f64) -> Self {
        Self(Source::Solved(reader, error))
    }

    /// None if they are a solution's, which is known within its body alone.
    pub(crate) fn stated(&self) -> Option<&Field<f64>> {
        if let Source::Stated(field) = &self.0 { Some(field) } else { None }
    }

    pub(crate) fn constant(&self) -> Option<f64> {
        self.stated()?.constant()
    }

    pub(crate) fn checked(self, method: &str) -> Result<Self> {
        self.stated().map(|field| field.clone().checked(method)).transpose()?;
        Ok(self)
    }

    /// How far they may be off.
    pub(crate) fn error(&self) -> f64 {
        if let Source::Solved(_, error) = self.0 { error } else { 0.0 }
    }

    pub(crate) fn in_words(&self) -> String {
        self.stated().map_or("a solution of heat".into(), Field::in_words)
    }

    /// At a point of the part with that name.
    pub(crate) fn at(&self, p: &Vec3, part: Option<&str>) -> Result<f64> {
        match &self.0 {
            Source::Stated(field) => field.at(p),
            Source::Solved(reader, _) => reader(p, part),
        }
    }
}
