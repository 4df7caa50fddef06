//! Checks a path against where a moving thing will be, and finds when it is safe to leave.
//!
//! ```sh
//! cargo run --release -p fiesta-map --example moving_things
//! ```

use fiesta_map::{DistanceField, Error, Mapper, Point3, ahead, clearance};
use fiesta_sim::Tour;

const RADIUS: f64 = 0.3;

fn main() -> Result<(), Error> {
    // Someone is walking through this simulated room. Velocities come from the frames' times.
    let mut mapper = Mapper::builder().voxel_size(0.1).build()?;
    for frame in Tour::room().with_walker().frames() {
        mapper.integrate(&frame)?;
    }
    let field = mapper.update();
    for track in field.tracks() {
        let (id, at, speed) = (track.id, track.position, track.velocity.norm());
        println!("Track {id} is at x = {:.1} m, y = {:.1} m, going {speed:.1} m/s", at.x, at.y);
    }

    // A flight of 1 s that crosses in front of them.
    let (start, end) = (Point3::new(-1.8, 2.4, 1.2), Point3::new(0.8, 2.4, 1.2));
    let word = |is_free| if is_free { "free" } else { "blocked" };
    let is_free = clearance::segment_is_free(&field, &start, &end, RADIUS);
    println!("If nothing moved, the path would be {}", word(is_free));

    for delay in [0.0, 1.0, 2.0, 3.0] {
        let seconds = [delay, delay + 1.0];
        let is_free = ahead::segment_is_free(&field, &start, &end, RADIUS, seconds);
        println!("Leaving in {delay} s, it is {}", word(is_free));
    }
    Ok(())
}
