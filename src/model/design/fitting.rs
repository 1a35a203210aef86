//! Fits a shape to points: a first guess from linear algebra, then damped Gauss-Newton steps on the true distances.

use super::shape::{Kind, Shape};
use crate::geometry::{self, Vec3, polygon};
use nalgebra::{Matrix3, Rotation3, SMatrix, SVector};

/// A fit takes at most so many steps, and ends once a step changes the squared error by less than this share.
const MOST_STEPS: usize = 16;
const STAGNANT: f64 = 0.03;

/// The least damping fixes what changes nothing, such as a turn about the shape's own axis.
const LEAST_DAMPING: f64 = 1e-14;
const MOST_DAMPING: f64 = 0.1;

/// The damping is multiplied by this after a bad step, and divided by it after a good one.
const DAMPING_FACTOR: f64 = 1000.0;

/// What a shape is fitted to.
#[derive(Default)]
pub struct Evidence {
    /// Points that lie on it.
    pub points: Vec<Vec3>,
    /// The middles and normals of facets, turned alike. They are less exact, and serve the first guess alone.
    pub facets: Vec<[Vec3; 2]>,
}

/// The eigenvectors of a symmetric matrix, from that of the least eigenvalue on.
fn eigenvectors(matrix: Matrix3<f64>) -> Option<[Vec3; 3]> {
    let eigen = matrix.try_symmetric_eigen(f64::EPSILON, 100)?;
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
    Some(order.map(|k| eigen.eigenvectors.column(k).into()))
}

/// The direction in which vectors differ least from a `centre`.
fn thinnest(vectors: &[Vec3], centre: &Vec3) -> Option<Vec3> {
    Some(eigenvectors(vectors.iter().map(|v| (v - centre) * (v - centre).transpose()).sum())?[0])
}

/// The least-squares solution of rows · x = value. Rows that leave it open give a small one.
fn least_squares<const N: usize>(rows: impl Iterator<Item = ([f64; N], f64)>) -> Option<SVector<f64, N>> {
    let mut normal = SMatrix::<f64, N, N>::zeros();
    let mut right = SVector::<f64, N>::zeros();
    for (row, value) in rows {
        let row = SVector::from(row);
        normal += row * row.transpose();
        right += row * value;
    }
    normal += SMatrix::identity() * (1e-14 * normal.trace());
    Some(normal.cholesky()?.solve(&right))
}

/// The centre and the radius of the circle through points of a plane.
fn circle(points: impl Iterator<Item = [f64; 2]>) -> Option<([f64; 2], f64)> {
    let fit = least_squares(points.map(|[x, y]| ([2.0 * x, 2.0 * y, 1.0], x * x + y * y)))?;
    Some(([fit.x, fit.y], (fit.z + fit.x * fit.x + fit.y * fit.y).sqrt()))
}

/// Its points lie around the origin, at about the distance 1, so that the linear systems are well scaled.
impl Evidence {
    fn normals(&self) -> Vec<Vec3> {
        self.facets.iter().map(|facet| facet[1]).collect()
    }

    fn cylinder(&self) -> Option<Shape> {
        let axis = thinnest(&self.normals(), &Vec3::zeros())?;
        let (u, v) = geometry::frame(&axis);
        let ([x, y], radius) = circle(self.points.iter().map(|p| [p.dot(&u), p.dot(&v)]))?;
        Some(Shape { kind: Kind::Cylinder, origin: u * x + v * y, axis, radius, second: 0.0 })
    }

    fn cone(&self) -> Option<Shape> {
        let normals = self.normals();
        let axis = thinnest(&normals, &polygon::middle(&normals))?;
        let (u, v) = geometry::frame(&axis);
        let row = |p: &Vec3| {
            let [x, y, z] = [u, v, axis].map(|direction| p.dot(&direction));
            ([2.0 * x, 2.0 * y, 1.0, z, z * z], x * x + y * y)
        };
        let centre = least_squares(self.points.iter().map(row))?;
        let about = Shape::plane(u * centre[0] + v * centre[1], axis);
        let line = least_squares(self.points.iter().map(|p| about.meridional(p)).map(|at| ([1.0, at.z], at.rho)))?;
        Some(Shape { kind: Kind::Cone, radius: line.x, second: libm::atan(line.y), ..about })
    }

    fn sphere(&self) -> Option<Shape> {
        let row = |p: &Vec3| ([2.0 * p.x, 2.0 * p.y, 2.0 * p.z, 1.0], p.norm_squared());
        let fit = least_squares(self.points.iter().map(row))?;
        let radius = (fit.w + fit.xyz().norm_squared()).sqrt();
        Some(Shape { kind: Kind::Sphere, origin: fit.xyz(), axis: Vec3::z(), radius, second: 0.0 })
    }

