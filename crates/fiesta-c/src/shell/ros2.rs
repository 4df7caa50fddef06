//! The calls of the shell on rcl.

use super::{Host, Outlets, Shell, Side, Text, c, inputs};
use crate::pointers::{array, hand_over, shared, text};
use crate::status::{Failure, fiesta_status, guard};
use fiesta_node::ros::ros2::{Config, Type, help};
use fiesta_node::ros::{Dialect, Output, Qos};
use fiesta_node::spelled;
use std::ffi::{CString, c_void};
use std::sync::LazyLock;

/// Takes a topic's full name, its type, and the depth, reliability and latching of its messages.
type Connect = extern "C" fn(*mut c_void, Text, Text, usize, bool, bool);

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Ros2 {
    host: Host,
    /// Takes the node's name and its namespace. False if it cannot join the network.
    join: extern "C" fn(*mut c_void, Text, Text) -> bool,
    /// The shell knows subscriptions, and outputs, by the order of these calls.
    subscribe: Connect,
    advertise: Connect,
    /// Takes a service's own name, such as `query`, and its full one.
    serve: extern "C" fn(*mut c_void, Text, Text),
}

const SERVICES: [&str; 9] = [
    "query",
    "save",
    "reset",
    "list_parameters",
    "get_parameters",
    "get_parameter_types",
    "describe_parameters",
    "set_parameters",
    "set_parameters_atomically",
];

fn refusal(error: impl std::fmt::Display) -> Failure {
    Failure::invalid(spelled(&format!("{error:#}").into()))
}

fn start(ros: Ros2, arguments: &[String]) -> Result<Shell, Failure> {
    let (config, host) = (Config::from_arguments(arguments).map_err(refusal)?, ros.host);
    let names = &config.names;
    if !(ros.join)(host.context, c(&names.node).as_ptr(), c(&names.namespace).as_ptr()) {
        return Err(Failure::invalid("cannot join the ROS 2 network"));
    }
    let node = host.node(&config.parameters).map_err(refusal)?;
    let connect = |call: Connect, topic: &str, type_name: &str, qos: Qos| {
        let (topic, type_name) = (c(topic), c(type_name));
        call(
            host.context,
            topic.as_ptr(),
            type_name.as_ptr(),
            qos.depth,
            qos.is_reliable,
            qos.is_latched,
        );
    };
    let subscriptions = config.subscriptions(&node.handle()).map_err(refusal)?;
    subscriptions.iter().for_each(|it| connect(ros.subscribe, &it.topic, it.type_name, it.qos));
    for service in SERVICES {
        let name = names.resolve(&format!("~/{service}")).map_err(refusal)?;
        (ros.serve)(host.context, c(service).as_ptr(), c(&name).as_ptr());
    }
    for output in Output::all(Dialect::Ros2) {
        let (topic, type_name) = output.topic();
        connect(ros.advertise, &names.resolve(topic).map_err(refusal)?, type_name, output.qos());
    }
    inputs(&config.parameters, &host);
    let (side, clock) = (Side::Ros2 { subscriptions, own_values: config.values() }, config.clock);
    let outlets = Outlets(host, move || clock.now());
    Shell::run((node, config.parameters), &names.full_name(), outlets, side).map_err(refusal)
}

/// `arguments` are the program's, after its name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_shell2_start_ros2(
    ros: *const Ros2,
    arguments: *const Text,
    count: usize,
    shell: *mut *mut Shell,
) -> fiesta_status {
    guard(|| unsafe {
        let arguments = array("arguments", arguments, count)?.iter();
        let arguments = arguments.map(|it| text("an argument", *it).map(String::from));
        let (ros, arguments) = (*shared("ros", ros)?, arguments.collect::<Result<Vec<_>, _>>()?);
        hand_over("shell", shell, || start(ros, &arguments))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn fiesta_shell2_help() -> Text {
    static HELP: LazyLock<CString> = LazyLock::new(|| c(&help("fiesta-rcl")));
    HELP.as_ptr()
}

/// Takes a subscription's message in CDR, and how many were lost before it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_shell2_take(
    shell: *const Shell,
    subscription: usize,
    bytes: *const u8,
    size: usize,
    lost: u64,
) -> fiesta_status {
    guard(|| unsafe {
        if let Side::Ros2 { subscriptions, .. } = &shared("shell", shell)?.side {
            (subscriptions[subscription].take)(array("bytes", bytes, size)?.into(), lost);
        }
        Ok(())
    })
}

/// `reply` gets each item of each parameter in force: the name, the number of its type, and the text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_shell2_parameters(
    shell: *const Shell,
    reply: extern "C" fn(*mut c_void, Text, u8, Text),
    context: *mut c_void,
) -> fiesta_status {
    guard(|| {
        let Shell { handle, side, .. } = unsafe { shared("shell", shell) }?;
        let mut values = handle.snapshot().values();
        if let Side::Ros2 { own_values, .. } = side {
            values.extend(own_values.clone());
        }
        for (name, items) in &values {
            let kind = Type::of(name, items) as u8;
            items.iter().for_each(|item| reply(context, c(name).as_ptr(), kind, c(item).as_ptr()));
        }
        Ok(())
    })
}
