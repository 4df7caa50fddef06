//! The geometry of solids centred on the origin.

use fiesta_core::Vector3;

type Vector = Vector3<f64>;

/// A ray has met a ring when it is this near, in metres.
const TOUCHING: f64 = 1e-5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Solid {
    Cuboid { half: Vector },
    Cylinder { radius: f64, half_height: f64 },
    Ring { axis: Vector, radius: f64, tube: f64 },
    Sphere { radius: f64 },
}

impl Solid {
    /// The signed distance from `point` to the surface.
    #[inline]
    pub fn distance(&self, point: &Vector) -> f64 {
        match *self {
            Self::Cuboid { half } => {
                let beyond = point.abs() - half;
                beyond.map(|value| value.max(0.0)).norm() + beyond.max().min(0.0)
            }
            Self::Cylinder { radius, half_height } => {
                let (side, end) = (length(point.x, point.y) - radius, point.z.abs() - half_height);
                length(side.max(0.0), end.max(0.0)) + side.max(end).min(0.0)
            }
            Self::Ring { axis, radius, tube } => {
                let along = point.dot(&axis);
                length((point - axis * along).norm() - radius, along) - tube
            }
            Self::Sphere { radius } => point.norm() - radius,
        }
    }

    /// How far the solid extends along a unit `direction`.
    #[inline]
    pub fn extent(&self, direction: &Vector) -> f64 {
        match *self {
            Self::Cuboid { half } => half.dot(&direction.abs()),
            Self::Cylinder { radius, half_height } => {
                radius * length(direction.x, direction.y) + half_height * direction.z.abs()
            }
            Self::Ring { axis, radius, tube } => radius * axis.cross(direction).norm() + tube,
            Self::Sphere { radius } => radius,
        }
    }

    /// Where a ray with a unit `direction` first is in the solid, if that is before `limit`.
    #[inline(always)]
    pub fn cast(&self, from: &Vector, direction: &Vector, limit: f64) -> Option<f64> {
        let span = Span { enter: 0.0, leave: limit };
        let ball = |radius: f64| {
            span.within_quadric(1.0, from.dot(direction), from.norm_squared() - radius * radius)
        };
        let span = match *self {
            Self::Cuboid { half } => span
                .within_slab(from.z, direction.z, half.z)?
                .within_slab(from.y, direction.y, half.y)?
                .within_slab(from.x, direction.x, half.x)?,
            Self::Cylinder { radius, half_height } => span
                .within_quadric(
                    direction.x * direction.x + direction.y * direction.y,
                    from.x * direction.x + from.y * direction.y,
                    from.x * from.x + from.y * from.y - radius * radius,
                )?
                .within_slab(from.z, direction.z, half_height)?,
            Self::Ring { axis, radius, tube } => {
                let hull = ball(radius + tube)?;
                let hull = hull.within_slab(from.dot(&axis), direction.dot(&axis), tube)?;
                return self.march(from, direction, hull);
            }
            Self::Sphere { radius } => ball(radius)?,
        };
        Some(span.enter)
    }

    /// Steps by the distance to the surface, so that it cannot step through.
    fn march(&self, from: &Vector, direction: &Vector, span: Span) -> Option<f64> {
        let mut range = span.enter;
        while range <= span.leave {
            let step = self.distance(&(from + direction * range));
            if step < TOUCHING || range + step == range {
                return Some(range);
            }
            range += step;
        }
        None
    }
}

#[inline]
fn length(a: f64, b: f64) -> f64 {
    (a * a + b * b).sqrt()
}

/// The ranges at which a ray is inside something.
#[derive(Clone, Copy)]
struct Span {
    enter: f64,
    leave: f64,
}

impl Span {
    #[inline]
    fn within(self, enter: f64, leave: f64) -> Option<Self> {
        let enter = if enter > self.enter { enter } else { self.enter };
        let leave = if leave < self.leave { leave } else { self.leave };
        (enter <= leave).then_some(Self { enter, leave })
    }

    /// The part where |from + slope·t| ≤ half.
    #[inline]
    fn within_slab(self, from: f64, slope: f64, half: f64) -> Option<Self> {
        if slope == 0.0 {
            return (from.abs() <= half).then_some(self);
        }
        let (scale, face) = (1.0 / slope, half.copysign(slope));
        self.within((-face - from) * scale, (face - from) * scale)
    }

    /// The part where a·t² + 2b·t + c ≤ 0, for a ≥ 0.
    #[inline]
    fn within_quadric(self, a: f64, b: f64, c: f64) -> Option<Self> {
        if a == 0.0 {
            return (c <= 0.0).then_some(self);
        }
        let square = b * b - a * c;
        let root = (square >= 0.0).then(|| square.sqrt())?;
        self.within((-b - root) / a, (root - b) / a)
    }
}
