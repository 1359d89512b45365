//! The threads that share a renderer's work. The calling thread is one of them.

use std::sync::OnceLock;
use std::thread::{self, JoinHandle};

use rayon_core::{ThreadPool, ThreadPoolBuilder};
use tilepass_lanes::FloatMode;

/// Kernels keep many SIMD values on the stack, above all when they are built without optimisation.
const STACK_BYTES: usize = 8 << 20;

pub struct Workers {
    count: usize,
    /// A child that this process forks has none of its threads.
    process: u32,
    /// Started by the first job that can use them. `None` if the system refused.
    others: OnceLock<Option<(ThreadPool, Vec<JoinHandle<()>>)>>,
}

impl Workers {
    pub fn new(count: usize) -> Self {
        Self { count: count.max(1), process: std::process::id(), others: OnceLock::new() }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Calls `work` once for each state, at the same time as far as there are threads.
    pub fn run<T: Send>(&self, states: &mut [T], work: impl Fn(&mut T) + Sync) {
        let work = &|state: &mut T| {
            let _mode = FloatMode::flush_denormals();
            work(state);
        };
        let can_share = states.len() > 1 && self.process == std::process::id();
        let others = if can_share { self.others.get_or_init(|| start(self.count - 1)).as_ref() } else { None };
        match (others, states) {
            (Some((pool, _)), [first, rest @ ..]) => pool.in_place_scope(|scope| {
                rest.iter_mut().for_each(|state| scope.spawn(move |_| work(state)));
                work(first);
            }),
            (_, states) => states.iter_mut().for_each(work),
        }
    }
}

fn start(count: usize) -> Option<(ThreadPool, Vec<JoinHandle<()>>)> {
    let mut threads = Vec::new();
    let builder = ThreadPoolBuilder::new().num_threads(count.max(1)).spawn_handler(|worker| {
        let builder = thread::Builder::new().name("tilepass worker".into()).stack_size(STACK_BYTES);
        threads.push(builder.spawn(|| worker.run())?);
        Ok(())
    });
    let pool = builder.build().ok()?;
    Some((pool, threads))
}

/// No thread outlives its device, so that the library can be unloaded.
impl Drop for Workers {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            std::mem::forget(self.others.take());
        } else if let Some((pool, threads)) = self.others.take().flatten() {
            drop(pool);
            threads.into_iter().for_each(|thread| drop(thread.join()));
        }
    }
}
