//! From a ray back to its pixel, in an image that is not rectified.

use fiesta_core::PixelRays;

/// The pixel whose ray is nearest to `target`, by Newton's method from `start`. `None` if that
/// leads out of the image.
pub(crate) fn pixel_of(
    rays: &PixelRays,
    target: [f64; 2],
    start: [usize; 2],
) -> Option<[usize; 2]> {
    let [mut u, mut v] = start;
    for _ in 0..8 {
        let here = rays.get(u, v)?;
        let slope = |next: Option<[f64; 2]>, before: Option<[f64; 2]>| {
            let step = |from: [f64; 2], to: [f64; 2]| [to[0] - from[0], to[1] - from[1]];
            next.map(|next| step(here, next)).or(before.map(|before| step(before, here)))
        };
        let [xu, yu] = slope(rays.get(u + 1, v), rays.get(u.wrapping_sub(1), v))?;
        let [xv, yv] = slope(rays.get(u, v + 1), rays.get(u, v.wrapping_sub(1)))?;
        let ([x, y], determinant) = ([target[0] - here[0], target[1] - here[1]], xu * yv - xv * yu);
        let steps = [(x * yv - y * xv) / determinant, (y * xu - x * yu) / determinant];
        if steps.iter().all(|step| step.abs() <= 0.5) {
            break;
        }
        let moved = |at: usize, step: f64| at.checked_add_signed(step.round() as isize);
        [u, v] = [moved(u, steps[0])?, moved(v, steps[1])?];
    }
    rays.get(u, v).map(|_| [u, v])
}

#[test]
fn each_ray_of_a_fisheye_leads_back_to_its_own_pixel() {
    let rays = PixelRays::from_fn(64, 48, |u, v| {
        let [x, y] = [(u as f64 - 31.5) / 40.0, (v as f64 - 23.5) / 40.0];
        let spread = x.hypot(y).tan() / x.hypot(y);
        Some([x * spread, y * spread])
    });
    for [u, v] in (0..48).flat_map(|v| (0..64).map(move |u| [u, v])) {
        let start = [u.clamp(8, 55), v.clamp(8, 39)];
        let inner = (3..61).contains(&u) && (3..45).contains(&v);
        let found = pixel_of(&rays, rays.get(u, v).unwrap(), start);
        assert!(found == Some([u, v]) || (found.is_none() && !inner), "{u} {v} {found:?}");
    }
    assert_eq!(pixel_of(&rays, [9.0, 0.0], [32, 24]), None);
}
