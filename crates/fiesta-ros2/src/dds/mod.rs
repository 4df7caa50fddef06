//! The node on the network.
//!
//! It does not run ros2-client's spinner, which subscribes to `/clock` with another type than ROS
//! has. That gets no simulated time, and makes `ros2 bag record` refuse the topic.

mod discovery;
mod graph;
pub mod messages;
mod parameters;
mod raw;

use anyhow::{Context as _, Result, anyhow};
use fiesta_node::ros::Qos;
use fiesta_node::ros::ros2::Names;
use futures::executor::block_on_stream;
use futures::stream::{AbortHandle, AbortRegistration, Abortable};
use ros2_client::dds::rustdds::no_key::DataWriter;
use ros2_client::dds::rustdds::{
    DomainParticipant, QosPolicies, RTPSEntity, Timestamp, Topic, TopicDescription,
};
use ros2_client::qos::{Durability, History};
use ros2_client::{
    Context, Gid, Message, MessageTypeName, Name, NodeName, NodeOptions, QosProfile,
    ServiceMapping, ServiceTypeName,
};
use std::collections::BTreeMap;
use std::thread::JoinHandle;

pub fn profile(Qos { depth, is_reliable, is_latched }: Qos) -> QosProfile {
    let usual = match is_reliable {
        true => QosProfile::publisher_default(),
        false => QosProfile::subscription_default(),
    };
    let profile = usual.history(History::KeepLast { depth });
    if is_latched { profile.durability(Durability::TransientLocal) } else { profile }
}

pub struct Node {
    participant: DomainParticipant,
    context: Context,
    node: ros2_client::Node,
    names: Names,
    threads: Threads,
    /// Those that ros2-client does not know of.
    readers: Vec<Gid>,
    writers: Vec<Gid>,
}

/// One for each subscription and service.
#[derive(Default)]
struct Threads(Vec<JoinHandle<()>>, Vec<AbortHandle>);

impl Threads {
    fn spawn(&mut self, name: &str, work: impl FnOnce() + Send + 'static) -> Result<()> {
        self.0.push(std::thread::Builder::new().name(name.into()).spawn(work)?);
        Ok(())
    }

    /// For a stream that is to end when they stop.
    fn leash(&mut self) -> AbortRegistration {
        let (handle, registration) = AbortHandle::new_pair();
        self.1.push(handle);
        registration
    }

    fn stop(self) {
        self.1.iter().for_each(AbortHandle::abort);
        self.0.into_iter().for_each(|thread| drop(thread.join()));
    }
}

/// A topic that the node publishes.
pub struct Outlet {
    writer: DataWriter<Vec<u8>, raw::Raw>,
    topic: String,
    participant: DomainParticipant,
}

impl Outlet {
    pub fn publish(&self, body: Vec<u8>) {
        // It fails only while a subscriber lags. The next message replaces this one, or a copy asks.
        self.writer.write(body, Some(Timestamp::now())).ok();
    }

    pub fn subscribers(&self) -> usize {
        let readers = self.participant.discovered_readers();
        readers.iter().filter(|it| *it.subscription_topic_data.topic_name() == self.topic).count()
    }
}

impl Node {
    pub fn new(names: &Names) -> Result<Self> {
        let participant = discovery::participant()?;
        let context = Context::from_domain_participant(participant.clone())?;
        let namespace = if names.namespace.is_empty() { "/" } else { &names.namespace };
        let options = NodeOptions::new().enable_rosout(false);
        let node = context.new_node(NodeName::new(namespace, &names.node)?, options);
        let (node, names) = (node.map_err(|error| anyhow!("{error}"))?, names.clone());
        let (threads, readers, writers) = Default::default();
        Ok(Self { participant, context, node, names, threads, readers, writers })
    }

    fn topic(&self, resolved: &str, type_name: &str, qos: &QosProfile) -> Result<Topic> {
        let (package, name) = type_name.split_once('/').context("a type needs its package")?;
        Ok(self.node.create_topic(
            &Name::parse(resolved)?,
            MessageTypeName::new(package, name),
            qos,
        )?)
    }

    /// Calls `receive` on a new thread with each message, as a bag would hold it, and the number of
    /// its publisher's messages that were lost just before it.
    pub fn subscribe(
        &mut self,
        resolved: &str,
        type_name: &str,
        qos: QosProfile,
        mut receive: impl FnMut(Vec<u8>, u64) + Send + 'static,
    ) -> Result<()> {
        let topic = self.topic(resolved, type_name, &qos)?;
        let qos = QosPolicies::from(qos);
        let subscriber = self.participant.create_subscriber(&qos)?;
        let reader =
            subscriber.create_simple_datareader_no_key::<_, raw::Raw>(&topic, Some(qos))?;
        self.readers.push(reader.guid().into());
        let leash = self.threads.leash();
        self.threads.spawn(resolved, move || {
            let (_subscriber, mut latest) = (subscriber, BTreeMap::new());
            for sample in
                block_on_stream(Abortable::new(Box::pin(reader.as_async_stream()), leash)).flatten()
            {
                if latest.len() > 1000 {
                    latest.clear();
                }
                let number = i64::from(sample.sequence_number);
                let before = latest.insert(sample.writer_guid, number);
                let gap =
                    before.map_or(0, |before| number.saturating_sub(before).saturating_sub(1));
                receive(sample.sample, gap.max(0) as u64);
            }
        })
    }

    pub fn advertise(
        &mut self,
        (name, type_name): (&str, &str),
        qos: QosProfile,
    ) -> Result<Outlet> {
        let topic = self.topic(&self.names.resolve(name)?, type_name, &qos)?;
        let qos = QosPolicies::from(qos);
        let writer =
            self.participant.create_publisher(&qos)?.create_datawriter_no_key(&topic, Some(qos))?;
        self.writers.push(writer.guid().into());
        Ok(Outlet { writer, topic: topic.name(), participant: self.participant.clone() })
    }

    /// Calls `answer` on a new thread with each request.
    pub fn serve<Request, Response>(
        &mut self,
        name: &str,
        type_name: &str,
        answer: impl Fn(Request) -> Response + Send + 'static,
    ) -> Result<()>
    where
        Request: Message + Clone + Send + 'static,
        Response: Message + Send + 'static,
    {
        // The two middlewares tie a reply to its request in different ways.
        let is_cyclone =
            std::env::var("RMW_IMPLEMENTATION").is_ok_and(|name| name.contains("cyclone"));
        let mapping = if is_cyclone { ServiceMapping::Cyclone } else { ServiceMapping::Enhanced };
        let (package, service) = type_name.split_once('/').context("a type needs its package")?;
        let (resolved, service) =
            (self.names.resolve(name)?, ServiceTypeName::new(package, service));
        let server = self.node.create_server::<Request, Response>(
            mapping,
            &Name::parse(&resolved)?,
            &service,
            profile(Qos::reliable(10)),
            profile(Qos::reliable(10)),
        )?;
        let leash = self.threads.leash();
        self.threads.spawn(name, move || {
            let requests = Abortable::new(server.receive_request_stream(), leash);
            for (identity, request) in block_on_stream(requests).flatten() {
                if let Err(error) = server.send_response(identity, answer(request)) {
                    crate::log::say("warning", &format!("{resolved} cannot reply: {error}"));
                }
            }
        })
    }
}
