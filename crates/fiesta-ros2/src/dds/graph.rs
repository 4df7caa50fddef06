//! The node's entry in ROS's graph.
//!
//! ros2-client lists only the topics whose messages it converts itself. So once it has made the
//! services it is let go, and the entry is written here.

use super::{Node, Threads};
use anyhow::{Context, Result};
use ros2_client::builtin_topics::ros_discovery::{QOS_PUB, TOPIC_NAME, TYPE_NAME};
use ros2_client::dds::rustdds::TopicKind;
use ros2_client::dds::rustdds::no_key::DataWriterCdr;
use ros2_client::entities_info::ParticipantEntitiesInfo;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

/// A node that is in the graph.
pub struct Member {
    threads: Threads,
    staying: Sender<()>,
}

impl Node {
    pub fn join_graph(self) -> Result<Member> {
        let Self { context, node, participant, mut threads, readers, writers, .. } = self;
        let known = context.participant_entities_info();
        let mut entry = known.nodes().first().context("the node has no entry")?.clone();
        readers.into_iter().for_each(|reader| entry.add_reader(reader));
        writers.into_iter().for_each(|writer| entry.add_writer(writer));
        drop((node, context));

        let topic = participant.create_topic(
            TOPIC_NAME.into(),
            TYPE_NAME.into(),
            &QOS_PUB,
            TopicKind::NoKey,
        )?;
        let publisher = participant.create_publisher(&QOS_PUB)?;
        let writer: DataWriterCdr<_> = publisher.create_datawriter_no_key(&topic, None)?;
        let (staying, stay) = channel();
        threads.spawn("graph", move || {
            let announce =
                |nodes| writer.write(ParticipantEntitiesInfo::new(known.gid(), nodes), None).ok();
            // Again and again, because ros2-client's farewell may reach a peer after the first.
            announce(vec![entry.clone()]);
            while stay.recv_timeout(Duration::from_secs(1)) == Err(RecvTimeoutError::Timeout) {
                announce(vec![entry.clone()]);
            }
            announce(Vec::new());
            std::thread::sleep(Duration::from_millis(100));
            drop((writer, publisher, participant));
        })?;
        Ok(Member { threads, staying })
    }
}

impl Member {
    /// Tells the others, which would else list the node and its topics until its lease ran out.
    /// `outputs` is dropped first. A network that does not answer holds it up for two seconds.
    pub fn leave(self, outputs: impl Send + 'static) {
        let (done, finished) = channel::<()>();
        std::thread::spawn(move || {
            drop((self.staying, outputs));
            self.threads.stop();
            drop(done);
        });
        finished.recv_timeout(Duration::from_secs(2)).ok();
    }
}
