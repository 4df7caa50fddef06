//! Which way to go: a search without dynamics, which is also what proves that there is no way.
//!
//! It is weighted A* on the nodes of the [`Room`], with three strides that share one graph. The
//! long ones cross open space and fill dead ends cheaply, and the stride of one node misses no gap.

use crate::problem::Problem;
use crate::room::{Node, Room};
use crate::{Error, Point};
use fiesta_core::{DistanceField, VoxelBox, clearance};
use hashbrown::HashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The weight of the heuristic.
const GREED: f32 = 1.4;
/// A step along an obstacle costs this much more than one in the open.
const TIGHT_COST: f64 = 2.0;
/// And one through where a track will be, this much more. A track shuts no way, as it moves on.
const CROWDED_COST: f64 = 3.0;
/// Which stride is expanded at each turn, from 0 for the shortest.
const TURNS: [usize; 6] = [1, 2, 1, 2, 1, 0];
/// The search from the goal joins in after this many expansions. It is the one that ends soon if
/// the goal is shut in.
const HEAD_START: usize = 1500;

/// Points from the start to the goal. The segment between any two neighbours keeps the radius.
pub(crate) fn find(
    field: &dyn DistanceField,
    room: &mut Room<'_>,
    problem: &Problem,
    budget: usize,
) -> Result<Vec<Point>, Error> {
    let ends = [problem.start.position, problem.goal];
    let [first, last] = ends.map(|end| doors(field, room, problem, &end));
    let mut searches = [Search::new(&first, &last, problem), Search::new(&last, &first, problem)];
    for turn in 0..budget {
        let side = if turn < HEAD_START { 0 } else { turn % 2 };
        let search = searches[side].as_mut().ok_or(Error::NoWay)?;
        if let Some(mut nodes) = search.expand(room, problem)? {
            if side == 0 {
                nodes.reverse();
            }
            let between = nodes.into_iter().map(|node| room.position(node));
            return Ok([ends[0]].into_iter().chain(between).chain([ends[1]]).collect());
        }
    }
    Err(Error::OutOfBudget)
}

/// The route's corners: it skips from a point to a later one wherever `can_skip` allows that.
pub(crate) fn shorten(
    route: &[Point],
    mut can_skip: impl FnMut(usize, usize) -> bool,
) -> Vec<Point> {
    let (mut from, last) = (0, route.len() - 1);
    let mut corners = vec![route[0]];
    while from < last {
        let (mut to, mut leap, mut growing) = (from + 1, 2, true);
        while leap > 0 && to < last {
            let next = (to + leap).min(last);
            let skips = can_skip(from, next);
            to = if skips { next } else { to };
            growing &= skips;
            leap = if growing { leap * 2 } else { leap / 2 };
        }
        corners.push(route[to]);
        from = to;
    }
    corners
}

/// The clear nodes that can be reached in a straight line from an end, nearest first.
fn doors(
    field: &dyn DistanceField,
    room: &mut Room<'_>,
    problem: &Problem,
    end: &Point,
) -> Vec<Node> {
    let (lowest, _) = room.cell(end);
    let cell = VoxelBox::new(lowest, lowest.offset([1; 3]));
    let mut doors = Vec::new();
    // Farther nodes matter only where an obstacle spoils one of the nearest.
    for area in [cell, cell.grown(1)] {
        doors = (area.voxels())
            .filter(|&node| {
                clear(room, problem, node).is_some()
                    && clearance::segment_is_free(field, end, &room.position(node), problem.radius)
            })
            .collect();
        if doors.len() == 8 {
            break;
        }
    }
    let distance = |node: &Node| (room.position(*node) - end).norm();
    doors.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    doors
}

/// The distance at a node, if the vehicle may be there.
#[inline]
fn clear(room: &mut Room<'_>, problem: &Problem, node: Node) -> Option<f64> {
    let distance = room.at_node(node);
    let fits = distance > problem.radius + 1e-3 * problem.voxel_size;
    (fits && problem.within_bounds(&room.position(node))).then_some(distance)
}

/// The nodes after `from` up to `to`, by single steps along the axes.
fn stairs(from: Node, to: Node) -> impl Iterator<Item = Node> {
    let (mut at, to) = (from.to_array(), to.to_array());
    std::iter::from_fn(move || {
        let left = [0, 1, 2].map(|axis| (to[axis] - at[axis]).abs());
        let axis =
            if left[0] >= left[1].max(left[2]) { 0 } else { 1 + usize::from(left[2] > left[1]) };
        at[axis] += (to[axis] - at[axis]).signum();
        (left[axis] > 0).then(|| at.into())
    })
}

