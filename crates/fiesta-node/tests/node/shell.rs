//! A shell with no network.

use fiesta_node::{Error, Handle, Input, Node, Parameters, Snapshot, Topics, Values};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

struct AsGiven;

impl Topics for AsGiven {
    fn resolve(&self, topic: &str) -> Result<String, Error> {
        Ok(topic.into())
    }

    fn is_remapped(&self, _: &str) -> Result<bool, Error> {
        Ok(false)
    }
}

/// Spaces part the items of a list.
pub fn parameters(given: &[(&str, &str)]) -> Result<Parameters, Error> {
    let usual = [("pose_source", "pose"), ("sensor_timeout", "60"), ("publish_period", "0.01")];
    let value = |text: &str| text.split(' ').map(String::from).collect();
    let values = usual.iter().chain(given).map(|&(name, text)| (name.into(), value(text)));
    Parameters::new(values.collect(), &AsGiven)
}

pub struct Shell {
    pub handle: Handle,
    pub values: Values,
    pub log: Receiver<String>,
    parameters: Parameters,
    node: Option<Node>,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<Result<(), Error>>>,
}

impl Shell {
    /// Messages wait until [`start`](Self::start).
    pub fn new(given: &[(&str, &str)]) -> Self {
        let (parameters, (lines, log)) = (parameters(given).unwrap(), channel());
        let say = move |level, text: &str| drop(lines.send(format!("{level}: {text}")));
        let node = Node::new(&parameters, say).unwrap();
        let (handle, values, stop) = (node.handle(), node.values(), Arc::default());
        Self { handle, values, log, parameters, node: Some(node), stop, thread: None }
    }

    pub fn start(mut self) -> Self {
        let (node, stop) = (self.node.take().unwrap(), Arc::clone(&self.stop));
        self.thread = Some(std::thread::spawn(move || node.run(&stop)));
        self
    }

    pub fn stop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
        self.thread.take().unwrap().join().unwrap().unwrap();
    }

    pub fn input(&self, topic: &str) -> &Input {
        self.parameters.inputs().iter().find(|input| input.topic == topic).unwrap()
    }

    pub fn send(&self, topic: &str, message: Vec<u8>) {
        self.handle.push(self.input(topic), message);
    }

    /// The first snapshot whose diagnostics have this count.
    pub fn wait_for(&self, key: &str, count: u64) -> Snapshot {
        let start = Instant::now();
        loop {
            let snapshot = self.handle.snapshot();
            let diagnostics = snapshot.diagnostics();
            if diagnostics.values.contains(&(key.into(), count.to_string())) {
                return snapshot;
            }
            assert!(start.elapsed().as_secs() < 60, "no {key} of {count} in {diagnostics:?}");
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

impl Drop for Shell {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
    }
}
