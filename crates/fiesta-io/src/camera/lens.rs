//! The distortion of a lens, and each pixel's ray through it.

use fiesta_core::{Intrinsics, PixelRays};

/// A distortion model, with OpenCV's coefficients.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Lens {
    /// k1, k2, p1, p2, k3, k4, k5, k6. `plumb_bob` has the first five.
    Rational([f64; 8]),
    /// The fisheye's k1 to k4.
    Equidistant([f64; 4]),
}

impl Lens {
    /// Warping the image instead would move depths by up to half a pixel and skip some, and a
    /// skipped pixel may be the only one on a wire.
    pub fn rays(&self, camera: Intrinsics, [width, height]: [usize; 2]) -> PixelRays {
        let Intrinsics { fx, fy, cx, cy, .. } = camera;
        let ray = |u: usize, v: usize| self.undistort([(u as f64 - cx) / fx, (v as f64 - cy) / fy]);
        PixelRays::from_fn(width, height, ray)
    }

    /// Where the ray through (x, y, 1) meets the image, in focal lengths from the principal point.
    fn distort(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let r2 = x * x + y * y;
        match *self {
            Self::Rational([k1, k2, p1, p2, k3, k4, k5, k6]) => {
                let radial = (1.0 + r2 * (k1 + r2 * (k2 + r2 * k3)))
                    / (1.0 + r2 * (k4 + r2 * (k5 + r2 * k6)));
                [
                    x * radial + 2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x),
                    y * radial + p1 * (r2 + 2.0 * y * y) + 2.0 * p2 * x * y,
                ]
            }
            Self::Equidistant(_) if r2 == 0.0 => [x, y],
            Self::Equidistant([k1, k2, k3, k4]) => {
                let (radius, angle) = (r2.sqrt(), r2.sqrt().atan());
                let a2 = angle * angle;
                let scale = angle * (1.0 + a2 * (k1 + a2 * (k2 + a2 * (k3 + a2 * k4)))) / radius;
                [x * scale, y * scale]
            }
        }
    }

    /// The inverse of `distort`, by Newton's method. `None` where the model has folded over, as
    /// polynomials do outside the part of the image that was calibrated.
    fn undistort(&self, target: [f64; 2]) -> Option<[f64; 2]> {
        const STEP: f64 = 1e-6;
        let [mut x, mut y] = target;
        for _ in 0..20 {
            let [u, v] = self.distort([x, y]);
            let (du, dv) = (target[0] - u, target[1] - v);
            if du.hypot(dv) < 1e-8 {
                return Some([x, y]);
            }
            let slope = |[to_u, to_v]: [f64; 2]| [(to_u - u) / STEP, (to_v - v) / STEP];
            let [ux, vx] = slope(self.distort([x + STEP, y]));
            let [uy, vy] = slope(self.distort([x, y + STEP]));
            let determinant = ux * vy - uy * vx;
            if !(determinant > 0.0 && ux > 0.0) {
                return None;
            }
            x += (vy * du - uy * dv) / determinant;
            y += (ux * dv - vx * du) / determinant;
        }
        None
    }
}
