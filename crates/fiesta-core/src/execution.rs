//! Which vector instructions and how many threads do the work. Neither changes a result.

use crate::SettingError;
use fearless_simd::Level;
use std::sync::{Mutex, PoisonError};

/// A family of vector instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InstructionSet {
    /// AVX-512, as in Ice Lake, Zen 4 and later.
    Avx512,
    /// AVX2, as in Haswell and later.
    Avx2,
    /// 64-bit Arm's vector instructions.
    Neon,
    /// What every processor of the build's target has.
    Baseline,
}

impl InstructionSet {
    /// Those that this processor runs, the fastest first.
    pub fn available() -> Vec<Self> {
        let all = [Self::Avx512, Self::Avx2, Self::Neon, Self::Baseline];
        all.into_iter().filter(|set| set.level().is_some()).collect()
    }

    fn level(self) -> Option<Level> {
        match self {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx512 => Level::new().as_avx512().map(Level::Avx512),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2 => Level::new().as_avx2().map(Level::Avx2),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => Level::new().as_neon().map(Level::Neon),
            Self::Baseline => Some(Level::baseline()),
            _ => None,
        }
    }
}

impl std::fmt::Display for InstructionSet {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Neon => "neon",
            Self::Baseline => "baseline",
        })
    }
}

/// The instructions and threads to work with. Clones share the threads.
///
/// The default is the fastest instruction set that the processor has, on the calling thread alone.
#[derive(Clone, Debug)]
pub struct Execution {
    instruction_set: InstructionSet,
    level: Level,
    /// One of its threads sleeps, unless the caller's does in its place.
    #[cfg(feature = "threads")]
    pool: Option<std::sync::Arc<rayon_core::ThreadPool>>,
}

impl Default for Execution {
    fn default() -> Self {
        Self {
            instruction_set: InstructionSet::available()[0],
            // Below AVX2 this still takes SSE4.2 where there is any, under the name `baseline`.
            level: Level::new(),
            #[cfg(feature = "threads")]
            pool: None,
        }
    }
}

impl Execution {
    /// Fails if the processor lacks these instructions.
    pub fn with_instruction_set(mut self, set: InstructionSet) -> Result<Self, SettingError> {
        self.level = set.level().ok_or_else(|| {
            let names: Vec<_> =
                InstructionSet::available().iter().map(|set| set.to_string()).collect();
            let expected = format!("one that this processor has: {}", names.join(", "));
            SettingError::new("instruction set", set, expected)
        })?;
        self.instruction_set = set;
        Ok(self)
    }

    /// Works on `threads` threads, from 1 to 256, the caller's among them.
    #[cfg(feature = "threads")]
    pub fn with_threads(mut self, threads: usize) -> Result<Self, SettingError> {
        let refuse = |expected: String| SettingError::new("thread count", threads, expected);
        self.pool = match threads {
            1 => None,
            2..=256 => {
                let builder = rayon_core::ThreadPoolBuilder::new()
                    .num_threads(threads)
                    .thread_name(|number| format!("fiesta-{number}"));
                Some(builder.build().map_err(|error| refuse(format!("fewer ({error})")))?.into())
            }
            _ => return Err(refuse("from 1 to 256".into())),
        };
        Ok(self)
    }

    /// The instructions in use.
    pub fn instruction_set(&self) -> InstructionSet {
        self.instruction_set
    }

    /// The number of threads in use.
    pub fn threads(&self) -> usize {
        #[cfg(feature = "threads")]
        if let Some(pool) = &self.pool {
            return pool.current_num_threads();
        }
        1
    }

    /// For the kernels. It is hidden because its type is another crate's, which may change.
    #[doc(hidden)]
    #[inline]
    pub fn level(&self) -> Level {
        self.level
    }

    /// Does two things at once, if there are threads for that. The thread that finishes first helps
    /// with what the other [shares](Self::share).
    pub fn both<A: Send, B: Send>(
        &self,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        #[cfg(feature = "threads")]
        if let Some(pool) = &self.pool {
            return pool.join(first, second);
        }
        (first(), second())
    }

    /// Calls `work` on every job, each thread with a worker of its own, and with no more threads
    /// than workers.
    pub fn share<W: Send, J>(
        &self,
        workers: &mut [W],
        jobs: impl Iterator<Item = J> + Send,
        work: impl Fn(&mut W, J) + Sync,
    ) {
        let jobs = Mutex::new(jobs);
        let next = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
        let drain = |worker: &mut W| {
            while let Some(job) = next() {
                work(worker, job);
            }
        };
        #[cfg(feature = "threads")]
        if let (Some(pool), [first, others @ ..]) = (&self.pool, &mut *workers)
            && !others.is_empty()
        {
            return pool.in_place_scope(|scope| {
                for worker in others.iter_mut().take(pool.current_num_threads() - 1) {
                    scope.spawn(|_| drain(worker));
                }
                drain(first);
            });
        }
        drain(&mut workers[0]);
    }
}