    /// The axis is the line that all normals meet. A small patch leaves two in question: the other is its tube's.
    fn tori(&self) -> Option<Vec<Shape>> {
        let mut moments = Matrix3::zeros();
        let mut mixed = Matrix3::zeros();
        let mut normals = Matrix3::identity() * 1e-12;
        for [p, n] in &self.facets {
            moments += p.cross(n) * p.cross(n).transpose();
            mixed += n * p.cross(n).transpose();
            normals += n * n.transpose();
        }
        let moment_of_axis = -normals.try_inverse()? * mixed;
        let mut tori = Vec::new();
        for axis in &eigenvectors(moments + mixed.transpose() * moment_of_axis)?[..2] {
            let about = Shape::plane(axis.cross(&(moment_of_axis * axis)), *axis);
            let profile = self.points.iter().map(|p| about.meridional(p)).map(|at| [at.rho, at.z]);
            if let Some(([radius, z], second)) = circle(profile) {
                tori.push(Shape { kind: Kind::Torus, origin: about.origin + axis * z, axis: *axis, radius, second });
            }
        }
        Some(tori)
    }

    fn guesses(&self, kind: Kind) -> Vec<Shape> {
        let origin = Vec3::zeros();
        match kind {
            Kind::Plane => Vec::from_iter(thinnest(&self.points, &origin).map(|normal| Shape::plane(origin, normal))),
            Kind::Cylinder => Vec::from_iter(self.cylinder()),
            Kind::Cone => Vec::from_iter(self.cone()),
            Kind::Sphere => Vec::from_iter(self.sphere()),
            Kind::Torus => self.tori().unwrap_or_default(),
        }
    }

    fn squared_error(&self, shape: &Shape) -> f64 {
        self.points.iter().map(|p| shape.distance(p).powi(2)).sum()
    }

    /// The shape after one step in its shift, its turn and its two sizes.
    fn step(&self, shape: &Shape, damping: f64) -> Option<Shape> {
        let mut normal = SMatrix::<f64, 8, 8>::zeros();
        let mut right = SVector::<f64, 8>::zeros();
        for p in &self.points {
            let (distance, n) = shape.distance_and_normal(p);
            let at = shape.meridional(p);
            let by_sizes = match shape.kind {
                Kind::Plane => [0.0, 0.0],
                Kind::Cylinder | Kind::Sphere => [1.0, 0.0],
                Kind::Cone => {
                    [n.dot(&at.radial), at.z * n.dot(&at.radial) - (at.rho - shape.radius) * n.dot(&shape.axis)]
                }
                Kind::Torus => [n.dot(&at.radial), 1.0],
            };
            let turn = p.cross(&n);
            let row = [n.x, n.y, n.z, turn.x, turn.y, turn.z, by_sizes[0], by_sizes[1]];
            for (column, factor) in normal.data.0.iter_mut().zip(&row) {
                column.iter_mut().zip(&row).for_each(|(sum, entry)| *sum += factor * entry);
            }
            right += SVector::from(row) * distance;
        }
        normal += SMatrix::identity() * (damping * normal.trace());
        let change = normal.cholesky()?.solve(&right);
        let turn = Rotation3::new(change.fixed_rows::<3>(3).into_owned());
        Some(Shape {
            kind: shape.kind,
            origin: turn * shape.origin + change.fixed_rows::<3>(0),
            axis: turn * shape.axis,
            radius: shape.radius + change[6],
            second: shape.second + change[7],
        })
    }

    fn improved(&self, mut shape: Shape) -> (Shape, f64) {
        let mut error = self.squared_error(&shape);
        let mut damping = LEAST_DAMPING;
        for _ in 0..MOST_STEPS {
            let next = self.step(&shape, damping).unwrap_or(shape);
            let next_error = self.squared_error(&next);
            let is_stagnant = (next_error - error).abs() <= STAGNANT * error;
            if next_error < error {
                shape = next;
                error = next_error;
                damping = (damping / DAMPING_FACTOR).max(LEAST_DAMPING);
            } else {
                damping *= DAMPING_FACTOR;
            }
            if is_stagnant || damping > MOST_DAMPING {
                break;
            }
        }
        (shape, error)
    }
}

fn scaled(shape: &Shape, factor: f64, origin: Vec3) -> Shape {
    let second = if shape.kind == Kind::Torus { shape.second * factor } else { shape.second };
    Shape { origin, radius: shape.radius * factor, second, ..*shape }
}

/// The shape of that kind that comes nearest to the points. A `known` one is tried as a first guess too.
pub fn fit(kind: Kind, evidence: &Evidence, known: Option<&Shape>) -> Option<Shape> {
    let centre = polygon::middle(&evidence.points);
    let size = evidence.points.iter().map(|p| (p - centre).norm()).fold(0.0, f64::max);
    if size == 0.0 {
        return None;
    }
    let local = Evidence {
        points: evidence.points.iter().map(|p| (p - centre) / size).collect(),
        facets: evidence.facets.iter().map(|[p, n]| [(p - centre) / size, *n]).collect(),
    };
    let mut guesses = local.guesses(kind);
    let known = known.filter(|known| known.kind == kind);
    guesses.extend(known.map(|known| scaled(known, 1.0 / size, (known.origin - centre) / size)));
    let fits = guesses.into_iter().map(|guess| local.improved(guess)).filter(|fit| fit.1.is_finite());
    let (best, _) = fits.min_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(scaled(&best, size, centre + best.origin * size))
}
