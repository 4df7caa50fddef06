//! Query, save and reset.

use crate::dds::Node;
use crate::dds::messages::{
    Header, Outcome, QueryRequest, QueryResponse, SaveRequest, TriggerRequest,
};
use anyhow::Result;
use fiesta_map::Point3;
use fiesta_node::{Handle, Snapshot};

/// A reply must fit one datagram: rustdds 0.15 garbles the fragments of any that does not.
const MOST_POINTS: usize = 1500;

pub fn start(node: &mut Node, mapper: &Handle) -> Result<()> {
    let [for_query, for_save, for_reset] = [(); 3].map(|()| mapper.clone());
    node.serve("~/query", "fiesta_msgs/Query", move |asked| query(&for_query.snapshot(), asked))?;
    node.serve("~/save", "fiesta_msgs/Save", move |SaveRequest { name }| {
        outcome(for_save.save(&name))
    })?;
    node.serve("~/reset", "std_srvs/Trigger", move |_: TriggerRequest| outcome(for_reset.reset()))
}

fn outcome(result: Result<String, fiesta_node::Error>) -> Outcome {
    Outcome { success: result.is_ok(), message: result.unwrap_or_else(|error| error.to_string()) }
}

fn query(map: &Snapshot, request: QueryRequest) -> QueryResponse {
    let header = Header::of(map);
    if request.points.len() > MOST_POINTS {
        let message = format!("a query may have at most {MOST_POINTS} points; split it");
        return QueryResponse { header, message, ..Default::default() };
    }
    let answers = map.query(&request.points.into_iter().map(Point3::from).collect::<Vec<_>>());
    QueryResponse {
        success: true,
        message: String::new(),
        header,
        distances: answers.iter().map(|answer| answer.distance).collect(),
        gradients: answers.iter().map(|answer| answer.gradient).collect(),
        states: answers.iter().map(|answer| answer.state as u8).collect(),
    }
}
