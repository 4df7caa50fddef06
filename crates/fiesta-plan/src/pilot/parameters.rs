//! Every parameter of the pilot, each with its unit and its reason.

use crate::Vector;

// Plans.

/// Metres that plans keep beyond the vehicle's radius, for noise, for surfaces that the map has worn
/// away, and for the vehicle's straying. It settles for less only if it must.
pub const MARGINS: [f64; 3] = [0.15, 0.1, 0.05];
/// Metres by which a radius must be wider to be worth another plan.
pub const WIDER: f64 = 0.04;
/// Seconds that a new plan must save to replace one that is clear.
pub const SOONER: f64 = 0.2;
/// Metres a second below which the vehicle may plan its way out from closer than its radius.
pub const CREEPING: f64 = 0.7;
/// Metres from a blocked goal at which it may wait, nearest first.
pub const SHORT_OF_GOAL: [f64; 4] = [2.0, 2.5, 3.0, 4.0];
/// Seconds between searches, unless a plan has just been blocked.
pub const RETRY: f64 = 0.5;
/// Seconds for which plans keep clear of tracks, unless the planner has its own. It checks again at
/// each snapshot, and among people a longer horizon mostly makes it wait.
pub const HORIZON: f64 = 1.2;
/// Metres added to each side of a track's box. The box holds only what was seen, which of something
/// tall and near is a slice. And a walker can turn before their track shows it.
pub const LEEWAY: Vector = Vector::new(0.15, 0.15, 0.75);

// Things that have left the view.

/// Seconds for which they are remembered. By then the vehicle has left them behind, or looked again.
pub const REMEMBERED_FOR: f64 = 3.0;
/// The share of its velocity that such a thing is taken to keep, since it may have stopped or turned.
pub const KEPT_VELOCITY: f64 = 0.5;
/// Metres a second: the standard deviation of that velocity.
pub const LOST_SIGMA: f64 = 0.5;
/// Metres, and metres for each second out of view, within which a new track is the same thing.
pub const SAME_THING: (f64, f64) = (0.5, 0.4);
/// Seconds after the last of them for which it still flies as among moving things.
pub const ALERT_FOR: f64 = 2.0;

// Risk. One unit is about a second of touching a track's box.

/// Seconds between the moments of a trajectory that are weighed.
pub const RISK_STEP: f64 = 0.06;
/// How many moments are weighed.
pub const MOMENTS: u32 = 36;
/// Each moment counts this share of the one before, as there is time to decide again.
pub const DISCOUNT: f64 = 0.945;
/// Metres over which the term for an obstacle falls to about a third.
pub const OBSTACLE_WIDTH: f64 = 0.04;
/// What it is to touch an obstacle, which is sure to be there.
pub const OBSTACLE_WEIGHT: f64 = 3.0;
/// Metres a second at which that is doubled, and at which a track's term is. To pass something
/// quickly takes few moments, but is no safer.
pub const OBSTACLE_PACE: f64 = 1.0;
pub const TRACK_PACE: f64 = 5.0;
/// The metres over which the term for a track falls to about a third, if it is in view now.
pub const TRACK_WIDTH: f64 = 0.15;
/// Metres that a second adds to them even if its velocity is known exactly, since that may change.
pub const TRACK_DRIFT: f64 = 0.08;
/// The metres of width at which a track weighs 1. One that may be in more places is less likely to be
/// in each.
pub const TRACK_UNIT: f64 = 0.25;
/// Among moving things, the metres over which a second, gentle term for an obstacle falls to a third.
/// Whoever stands there may set off.
pub const BERTH_WIDTH: f64 = 0.3;
/// Its weight with a view all round, and with none, where the delay of a detour is the greater danger.
pub const BERTH_WEIGHT: [f64; 2] = [0.3, 0.0];
/// The term for space that was never seen.
pub const UNSEEN: f64 = 0.02;

// Manoeuvres.

/// Their speeds, as shares of the top speed.
pub const SPEEDS: [f64; 3] = [1.0, 0.66, 0.33];
/// Seconds after which they brake: a sidestep, and a run.
pub const DURATIONS: [f64; 2] = [0.7, 1.5];
/// The risk that is worth one metre of flight, with nowhere to go. It keeps the vehicle still when
/// nothing threatens it.
pub const EFFORT: f64 = 0.006;
/// The risk that is worth using the emergency acceleration, when a gentler manoeuvre would do.
pub const SHARPNESS: f64 = 0.04;
/// The risk that is worth a second's delay: with a view all round, and with none. Whoever lingers is
/// hit from where they cannot see, and at speed most of what can hit them is ahead.
pub const DELAY: [f64; 2] = [0.1, 0.25];
/// The top speed as a share of the limit, for the same two. It is lower where that is safe, because
/// people step out from behind one another.
pub const TOP_SPEED: [f64; 2] = [0.5, 1.03];
/// The risk of each m/s beyond that. To get out of the way, it may use the whole limit.
pub const SPEEDING: f64 = 0.1;
/// The risk of a metre flown sideways with no view there.
pub const SIDEWAYS: f64 = 0.08;
/// The risk that a clear plan is worth if it arrives within so many seconds, since no dash ends on
/// the goal. It is worth the same from rest, where it takes a while to turn and show progress.
pub const ARRIVAL: (f64, f64) = (0.1, 3.0);
/// What it is already flying counts as this share of its cost, so that it does not dither.
pub const HABIT: f64 = 0.95;
/// Seconds ahead at which progress is measured.
pub const PROGRESS_AT: [f64; 2] = [0.8, 1.6];
/// Seconds after which the route that progress is measured along is found anew.
pub const ROUTE_LIFE: f64 = 0.3;
/// The nodes that the search for it may expand.
pub const ROUTE_BUDGET: usize = 100_000;
/// What a metre off the route counts, in metres along it.
pub const OFF_ROUTE: f64 = 0.55;
/// Metres along the route to the point that manoeuvres are aimed from.
pub const LEAD: f64 = 2.25;
/// Metres a second at which they climb or sink towards it, at most.
pub const CLIMB: f64 = 0.5;

// Where it looks.

/// It faces the point that it will reach in this many seconds.
pub const LOOK_AHEAD: f64 = 1.0;
/// Radians a second at which it is counted on to turn, and at which it looks round when stuck.
pub const TURN_RATE: f64 = 2.0;
/// It watches the thing that will be nearest in so many seconds, if that is within so many metres.
pub const WATCH: (f64, f64) = (0.7, 2.0);
/// Metres nearer that a thing counts for each second out of view.
pub const NEGLECT: f64 = 0.3;
/// The share of its field of view by which it turns from its way to do so: the way stays in view.
pub const GLANCE: f64 = 0.33;
/// Below so many m/s it turns farther, by so many radians for each m/s less.
pub const SLOW_GLANCE: (f64, f64) = (1.5, 2.0);
