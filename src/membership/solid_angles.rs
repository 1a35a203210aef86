//! The solid angle of a triangle (Van Oosterom and Strackee 1983), in both precisions.
//!
//! It is written for vector instructions, which the compiler does not find by itself here. It is good to 1e-6.

use pulp::Simd;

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
    ($name:ident, $real:ty, $lanes:ident: $splat:ident $add:ident $sub:ident $mul:ident $div:ident $sqrt:ident
        $min:ident $max:ident $less:ident $select:ident) => {
        #[inline(always)]
        pub fn $name<S: Simd>(s: S, [a, b, c]: [[S::$lanes; 3]; 3]) -> Angles<S::$lanes> {
            #[inline(always)]
            fn dot<S: Simd>(s: S, u: [S::$lanes; 3], v: [S::$lanes; 3]) -> S::$lanes {
                s.$add(s.$add(s.$mul(u[0], v[0]), s.$mul(u[1], v[1])), s.$mul(u[2], v[2]))
            }
            let squares = [dot(s, a, a), dot(s, b, b), dot(s, c, c)];
            let lengths = [s.$sqrt(squares[0]), s.$sqrt(squares[1]), s.$sqrt(squares[2])];
            let cross = [
                s.$sub(s.$mul(b[1], c[2]), s.$mul(b[2], c[1])),
                s.$sub(s.$mul(b[2], c[0]), s.$mul(b[0], c[2])),
                s.$sub(s.$mul(b[0], c[1]), s.$mul(b[1], c[0])),
            ];
            let cosines = [dot(s, b, c), dot(s, c, a), dot(s, a, b)];
            let y = dot(s, a, cross);
            let x = s.$add(s.$mul(s.$mul(lengths[0], lengths[1]), lengths[2]), dot(s, lengths, cosines));

            // Half the solid angle is atan2(y, x). pulp's own `abs` is not inlined.
            let zero = s.$splat(0.0);
            let high = s.$max(y, s.$sub(zero, y));
            let wide = s.$max(x, s.$sub(zero, x));
            let t = s.$div(s.$min(high, wide), s.$max(s.$max(high, wide), s.$splat(<$real>::MIN_POSITIVE)));
            let mut series = zero;
            for coefficient in ARC_TANGENT {
                series = s.$add(s.$mul(series, s.$mul(t, t)), s.$splat((coefficient / std::f64::consts::TAU) as $real));
            }
            let turns = s.$mul(t, series);
            let turns = s.$select(s.$less(wide, high), s.$sub(s.$splat(0.25), turns), turns);
            let turns = s.$select(s.$less(x, zero), s.$sub(s.$splat(0.5), turns), turns);
            Angles {
                share: s.$select(s.$less(y, zero), s.$sub(zero, turns), turns),
                clearance: s.$max(high, x),
                sensitivity: s.$add(s.$add(squares[0], squares[1]), squares[2]),
            }
        }
    };
}

solid_angles!(double, f64, f64s: splat_f64s add_f64s sub_f64s mul_f64s div_f64s sqrt_f64s
    min_f64s max_f64s less_than_f64s select_f64s);
solid_angles!(single, f32, f32s: splat_f32s add_f32s sub_f32s mul_f32s div_f32s sqrt_f32s
    min_f32s max_f32s less_than_f32s select_f32s);

/// The share of one triangle.
pub fn solid_angle(corners: [[f64; 3]; 3]) -> f64 {
    double(pulp::Scalar::new(), corners).share
}
