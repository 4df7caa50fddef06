//! The node on the network.
//!
//! It does not run ros2-client's spinner, which subscribes to `/clock` with another type than ROS
//! has. That gets no simulated time, and makes `ros2 bag record` refuse the topic.

pub mod messages;
mod parameters;
mod raw;

use crate::config::Names;
use anyhow::{Context as _, Result, anyhow};
use futures::executor::block_on_stream;
use ros2_client::dds::rustdds::{QosPolicies, Topic};
use ros2_client::qos::{Durability, History};
use ros2_client::{
    Context, ContextOptions, Message, MessageTypeName, Name, NodeName, NodeOptions, Publisher,
    QosProfile, ServiceMapping, ServiceTypeName,
};
use std::collections::BTreeMap;

pub fn sensor_data() -> QosProfile {
    QosProfile::subscription_default().history(History::KeepLast { depth: 5 })
}

pub fn reliable(depth: usize) -> QosProfile {
    QosProfile::publisher_default().history(History::KeepLast { depth })
}

pub fn latched(depth: usize) -> QosProfile {
    reliable(depth).durability(Durability::TransientLocal)
}

pub struct Node {
    context: Context,
    node: ros2_client::Node,
    names: Names,
}

/// A topic that the node publishes.
pub struct Output<M: serde::Serialize> {
    topic: String,
    publisher: Publisher<M>,
}

impl<M: serde::Serialize> Output<M> {
    pub fn publish(&self, message: M) {
        // It fails only while a subscriber lags, and the next message replaces this one.
        self.publisher.publish(message).ok();
    }
}

impl Node {
    pub fn new(names: &Names) -> Result<Self> {
        let domain = std::env::var("ROS_DOMAIN_ID").ok().filter(|text| !text.is_empty());
        let domain = domain.map_or(Ok(0), |text| {
            let number = text.trim().parse().ok().filter(|number| *number <= 232);
            number.with_context(|| format!("ROS_DOMAIN_ID is {text:?}, but must be from 0 to 232"))
        })?;
        let context = Context::with_options(ContextOptions::new().domain_id(domain))?;
        let namespace = if names.namespace.is_empty() { "/" } else { &names.namespace };
        let options = NodeOptions::new().enable_rosout(false);
        let node = context.new_node(NodeName::new(namespace, &names.node)?, options);
        Ok(Self { node: node.map_err(|error| anyhow!("{error}"))?, context, names: names.clone() })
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
        let subscriber = self.context.domain_participant().create_subscriber(&qos)?;
        let reader =
            subscriber.create_simple_datareader_no_key::<_, raw::Raw>(&topic, Some(qos))?;
        spawn(resolved, move || {
            let (_subscriber, mut latest) = (subscriber, BTreeMap::new());
            for sample in block_on_stream(Box::pin(reader.as_async_stream())).flatten() {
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

    pub fn advertise<M: serde::Serialize>(
        &mut self,
        name: &str,
        type_name: &str,
        qos: QosProfile,
    ) -> Result<Output<M>> {
        let resolved = self.names.resolve(name)?;
        let topic = self.topic(&resolved, type_name, &qos)?;
        Ok(Output { topic: resolved, publisher: self.node.create_publisher(&topic, Some(qos))? })
    }

    pub fn is_heard<M: serde::Serialize>(&self, output: &Output<M>) -> bool {
        self.node.subscription_count(&output.topic) > 0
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
            reliable(10),
            reliable(10),
        )?;
        spawn(name, move || {
            for (identity, request) in block_on_stream(server.receive_request_stream()).flatten() {
                if let Err(error) = server.send_response(identity, answer(request)) {
                    crate::log::say("warning", &format!("{resolved} cannot reply: {error}"));
                }
            }
        })
    }
}

pub fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<()> {
    std::thread::Builder::new().name(name.into()).spawn(work)?;
    Ok(())
}
