//! A run's stream of changes, kept in a temporary file until the outputs are written.

use anyhow::{Context, Result};
use fiesta_map::{ChangeSender, Field};
use std::fs::File;
use std::io::{Seek, Write};
use std::path::Path;

pub struct Recorder {
    sender: ChangeSender,
    file: File,
    /// Of the last frame that was mapped.
    time: f64,
    /// The map is worth more than its stream, so this waits for the end of the run.
    failure: Option<anyhow::Error>,
}

/// A file with no name, on the disk that an output is for if it can be.
pub fn scratch_beside(path: &Path) -> Result<File> {
    let folder = std::path::absolute(path)?.parent().map(tempfile::tempfile_in);
    Ok(folder.and_then(Result::ok).map_or_else(tempfile::tempfile, Ok)?)
}

impl Recorder {
    /// For the output at `path`, which gives the sender its name.
    pub fn new(path: &Path) -> Result<Self> {
        let file = scratch_beside(path)?;
        let name: String =
            path.file_stem().unwrap_or_default().to_string_lossy().chars().take(60).collect();
        Ok(Self { sender: ChangeSender::new(name), file, time: 0.0, failure: None })
    }

    /// Notes an update, if there was one, and then the time of the frame that followed it.
    pub fn note(&mut self, update: Option<Field>, time: Option<f64>) {
        if let Some(field) = update.filter(|_| self.failure.is_none()) {
            let message = self.sender.encode(&field, self.time).map_err(anyhow::Error::from);
            self.failure = message.and_then(|it| Ok(self.file.write_all(&it)?)).err();
        }
        self.time = time.unwrap_or(self.time);
    }

    /// Writes the stream so far, and its end.
    pub fn write(&self, last: &Field, to: &mut dyn Write) -> Result<()> {
        if let Some(failure) = &self.failure {
            anyhow::bail!("the changes could not be kept: {failure}");
        }
        (&self.file).rewind()?;
        std::io::copy(&mut &self.file, to).context("the changes cannot be copied")?;
        Ok(to.write_all(&self.sender.clone().finish(last, self.time)?)?)
    }
}
