//! The node's logic, for the ROS 1 package alone. crates/fiesta-ros1/src/shell.h declares it. It is
//! no public interface: the number in its names rises when it changes, so that a mismatch cannot link.

use crate::field::fiesta_field;
use crate::pointers::{array, free, hand_over, shared, text};
use crate::status::{Failure, fiesta_status, guard};
use fiesta_node::ros::{Dialect, Output, Publishing, REQUESTS, Wires};
use fiesta_node::{Error, Handle, Level, Node, Parameters, Topics, Values};
use std::collections::BTreeSet;
use std::ffi::{CString, c_char, c_void};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

type Text = *const c_char;

/// The shell's functions. Any thread may call them, each with `context` first.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Host {
    context: *mut c_void,
    /// Null if the name is invalid. The result is valid until the next call.
    resolve: extern "C" fn(*mut c_void, Text, bool) -> Text,
    subscribe: extern "C" fn(*mut c_void, Text),
    advertise: extern "C" fn(*mut c_void, Text, Text, bool),
    subscribers: extern "C" fn(*mut c_void, usize) -> usize,
    publish: extern "C" fn(*mut c_void, usize, *const u8, usize),
    now: extern "C" fn(*mut c_void) -> f64,
    log: extern "C" fn(*mut c_void, bool, Text),
}

unsafe impl Send for Host {}
unsafe impl Sync for Host {}

fn c(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

impl Host {
    fn name(&self, topic: &str, remaps: bool) -> Result<String, Error> {
        let found = (self.resolve)(self.context, c(&topic.replacen("~/", "~", 1)).as_ptr(), remaps);
        unsafe { text("topic", found) }
            .map(Into::into)
            .map_err(|_| Error::new(format!("{topic:?} is no ROS name")))
    }

    fn say(&self, is_warning: bool, line: &str) {
        (self.log)(self.context, is_warning, c(line).as_ptr());
    }
}

impl Topics for Host {
    fn resolve(&self, topic: &str) -> Result<String, Error> {
        self.name(topic, true)
    }

    fn is_remapped(&self, topic: &str) -> Result<bool, Error> {
        Ok(self.name(topic, true)? != self.name(topic, false)?)
    }
}

impl Wires for Host {
    fn subscribers(&self, output: Output) -> usize {
        (self.subscribers)(self.context, output as usize)
    }

    fn publish(&self, output: Output, message: Vec<u8>) {
        (self.publish)(self.context, output as usize, message.as_ptr(), message.len());
    }

    fn now(&self) -> f64 {
        (self.now)(self.context)
    }

    fn warn(&self, text: &str) {
        self.say(true, text);
    }
}

type Running = (Publishing, JoinHandle<Result<(), Error>>);

pub struct Shell {
    handle: Handle,
    parameters: Parameters,
    requests: String,
    stop: Arc<AtomicBool>,
    running: Mutex<Option<Running>>,
}

fn start(host: Host, name: &str, mut given: Values) -> Result<Shell, Error> {
    // A launch file can give a parameter to every node of a group.
    let is_own = |name: &String| {
        Parameters::is_of_the_original(name) || Parameters::resembling(name).is_some()
    };
    let foreign: Vec<_> = given.keys().filter(|name| !is_own(name)).cloned().collect();
    if !foreign.is_empty() {
        host.warn(&format!(
            "these are no parameters of this node, and are passed over: {}",
            foreign.join(", ")
        ));
    }
    given.retain(|name, _| !foreign.contains(name));
    let parameters = Parameters::for_ros1(given, &host)?;
    let node = Node::new(&parameters, move |level, line| host.say(level == Level::Warning, line))?;
    for output in Output::all(Dialect::Ros1) {
        let (topic, type_name) = (c(&host.name(output.topic().0, false)?), c(output.topic().1));
        (host.advertise)(host.context, topic.as_ptr(), type_name.as_ptr(), output.is_latched());
    }
    let topics = BTreeSet::from_iter(parameters.inputs().iter().map(|input| input.topic.as_str()));
    let requests = host.resolve(REQUESTS)?;
    topics
        .iter()
        .chain([&&*requests])
        .for_each(|topic| (host.subscribe)(host.context, c(topic).as_ptr()));
    host.say(false, &format!("listening to {}", Vec::from_iter(topics).join(", ")));

    let (handle, stop) = (node.handle(), Arc::<AtomicBool>::default());
    let (failed, flag) = (|error: std::io::Error| Error::new(error.to_string()), Arc::clone(&stop));
    let publishing =
        Publishing::start((&handle, &parameters), name, Arc::new(host)).map_err(failed)?;
    let mapping = std::thread::Builder::new().name("mapping".into()).spawn(move || node.run(&flag));
    let running = Mutex::new(Some((publishing, mapping.map_err(failed)?)));
    Ok(Shell { handle, parameters, requests, stop, running })
}

/// `parameters` has `count` pairs of a name and an item of its value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_shell1_start(
    host: *const Host,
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
        let (host, name) = (*shared("host", host)?, text("name", name)?);
        hand_over("shell", shell, || start(host, name, given).map_err(Failure::invalid))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_shell1_push(
    shell: *const Shell,
    topic: Text,
    type_name: Text,
    bytes: *const u8,
    size: usize,
) -> fiesta_status {
    guard(|| unsafe {
        let Shell { handle, parameters, requests, .. } = shared("shell", shell)?;
        let (topic, message) = (text("topic", topic)?, array("bytes", bytes, size)?);
        match topic == requests {
            true => handle.push_request(message),
            false => handle.push_typed(
                parameters.inputs(),
                (topic, text("type", type_name)?),
                message.into(),
            ),
        }
        Ok(())
    })
}

type Reply = extern "C" fn(*mut c_void, Text, f64);

/// `reply` gets the world's frame, and the map's time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_shell1_field(
    shell: *const Shell,
    field: *mut *mut fiesta_field,
    reply: Reply,
    context: *mut c_void,
) -> fiesta_status {
    guard(|| unsafe {
        let map = shared("shell", shell)?.handle.snapshot();
        reply(context, c(map.world_frame()).as_ptr(), map.time());
        hand_over("field", field, || Ok(fiesta_field(map.field().clone())))
    })
}

