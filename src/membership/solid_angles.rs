//! The solid angle of a triangle (Van Oosterom and Strackee 1983), in both precisions.
//!
//! It is written for vector instructions, which the compiler does not find by itself here. It is good to 1e-6.

use pulp::Simd;
use std::f64::consts::TAU;

/// Those of atan(t) / t in t², the highest first.
const ARC_TANGENT: [f64; 6] = [-0.0117212, 0.05265332, -0.11643287, 0.19354346, -0.33262347, 0.99997726];

pub struct Angles<Lanes> {
    /// The share of all directions that each lane's triangle covers, seen from the origin: positive from behind.
    pub share: Lanes,
    /// It jumps on the triangle, where this is 0. This changes by up to `sensitivity` times the shift of a corner.
    pub clearance: Lanes,
    pub sensitivity: Lanes,
}

/// pulp has a name for each operation in each precision.
macro_rules! solid_angles {
    ($name:ident, $real:ty, $lanes:ident: $splat:ident $add:ident $sub:ident $mul:ident $mul_add:ident $div:ident
        $sqrt:ident $min:ident $max:ident $and:ident $or:ident $less:ident $select:ident) => {
        /// `y` is the triple product a · (b × c).
        #[inline(always)]
        fn $name<S: Simd>(s: S, [a, b, c]: [[S::$lanes; 3]; 3], y: S::$lanes) -> Angles<S::$lanes> {
            #[inline(always)]
            fn dot<S: Simd>(s: S, u: [S::$lanes; 3], v: [S::$lanes; 3]) -> S::$lanes {
                s.$mul_add(u[2], v[2], s.$mul_add(u[1], v[1], s.$mul(u[0], v[0])))
            }
            let squares = [dot(s, a, a), dot(s, b, b), dot(s, c, c)];
            let lengths = [s.$sqrt(squares[0]), s.$sqrt(squares[1]), s.$sqrt(squares[2])];
            let cosines = [s.$mul_add(lengths[1], lengths[2], dot(s, b, c)), dot(s, c, a), dot(s, a, b)];
            let x = dot(s, lengths, cosines);

            // Half the solid angle is atan2(y, x). pulp's own `abs` is not inlined.
            let sign_bit = s.$splat(-0.0);
            let other_bits = s.$splat(<$real>::from_bits(!(-0.0 as $real).to_bits()));
            let high = s.$and(y, other_bits);
            let wide = s.$and(x, other_bits);
            let t = s.$div(s.$min(high, wide), s.$max(s.$max(high, wide), s.$splat(<$real>::MIN_POSITIVE)));
            let mut series = s.$splat((ARC_TANGENT[0] / TAU) as $real);
            for coefficient in &ARC_TANGENT[1..] {
                series = s.$mul_add(series, s.$mul(t, t), s.$splat((coefficient / TAU) as $real));
            }
            let zero = s.$splat(0.0);
            let turns = s.$mul(t, series);
            let turns = s.$select(s.$less(wide, high), s.$sub(s.$splat(0.25), turns), turns);
            let turns = s.$select(s.$less(x, zero), s.$sub(s.$splat(0.5), turns), turns);
            Angles {
                // Adding 0 takes the sign from a y of −0.
                share: s.$or(turns, s.$and(s.$add(y, zero), sign_bit)),
                clearance: s.$max(high, x),
                sensitivity: s.$add(s.$add(squares[0], squares[1]), squares[2]),
            }
        }
    };
}

solid_angles!(in_double, f64, f64s: splat_f64s add_f64s sub_f64s mul_f64s mul_add_e_f64s div_f64s sqrt_f64s
    min_f64s max_f64s and_f64s or_f64s less_than_f64s select_f64s);
solid_angles!(in_single, f32, f32s: splat_f32s add_f32s sub_f32s mul_f32s mul_add_e_f32s div_f32s sqrt_f32s
    min_f32s max_f32s and_f32s or_f32s less_than_f32s select_f32s);

/// The share is exactly 0 at each corner.
#[inline(always)]
pub fn double<S: Simd>(s: S, corners: [[S::f64s; 3]; 3]) -> Angles<S::f64s> {
    let [a, b, c] = corners;
    let mut triple = s.splat_f64s(0.0);
    for (i, j, k) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
        let cross = s.sub_f64s(s.mul_f64s(b[j], c[k]), s.mul_f64s(b[k], c[j]));
        triple = s.add_f64s(triple, s.mul_f64s(a[i], cross));
    }
    in_double(s, corners, triple)
}

/// `across` is (b − a) × (c − a). That saves the cross product, but leaves round-off at the corners b and c.
#[inline(always)]
pub fn single<S: Simd>(s: S, corners: [[S::f32s; 3]; 3], across: [S::f32s; 3]) -> Angles<S::f32s> {
    let mut triple = s.mul_f32s(corners[0][0], across[0]);
    for axis in 1..3 {
        triple = s.mul_add_e_f32s(corners[0][axis], across[axis], triple);
    }
    in_single(s, corners, triple)
}

/// The share of one triangle.
pub fn solid_angle(corners: [[f64; 3]; 3]) -> f64 {
    double(pulp::Scalar::new(), corners).share
}