struct Visit {
    cost: f32,
    /// Itself, for a door.
    parent: Node,
    /// A bit for each stride with which it has been expanded.
    expanded: u8,
}

struct Search<'a> {
    /// The long strides visit the nodes that are a whole number of them from here.
    anchor: Node,
    exits: &'a [Node],
    strides: [i32; 3],
    visits: HashMap<Node, Visit>,
    /// Estimates are positive, so their bits sort as they do.
    queues: [BinaryHeap<Reverse<(u32, Node)>>; 3],
    turn: usize,
}

impl<'a> Search<'a> {
    fn new(entries: &[Node], exits: &'a [Node], problem: &Problem) -> Option<Self> {
        exits.first()?;
        let stride = (problem.scale() / problem.voxel_size).round().max(2.0) as i32;
        let (visits, queues, turn) = Default::default();
        let strides = [1, stride, 2 * stride];
        let mut search = Self { anchor: *entries.first()?, exits, strides, visits, queues, turn };
        entries.iter().for_each(|&door| search.reach(door, door, 0.0));
        Some(search)
    }

    fn reach(&mut self, node: Node, parent: Node, cost: f32) {
        self.visits.insert(node, Visit { cost, parent, expanded: 0 });
        let estimate = cost + GREED * (node.squared_distance(self.exits[0]) as f32).sqrt();
        let offset = [node.x - self.anchor.x, node.y - self.anchor.y, node.z - self.anchor.z];
        for (queue, stride) in self.queues.iter_mut().zip(self.strides) {
            if node == self.exits[0] || offset.iter().all(|steps| steps % stride == 0) {
                queue.push(Reverse((estimate.to_bits(), node)));
            }
        }
    }

    /// The next node to expand, with its cost and the stride whose turn it is.
    fn next(&mut self) -> Option<(Node, f32, i32)> {
        self.turn += 1;
        for level in [TURNS[self.turn % TURNS.len()], 1, 0] {
            while let Some(Reverse((_, node))) = self.queues[level].pop() {
                let visit = self.visits.get_mut(&node)?;
                if visit.expanded & 1 << level == 0 {
                    visit.expanded |= 1 << level;
                    return Some((node, visit.cost, self.strides[level]));
                }
            }
        }
        None
    }

    /// Expands one node. If it is an exit, gives the nodes from there back to an entry.
    fn expand(
        &mut self,
        room: &mut Room<'_>,
        problem: &Problem,
    ) -> Result<Option<Vec<Node>>, Error> {
        let (node, cost, stride) = self.next().ok_or(Error::NoWay)?;
        if self.exits.contains(&node) {
            return Ok(Some(self.trace(node)));
        }
        let steps = (0..27).map(|number| [number % 3 - 1, number / 3 % 3 - 1, number / 9 - 1]);
        let steps = steps.filter(|[x, y, z]| stride > 1 || x * x + y * y + z * z == 1);
        let exit = self.exits[0];
        let near_exit = node.squared_distance(exit) <= 4 * (stride * stride) as u64;
        let neighbours = steps.map(|step| node.offset(step.map(|value| value * stride)));
        for next in neighbours.chain(near_exit.then_some(exit)) {
            let length = (node.squared_distance(next) as f32).sqrt();
            let known = match self.visits.get(&next) {
                Some(visit) if visit.expanded != 0 => continue,
                visit => visit.map_or(f32::INFINITY, |visit| visit.cost),
            };
            if cost + length >= known {
                continue;
            }
            let narrowest = stairs(node, next)
                .try_fold(f64::INFINITY, |least, at| Some(least.min(clear(room, problem, at)?)));
            let Some(narrowest) = narrowest else { continue };
            let crowding = problem.tightness(problem.distance_to_traffic(&room.position(next)));
            let toll = TIGHT_COST * problem.tightness(narrowest) + CROWDED_COST * crowding;
            let cost = cost + length * (1.0 + toll) as f32;
            if cost < known {
                self.reach(next, node, cost);
            }
        }
        Ok(None)
    }

    fn trace(&self, mut node: Node) -> Vec<Node> {
        let mut nodes = Vec::new();
        loop {
            let parent = self.visits[&node].parent;
            if parent == node {
                nodes.push(node);
                return nodes;
            }
            let first = nodes.len();
            nodes.extend(stairs(parent, node));
            nodes[first..].reverse();
            node = parent;
        }
    }
}
