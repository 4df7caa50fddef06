//! The calls of the shell on roscpp.

use super::{Host, Outlets, Shell, Side, Text, c, inputs};
use crate::pointers::{array, hand_over, shared, text};
use crate::status::{Failure, fiesta_status, guard};
use fiesta_node::ros::{Dialect, Output, REQUESTS};
use fiesta_node::{Error, Parameters, Topics, Values};
use std::ffi::c_void;

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Ros1 {
    host: Host,
    /// Null if the name is invalid. The result is valid until the next call.
    resolve: extern "C" fn(*mut c_void, Text, bool) -> Text,
    subscribe: extern "C" fn(*mut c_void, Text),
    advertise: extern "C" fn(*mut c_void, Text, Text, bool),
    now: extern "C" fn() -> f64,
}

impl Ros1 {
    fn name(&self, topic: &str, remaps: bool) -> Result<String, Error> {
        let found =
            (self.resolve)(self.host.context, c(&topic.replacen("~/", "~", 1)).as_ptr(), remaps);
        unsafe { text("topic", found) }
            .map(Into::into)
            .map_err(|_| Error::new(format!("{topic:?} is no ROS name")))
    }
}

impl Topics for Ros1 {
    fn resolve(&self, topic: &str) -> Result<String, Error> {
        self.name(topic, true)
    }

    fn is_remapped(&self, topic: &str) -> Result<bool, Error> {
        Ok(self.name(topic, true)? != self.name(topic, false)?)
    }
}

fn start(ros: Ros1, name: &str, mut given: Values) -> Result<Shell, Error> {
    let host = ros.host;
    // A launch file can give a parameter to every node of a group.
    let is_own = |name: &String| {
        Parameters::is_of_the_original(name) || Parameters::resembling(name).is_some()
    };
    let foreign: Vec<_> = given.keys().filter(|name| !is_own(name)).cloned().collect();
    if !foreign.is_empty() {
        host.say(
            true,
            &format!(
                "these are no parameters of this node, and are passed over: {}",
                foreign.join(", ")
            ),
        );
    }
    given.retain(|name, _| !foreign.contains(name));
    let parameters = Parameters::for_ros1(given, &ros)?;
    let node = host.node(&parameters)?;
    for output in Output::all(Dialect::Ros1) {
        let (topic, type_name) = (c(&ros.name(output.topic().0, false)?), c(output.topic().1));
        (ros.advertise)(host.context, topic.as_ptr(), type_name.as_ptr(), output.qos().is_latched);
    }
    let (requests, now) = (ros.resolve(REQUESTS)?, ros.now);
    for topic in inputs(&parameters, &host).iter().chain([&requests]) {
        (ros.subscribe)(host.context, c(topic).as_ptr());
    }
    Shell::run((node, parameters), name, Outlets(host, move || now()), Side::Ros1 { requests })
}

/// `parameters` has `count` pairs of a name and an item of its value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_shell2_start_ros1(
    ros: *const Ros1,
    name: Text,
    parameters: *const Text,
    count: usize,
    shell: *mut *mut Shell,
) -> fiesta_status {
    guard(|| unsafe {
        let mut given = Values::new();
        for [name, item] in array("parameters", parameters.cast::<[Text; 2]>(), count)? {
            given.entry(text("name", *name)?.into()).or_default().push(text("item", *item)?.into());
        }
        let (ros, name) = (*shared("ros", ros)?, text("name", name)?);
        hand_over("shell", shell, || start(ros, name, given).map_err(Failure::invalid))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_shell2_push(
    shell: *const Shell,
    topic: Text,
    type_name: Text,
    bytes: *const u8,
    size: usize,
) -> fiesta_status {
    guard(|| unsafe {
        let Shell { handle, parameters, side, .. } = shared("shell", shell)?;
        let (topic, message) = (text("topic", topic)?, array("bytes", bytes, size)?);
        match matches!(side, Side::Ros1 { requests } if topic == requests) {
            true => handle.push_request(message),
            false => handle.push_typed(
                parameters.inputs(),
                topic,
                text("type", type_name)?,
                message.into(),
            ),
        }
        Ok(())
    })
}
