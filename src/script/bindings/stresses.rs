//! What can be asked of a stress.

use crate::error::Result;
use crate::geometry::Vec3;
use crate::physics::Stress;
use crate::script::call::Call;
use crate::script::catalogue::bindings;

bindings!(
    #[signature = "stress.xx -> number"]
    /// The normal stress along x.
    #[example = "print(result.stress([0.5, 0.5, 0.5]).xx);"]
    fn xx(call: &Call<'_>) -> Result<f64> {
        Ok(call.this::<Stress>()?.components()[0])
    }

    #[signature = "stress.yy -> number"]
    /// The normal stress along y.
    #[example = "print(result.stress([0.5, 0.5, 0.5]).yy);"]
    fn yy(call: &Call<'_>) -> Result<f64> {
        Ok(call.this::<Stress>()?.components()[1])
    }

    #[signature = "stress.zz -> number"]
    /// The normal stress along z.
    #[example = "print(result.stress([0.5, 0.5, 0.5]).zz);"]
    fn zz(call: &Call<'_>) -> Result<f64> {
        Ok(call.this::<Stress>()?.components()[2])
    }

    #[signature = "stress.xy -> number"]
    /// The shear stress between x and y.
    #[example = "print(result.stress([0.5, 0.5, 0.5]).xy);"]
    fn xy(call: &Call<'_>) -> Result<f64> {
        Ok(call.this::<Stress>()?.components()[3])
    }

    #[signature = "stress.yz -> number"]
    /// The shear stress between y and z.
    #[example = "print(result.stress([0.5, 0.5, 0.5]).yz);"]
    fn yz(call: &Call<'_>) -> Result<f64> {
        Ok(call.this::<Stress>()?.components()[4])
    }

    #[signature = "stress.xz -> number"]
    /// The shear stress between x and z.
    #[example = "print(result.stress([0.5, 0.5, 0.5]).xz);"]
    fn xz(call: &Call<'_>) -> Result<f64> {
        Ok(call.this::<Stress>()?.components()[5])
    }

    #[signature = "stress.von_mises -> number"]
    /// The von Mises equivalent stress.
    #[example = "print(result.stress([0.5, 0.5, 0.5]).von_mises);"]
    fn von_mises(call: &Call<'_>) -> Result<f64> {
        Ok(call.this::<Stress>()?.von_mises())
    }

    #[signature = "stress.principal -> vec"]
    /// The principal stresses, the greatest first.
    #[example = "print(result.stress([0.5, 0.5, 0.5]).principal);"]
    fn principal(call: &Call<'_>) -> Result<Vec3> {
        Ok(call.this::<Stress>()?.principal())
    }
);
