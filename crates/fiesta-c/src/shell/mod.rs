//! The node's logic, for the ROS packages alone. Each declares it in its `shell.h`. It is no public
//! interface: the number in its names rises when it changes, so that a mismatch cannot link.

mod ros1;
mod ros2;

use crate::field::fiesta_field;
use crate::pointers::{free, hand_over, shared, text};
use crate::status::{Failure, fiesta_status, guard};
use fiesta_node::ros::{Output, Publishing, Subscription, Wires};
use fiesta_node::{Error, Handle, Level, Node, Parameters, Values};
use std::collections::BTreeSet;
use std::ffi::{CString, c_char, c_void};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

type Text = *const c_char;

/// The functions that either shell has. Any thread may call them, each with `context` first.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Host {
    context: *mut c_void,
    subscribers: extern "C" fn(*mut c_void, usize) -> usize,
    publish: extern "C" fn(*mut c_void, usize, *const u8, usize),
    log: extern "C" fn(*mut c_void, bool, Text),
}

unsafe impl Send for Host {}
unsafe impl Sync for Host {}

fn c(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

impl Host {
    fn say(&self, is_warning: bool, line: &str) {
        (self.log)(self.context, is_warning, c(line).as_ptr());
    }

    fn node(self, parameters: &Parameters) -> Result<Node, Error> {
        Node::new(parameters, move |level, line| self.say(level == Level::Warning, line))
    }
}

/// A host, and its clock.
struct Outlets<F>(Host, F);

impl<F: Fn() -> f64 + Send + Sync> Wires for Outlets<F> {
    fn subscribers(&self, output: Output) -> usize {
        (self.0.subscribers)(self.0.context, output as usize)
    }

    fn publish(&self, output: Output, message: Vec<u8>) {
        (self.0.publish)(self.0.context, output as usize, message.as_ptr(), message.len());
    }

    fn now(&self) -> f64 {
        self.1()
    }

    fn warn(&self, text: &str) {
        self.0.say(true, text);
    }
}

type Running = (Publishing, JoinHandle<Result<(), Error>>);

pub struct Shell {
    handle: Handle,
    parameters: Parameters,
    side: Side,
    stop: Arc<AtomicBool>,
    running: Mutex<Option<Running>>,
}

enum Side {
    Ros1 { requests: String },
    Ros2 { subscriptions: Vec<Subscription>, own_values: Values },
}

impl Shell {
    /// Starts to map and to publish. `name` is the node's full name.
    fn run(
        (node, parameters): (Node, Parameters),
        name: &str,
        outlets: impl Wires + 'static,
        side: Side,
    ) -> Result<Self, Error> {
        let (handle, stop) = (node.handle(), Arc::<AtomicBool>::default());
        let (failed, flag) =
            (|error: std::io::Error| Error::new(error.to_string()), Arc::clone(&stop));
        let publishing =
            Publishing::start((&handle, &parameters), name, Arc::new(outlets)).map_err(failed)?;
        let mapping =
            std::thread::Builder::new().name("mapping".into()).spawn(move || node.run(&flag));
        let running = Mutex::new(Some((publishing, mapping.map_err(failed)?)));
        Ok(Self { handle, parameters, side, stop, running })
    }
}

fn inputs(parameters: &Parameters, host: &Host) -> BTreeSet<String> {
    let topics = BTreeSet::from_iter(parameters.inputs().iter().map(|input| input.topic.clone()));
    host.say(false, &format!("listening to {}", Vec::from_iter(topics.clone()).join(", ")));
    topics
}

type Reply = extern "C" fn(*mut c_void, Text, f64);

/// `reply` gets the world's frame, and the map's time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_shell2_field(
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
pub unsafe extern "C" fn fiesta_shell2_command(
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
pub unsafe extern "C" fn fiesta_shell2_is_alive(shell: *const Shell) -> bool {
    let running = unsafe { shell.as_ref() }.and_then(|shell| shell.running.lock().ok());
    running
        .is_some_and(|it| it.as_ref().is_some_and(|it| !it.0.has_failed() && !it.1.is_finished()))
}

/// Ends its threads, saves the map if it should, and frees it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_shell2_stop(shell: *mut Shell) -> fiesta_status {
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
