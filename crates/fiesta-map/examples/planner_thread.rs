//! Queries the map from a planner's thread while another thread goes on mapping.
//!
//! ```sh
//! cargo run --release -p fiesta-map --example planner_thread
//! ```
//!
//! A `Field` is a snapshot that never changes. The threads share only the latest one, and hold
//! the lock just long enough to swap or clone it.

use fiesta_map::{Error, Field, Mapper, Point3, clearance};
use fiesta_sim::Tour;
use std::sync::Mutex;
use std::thread;
use std::time::Duration;

const RADIUS: f64 = 0.3;

fn main() -> Result<(), Error> {
    let mut mapper = Mapper::builder().voxel_size(0.1).build()?;
    let latest: Mutex<Field> = Mutex::new(mapper.field());
    let (start, end) = (Point3::new(0.0, -1.5, 1.2), Point3::new(0.0, 1.5, 1.2));
    println!("An obstacle comes to the middle of a room, and leaves. The planner watches a path.");

    thread::scope(|scope| {
        let mapping = scope.spawn(|| {
            for frame in Tour::room().frames() {
                mapper.integrate(&frame)?;
                let field = mapper.update();
                *latest.lock().unwrap() = field;
            }
            Ok(())
        });

        let mut was_free = None;
        while !mapping.is_finished() {
            let field = latest.lock().unwrap().clone();
            let is_free = clearance::segment_is_free(&field, &start, &end, RADIUS);
            if was_free.replace(is_free) != Some(is_free) {
                println!("The path is {}", if is_free { "free" } else { "blocked" });
            }
            thread::sleep(Duration::from_millis(5));
        }
        mapping.join().unwrap()
    })
}
