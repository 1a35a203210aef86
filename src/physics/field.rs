//! The value of a load or a support: the same everywhere, or a function of the point, and perhaps of the time.

use crate::basis::Ansatz;
use crate::error::{self, Error, Result};
use crate::geometry::Vec3;
use crate::text;
use std::sync::Arc;

/// A value that is the same everywhere, or a function of the point. Numbers and vectors convert into one.
#[derive(Clone)]
pub struct Field<T>(Source<T>);

#[derive(Clone)]
enum Source<T> {
    Constant(T),
    Varying(Arc<dyn Fn(Vec3) -> Result<T> + Send + Sync>),
    /// Gives the field at a time.
    Timed(Arc<dyn Fn(f64) -> Result<Field<T>> + Send + Sync>),
}

/// A value that can be checked for infinities.
pub trait Amount: Copy + PartialEq {
    fn numbers(&self) -> &[f64];
}

impl Amount for f64 {
    fn numbers(&self) -> &[f64] {
        std::slice::from_ref(self)
    }
}

impl Amount for Vec3 {
    fn numbers(&self) -> &[f64] {
        self.as_slice()
    }
}

impl<T> Field<T> {
    /// A value that depends on the point. It is called from many threads.
    pub fn varying(value: impl Fn(Vec3) -> Result<T> + Send + Sync + 'static) -> Self {
        Self(Source::Varying(Arc::new(value)))
    }
}

impl From<f64> for Field<f64> {
    fn from(value: f64) -> Self {
        Self(Source::Constant(value))
    }
}

impl From<Vec3> for Field<Vec3> {
    fn from(value: Vec3) -> Self {
        Self(Source::Constant(value))
    }
}

impl From<[f64; 3]> for Field<Vec3> {
    fn from(value: [f64; 3]) -> Self {
        Vec3::from(value).into()
    }
}

impl Field<f64> {
    /// A value of a problem of heat that depends on the time, for [`Problem::transient`](crate::Problem::transient).
    ///
    /// At each time it is a number, or a field that is [`varying`](Self::varying). A number is far quicker.
    pub fn in_time<F: Into<Self>>(at_time: impl Fn(f64) -> Result<F> + Send + Sync + 'static) -> Self {
        Self(Source::Timed(Arc::new(move |time| at_time(time).map(F::into))))
    }

    /// The vector that has it as its first component.
    pub(crate) fn first_component(self) -> Field<Vec3> {
        match self.0 {
            Source::Constant(value) => [value, 0.0, 0.0].into(),
            Source::Varying(value) => Field::varying(move |p| Ok(Vec3::new(value(p)?, 0.0, 0.0))),
            Source::Timed(at_time) => Field(Source::Timed(Arc::new(move |time| Ok(at_time(time)?.first_component())))),
        }
    }
}

impl<T: Amount> Field<T> {
    pub(crate) fn constant(&self) -> Option<T> {
        if let Source::Constant(value) = self.0 { Some(value) } else { None }
    }

    /// Its value as a summary shows it.
    pub(crate) fn in_words(&self) -> String {
        match self.constant().as_ref().map(Amount::numbers) {
            None if self.is_timed() => "|p, t| ...".into(),
            None => "|p| ...".into(),
            Some(&[number]) => text::number(number),
            Some(numbers) => text::point(&Vec3::from_column_slice(numbers)),
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.constant().is_some_and(|value| value.numbers().iter().all(|&number| number == 0.0))
    }

    /// Whether both are one constant, or the very same function.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Source::Constant(own), Source::Constant(other)) => own == other,
            (Source::Varying(own), Source::Varying(other)) => Arc::ptr_eq(own, other),
            (Source::Timed(own), Source::Timed(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }

    pub(crate) fn is_timed(&self) -> bool {
        matches!(self.0, Source::Timed(_))
    }

    /// What it is at one time.
    pub(crate) fn at_time(&self, time: f64) -> Result<Self> {
        let Source::Timed(at_time) = &self.0 else { return Ok(self.clone()) };
        let field = at_time(time)?.at_time(time)?;
        if field.constant().is_some_and(|value| !value.numbers().iter().all(|number| number.is_finite())) {
            return Err(Error::input(format!(
                "a load or prescribed value is not finite at the time {}",
                text::number(time)
            )));
        }
        Ok(field)
    }

    /// As `checked_in_time`, for a value that cannot depend on the time.
    pub(crate) fn checked(self, method: &str) -> Result<Self> {
        if self.is_timed() {
            return Err(Error::input(format!("the value of `{method}` cannot depend on the time"))
                .with_help("only the conditions and sources of a problem of heat can"));
        }
        self.checked_in_time(method)
    }

    /// Refuses a constant that is not finite, as the value of `method`.
    pub(crate) fn checked_in_time(self, method: &str) -> Result<Self> {
        if let Some(value) = self.constant() {
            for &number in value.numbers() {
                error::finite(&format!("the value of `{method}`"), number)?;
            }
        }
        Ok(self)
    }

    /// The degree that a rule spends on it, beyond what the shape functions need.
    pub(crate) fn degree(&self, ansatz: &Ansatz) -> usize {
        if self.constant().is_some() { 0 } else { ansatz.total_degree() + 2 }
    }

    /// The value at `p`, which must be finite. One that depends on the time gives that at the start.
    pub(crate) fn at(&self, p: &Vec3) -> Result<T> {
        match &self.0 {
            Source::Constant(value) => Ok(*value),
            Source::Timed(_) => self.at_time(0.0)?.at(p),
            Source::Varying(function) => match function(*p)? {
                value if value.numbers().iter().all(|number| number.is_finite()) => Ok(value),
                _ => Err(Error::input(format!("a load or prescribed value is not finite at {}", text::point(p)))),
            },
        }
    }
}

/// Those of some values that depend on the time.
pub fn timed_among<const N: usize>(fields: [&Field<f64>; N]) -> Vec<Field<Vec3>> {
    fields.into_iter().filter(|field| field.is_timed()).map(|field| field.clone().first_component()).collect()
}