/// Saves the map under a name, or resets it if that is null. `reply` gets what came of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_shell1_command(
    shell: *const Shell,
    name: Text,
    reply: Reply,
    context: *mut c_void,
) -> fiesta_status {
    guard(|| unsafe {
        let handle = &shared("shell", shell)?.handle;
        let outcome =
            if name.is_null() { handle.reset() } else { handle.save(text("name", name)?) };
        reply(context, c(&outcome.map_err(Failure::invalid)?).as_ptr(), 0.0);
        Ok(())
    })
}

/// A node with a dead thread would go on answering from a map that no longer grows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_shell1_is_alive(shell: *const Shell) -> bool {
    let running = unsafe { shell.as_ref() }.and_then(|shell| shell.running.lock().ok());
    running
        .is_some_and(|it| it.as_ref().is_some_and(|it| !it.0.has_failed() && !it.1.is_finished()))
}

/// Ends its threads, saves the map if it should, and frees it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_shell1_stop(shell: *mut Shell) -> fiesta_status {
    let status = guard(|| {
        let shell = unsafe { shared("shell", shell) }?;
        shell.stop.store(true, Ordering::SeqCst);
        let running = shell.running.lock().unwrap_or_else(PoisonError::into_inner).take();
        match running.map(|(_publishing, mapping)| mapping.join()) {
            Some(Ok(outcome)) => outcome.map_err(Failure::invalid),
            _ => Err(Failure::invalid("the mapping thread has failed")),
        }
    });
    unsafe { free(shell) };
    status
}
