//! The results of each physics by name. All that differs between them in tables, files and pictures stands here.

use crate::error::{self, Result};
use crate::geometry::Vec3;
use crate::physics::{Physics, State, Stress};
use nalgebra::Matrix3;

/// A number, a vector or a symmetric tensor that is linear in the solution.
pub struct Quantity {
    pub name: &'static str,
    /// How many components it has: 1, 3, or 6 in the order of [`Stress::components`].
    pub len: usize,
    /// Whether it comes from the gradient. Then it jumps between pieces, is less exact, and can be singular.
    pub is_derivative: bool,
    /// Its components, filled up with zeros.
    pub components: fn(&State) -> [f64; 6],
}

/// How one number is read from a quantity.
#[derive(Clone, Copy)]
pub enum Measure {
    Component(usize),
    Length,
    /// Von Mises' equivalent of a tensor.
    Equivalent,
    /// An eigenvalue of a tensor, from the greatest on.
    Eigenvalue(usize),
}

/// A number at each point of the body.
#[derive(Clone, Copy)]
pub struct NamedField {
    pub name: &'static str,
    pub quantity: &'static Quantity,
    pub measure: Measure,
}

/// The results of one physics.
pub struct Names {
    /// The first is the one that pictures show by default.
    pub fields: &'static [NamedField],
    pub quantities: &'static [&'static Quantity],
    /// The fields of a table.
    pub columns: &'static [NamedField],
    /// The fields that a file holds before the quantities.
    pub saved: &'static [NamedField],
    /// The quantity that moves the points, if there is one.
    pub motion: Option<&'static Quantity>,
}

const DISPLACEMENT: Quantity = Quantity {
    name: "displacement",
    len: 3,
    is_derivative: false,
    components: |state| [state.value.x, state.value.y, state.value.z, 0.0, 0.0, 0.0],
};
const STRESS: Quantity =
    Quantity { name: "stress", len: 6, is_derivative: true, components: |state| Stress(state.flux).components() };
const TEMPERATURE: Quantity = Quantity {
    name: "temperature",
    len: 1,
    is_derivative: false,
    components: |state| [state.value.x, 0.0, 0.0, 0.0, 0.0, 0.0],
};
const HEAT_FLUX: Quantity = Quantity {
    name: "flux",
    len: 3,
    is_derivative: true,
    components: |state| [-state.flux.m11, -state.flux.m12, -state.flux.m13, 0.0, 0.0, 0.0],
};

const fn component(name: &'static str, quantity: &'static Quantity, k: usize) -> NamedField {
    NamedField { name, quantity, measure: Measure::Component(k) }
}

pub const VON_MISES: NamedField = NamedField { name: "von_mises", quantity: &STRESS, measure: Measure::Equivalent };
pub const DEFLECTION: NamedField =
    NamedField { name: "displacement", quantity: &DISPLACEMENT, measure: Measure::Length };
pub const WARMTH: NamedField = component("temperature", &TEMPERATURE, 0);

const UX: NamedField = component("ux", &DISPLACEMENT, 0);
const UY: NamedField = component("uy", &DISPLACEMENT, 1);
const UZ: NamedField = component("uz", &DISPLACEMENT, 2);
const XX: NamedField = component("xx", &STRESS, 0);
const YY: NamedField = component("yy", &STRESS, 1);
const ZZ: NamedField = component("zz", &STRESS, 2);
const XY: NamedField = component("xy", &STRESS, 3);
const YZ: NamedField = component("yz", &STRESS, 4);
const XZ: NamedField = component("xz", &STRESS, 5);
const MAX_PRINCIPAL: NamedField =
    NamedField { name: "max_principal", quantity: &STRESS, measure: Measure::Eigenvalue(0) };
const MIN_PRINCIPAL: NamedField =
    NamedField { name: "min_principal", quantity: &STRESS, measure: Measure::Eigenvalue(2) };
const FLUX: NamedField = NamedField { name: "flux", quantity: &HEAT_FLUX, measure: Measure::Length };
const QX: NamedField = component("qx", &HEAT_FLUX, 0);
const QY: NamedField = component("qy", &HEAT_FLUX, 1);
const QZ: NamedField = component("qz", &HEAT_FLUX, 2);

const ELASTIC: Names = Names {
    fields: &[VON_MISES, DEFLECTION, UX, UY, UZ, XX, YY, ZZ, XY, YZ, XZ, MAX_PRINCIPAL, MIN_PRINCIPAL],
    quantities: &[&DISPLACEMENT, &STRESS],
    columns: &[UX, UY, UZ, XX, YY, ZZ, XY, YZ, XZ, VON_MISES],
    saved: &[VON_MISES],
    motion: Some(&DISPLACEMENT),
};

const THERMAL: Names = Names {
    fields: &[WARMTH, FLUX, QX, QY, QZ],
    quantities: &[&TEMPERATURE, &HEAT_FLUX],
    columns: &[WARMTH, QX, QY, QZ],
    saved: &[],
    motion: None,
};

impl Quantity {
    /// Its first three components.
    pub fn vector(&self, state: &State) -> Vec3 {
        Vec3::from_column_slice(&(self.components)(state)[..3])
    }

    fn tensor(&self, state: &State) -> Stress {
        let [xx, yy, zz, xy, yz, xz] = (self.components)(state);
        Stress(Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz))
    }
}

impl NamedField {
    /// Whether its sign has a meaning. The zero of a temperature is a convention.
    pub fn is_signed(&self) -> bool {
        self.quantity.len > 1 && matches!(self.measure, Measure::Component(_) | Measure::Eigenvalue(_))
    }

    pub fn at(&self, state: &State) -> f64 {
        match self.measure {
            Measure::Component(k) => (self.quantity.components)(state)[k],
            Measure::Length => self.quantity.vector(state).norm(),
            Measure::Equivalent => self.quantity.tensor(state).von_mises(),
            Measure::Eigenvalue(k) => self.quantity.tensor(state).principal()[k],
        }
    }
}

impl Names {
    pub fn of(physics: Physics) -> &'static Self {
        match physics {
            Physics::Elasticity => &ELASTIC,
            Physics::Heat => &THERMAL,
        }
    }

    /// The field of that name, or the default one.
    pub fn field(&self, name: Option<&str>) -> Result<NamedField> {
        let found = self.fields.iter().find(|field| name.is_none_or(|name| name == field.name));
        let known = self.fields.iter().map(|field| field.name);
        found.copied().ok_or_else(|| error::unknown("field", name.unwrap_or(""), known))
    }
}
