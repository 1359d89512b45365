//! Shares the work of chains, dispatches, clears, copies and resolves among the workers.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;
use tilepass_lanes::Level;
use tilepass_shader::{Executor, Hung, Overrun, RayPipeline, Threads};
use tilepass_texture::{ReadSet, Rect, Surface};

use crate::geometry::{Chunk, GeometryStages, GeometryWorker, Job, Jobs};
use crate::prepare::{
    DispatchContext, Grid, LARGEST_AREA, MeshLaunch, PreparedChain, PreparedDispatch, PreparedDraw, PreparedWork,
    ScreenMapping,
};
use crate::read_log::{ReadLog, WorkHandle};
use crate::tile::{ChainProgress, Scene, Tile};
use crate::workers::Workers;
use crate::{Attachment, Chain, ChainOutcome, Dispatch, Load, Observer, RayDispatch, ResolveOperation};

/// Below this much work, counted in pixels that are only moved, waking another worker costs more than it saves.
const WORTH_SHARING: u64 = 1 << 14;
/// Of one draw, over all its instances.
const MOST_VERTICES: u64 = 1 << 28;
/// Of one dispatch.
const MOST_THREADS: u64 = 1 << 30;
/// Of one draw's amplification shader, whose payloads are all kept until its meshes are binned.
const MOST_PAYLOAD_BYTES: u64 = 1 << 31;
/// Rows that a worker takes at a time from a clear, a copy or a resolve: whole blocks of marks.
const BAND_ROWS: u32 = 32;

/// How a renderer works. Only `instruction_limit` can change a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Config {
    pub threads: usize,
    pub level: Level,
    /// What a tile's attachments may take up, unless the smallest tile needs more.
    pub tile_bytes: usize,
    /// When the bins hold this much, they are drawn and the tiles are spilled to memory.
    pub bin_bytes: usize,
    /// Operations that one batch of a shader may run.
    pub instruction_limit: u64,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            level: Level::best(),
            tile_bytes: 384 << 10,
            bin_bytes: 32 << 20,
            instruction_limit: tilepass_shader::limits::DEFAULT_INSTRUCTION_LIMIT,
        }
    }
}

pub struct Renderer {
    config: Config,
    threads: Workers,
    workers: Vec<Worker>,
    /// Chunks whose memory can be used again.
    spare_chunks: Vec<Chunk>,
}

/// Aligned so that two workers share no cache line.
#[repr(align(128))]
struct Worker {
    executor: Executor,
    log: ReadLog,
    geometry: GeometryWorker,
    tile: Tile,
}

/// What the workers share while they run geometry jobs.
struct Binning<'a> {
    jobs: Jobs<'a>,
    chunks: Vec<Chunk>,
    bytes: usize,
    spare: Vec<Chunk>,
}

impl Renderer {
    pub fn new(config: Config) -> Self {
        Self { config, threads: Workers::new(config.threads), workers: Vec::new(), spare_chunks: Vec::new() }
    }

    pub fn render(&mut self, chain: &Chain, observer: Option<&dyn Observer>) -> Result<ChainOutcome, Hung> {
        let prepared_chain = &PreparedChain::new(chain, observer, self.config.instruction_limit);
        let mut items = prepared_chain.items();
        self.launch_meshes(&mut items)?;
        items.iter().enumerate().try_for_each(|(work, (_, item))| match item {
            PreparedWork::Draw(PreparedDraw { draw, launches: Some(launches), .. }) => {
                let threads = draw.shaders.vertex.shader().reflection().thread_group.iter().product::<u32>();
                admit(work, launches.groups.saturating_mul(threads.into()), "threads", MOST_THREADS)
            }
            PreparedWork::Draw(PreparedDraw { draw, .. }) => {
                admit(work, u64::from(draw.range.count) * u64::from(draw.range.instances), "vertices", MOST_VERTICES)
            }
            PreparedWork::Dispatch(dispatch, _) => {
                admit(work, dispatch.thread_count(), "threads", MOST_THREADS).map(|()| dispatch.count_threads())
            }
        })?;
        let is_filled = |attachment: &Attachment| matches!(attachment.load, Load::Fill(_));
        let grid = match area_of(chain, &items) {
            area if items.is_empty() && chain.attachments.iter().all(is_filled) => Grid::of_bands(area),
            area => Grid::new(area, Tile::bytes_per_pixel(chain), self.config.tile_bytes),
        };
        let slices = chain.attachments.iter().map(|attachment| attachment.slices.len()).max().unwrap_or(1) as u64;
        let tiles = grid.tiles_of(grid.area);
        let pixel_cost = if items.is_empty() { 1 } else { 4 };
        let progress = ChainProgress::new(chain);
        let jobs = Jobs::new(&items);
        let job_count = jobs.estimate();
        let mut binning = Binning { jobs, chunks: Vec::new(), bytes: 0, spare: std::mem::take(&mut self.spare_chunks) };
        loop {
            binning = self.bin(binning, job_count, &items, &grid)?;
            let is_last = binning.jobs.is_done();
            let scene =
                Scene { prepared_chain, items: &items, grid, chunks: &binning.chunks, progress: &progress, is_last };
            self.share(tiles.area() * slices, grid.area.area() * slices * pixel_cost, |worker, task| {
                let slice = task / tiles.area();
                let row = task % tiles.area() / u64::from(tiles.width());
                let column = task % u64::from(tiles.width());
                let position = [tiles.left + column as u32, tiles.top + row as u32];
                worker.tile.render(&scene, position, slice as u32, &mut worker.executor, &mut worker.log)
            })?;
            binning.spare.append(&mut binning.chunks);
            binning.bytes = 0;
            if is_last {
                break;
            }
        }
        self.spare_chunks = binning.spare;
        Ok(ChainOutcome { reads: self.take_reads(), load_needed: progress.loads_needed() })
    }

    /// Runs the amplification shaders first, so that the groups which they launch can be shared like any primitives.
    fn launch_meshes(&mut self, items: &mut [(usize, PreparedWork)]) -> Result<(), Hung> {
        let mut tasks = Vec::new();
        let mut all_threads = 0;
        for (work, (_, item)) in items.iter_mut().enumerate() {
            let PreparedWork::Draw(PreparedDraw { draw, launches, .. }) = item else { continue };
            if draw.pipeline.mesh().is_none() {
                continue;
            }
            let launches = launches.insert(Box::default());
            let Some(shader) = &draw.shaders.amplification else {
                launches.push(MeshLaunch { groups: draw.groups, payload: Box::default() });
                continue;
            };
            let reflection = shader.shader().reflection();
            let groups = draw.groups.into_iter().map(u64::from).product::<u64>();
            let payload_bytes = reflection.mesh.as_ref().map_or(0, |mesh| u64::from(mesh.payload_bytes));
            admit(work, groups * payload_bytes, "bytes of payloads", MOST_PAYLOAD_BYTES)?;
            let threads = u64::from(reflection.thread_group.iter().product::<u32>());
            let part = 2048u64.div_ceil(threads);
            tasks.extend(
                (0..groups)
                    .step_by(part as usize)
                    .map(|first| (work, first..groups.min(first + part), OnceLock::new())),
            );
            all_threads += groups * threads;
        }
        if !tasks.is_empty() {
            self.share(tasks.len() as u64, all_threads * 4, |worker, task| {
                let (work, groups, launched) = &tasks[task as usize];
                if let (_, PreparedWork::Draw(prepared)) = &items[*work]
                    && let Some(shader) = &prepared.draw.shaders.amplification
                {
                    let mut stages = GeometryStages { prepared, executor: &mut worker.executor, log: &mut worker.log };
                    _ = launched.set(stages.amplify(shader, groups.clone())?);
                }
                Ok(())
            })?;
        }
        for (work, _, launched) in tasks {
            if let (_, PreparedWork::Draw(PreparedDraw { launches: Some(launches), .. })) = &mut items[work] {
                launched.into_inner().into_iter().flatten().for_each(|launch| launches.push(launch));
            }
        }
        Ok(())
    }

    /// Runs geometry jobs until they end or the bins are full.
    fn bin<'a>(
        &mut self,
        binning: Binning<'a>,
        job_count: u64,
        items: &[(usize, PreparedWork)],
        grid: &Grid,
    ) -> Result<Binning<'a>, Hung> {
        let level = self.config.level;
        let shared = Mutex::new(binning);
        let hung = OnceLock::new();
        let budget = self.config.bin_bytes.max(1);
        self.on_workers(job_count, |worker| {
            let mut shared_now = shared.lock();
            while shared_now.bytes < budget
                && hung.get().is_none()
                && let Some(job) = shared_now.jobs.next()
            {
                let mut chunk = shared_now.spare.pop().unwrap_or_default();
                drop(shared_now);
                if let Err(error) = worker.run_job(&job, items, &mut chunk) {
                    _ = hung.set(error);
                }
                chunk.bin(level, grid);
                shared_now = shared.lock();
                shared_now.bytes += chunk.bytes();
                shared_now.chunks.push(chunk);
            }
        });
        let mut binning = shared.into_inner();
        binning.chunks.sort_unstable_by_key(|chunk| chunk.sequence);
        for streamed in binning.chunks.iter().flat_map(|chunk| &chunk.streamed) {
            if let (_, PreparedWork::Draw(prepared)) = &items[streamed.work] {
                streamed.write(prepared);
            }
        }
        hung.into_inner().map_or(Ok(binning), Err)
    }

    /// Runs a dispatch outside any chain, and returns its undefined reads. To the observer it is work number 0.
    pub fn dispatch(&mut self, dispatch: &Dispatch, observer: Option<&dyn Observer>) -> Result<ReadSet, Hung> {
        let long_batches = &AtomicU64::new(0);
        let launch = PreparedDispatch { dispatch, context: self.lone_context(observer, long_batches) };
        let groups = dispatch.group_count();
        let size = u64::from(dispatch.group_size().iter().product::<u32>().max(1));
        // A thread's cost is unknown, so even a small dispatch is cut into a few parts for each worker.
        let part = (4096 / size).min(groups.div_ceil(4 * self.threads.count() as u64)).max(256u64.div_ceil(size));
        admit(0, dispatch.thread_count(), "threads", MOST_THREADS)?;
        dispatch.count_threads();
        self.share(groups.div_ceil(part), groups.saturating_mul(size * 16), |worker, task| {
            let threads = Threads::Groups(task * part..groups.min((task + 1) * part));
            launch.run(&mut worker.executor, threads, None, &mut worker.log)
        })?;
        Ok(self.take_reads().pop().map(|(_, reads)| reads).unwrap_or_default())
    }

    /// The same for rays.
    pub fn dispatch_rays(
        &mut self,
        RayDispatch { pipeline, size }: &RayDispatch,
        observer: Option<&dyn Observer>,
    ) -> Result<ReadSet, Hung> {
        let long_batches = &AtomicU64::new(0);
        let context = self.lone_context(observer, long_batches);
        let threads = size.iter().map(|&side| u64::from(side)).fold(1, u64::saturating_mul);
        admit(0, threads, "threads", MOST_THREADS)?;
        let batches = RayPipeline::batches(*size);
        let part = batches.div_ceil(8 * self.threads.count() as u64).clamp(1, 8);
        self.share(batches.div_ceil(part), threads * 64, |worker, task| {
            context.run(&mut worker.executor, true, None, &mut worker.log, |executor, environment, report| {
                executor.dispatch_rays(
                    pipeline,
                    *size,
                    task * part..batches.min((task + 1) * part),
                    environment,
                    report,
                )
            })
        })?;
        Ok(self.take_reads().pop().map(|(_, reads)| reads).unwrap_or_default())
    }

    fn lone_context<'a>(&self, observer: Option<&'a dyn Observer>, long_batches: &'a AtomicU64) -> DispatchContext<'a> {
        DispatchContext {
            handle: WorkHandle { observer, pass: 0, work: 0 },
            instruction_limit: self.config.instruction_limit,
            long_batches,
        }
    }

    /// Resolves from memory. Marks go along.
    pub fn resolve(&mut self, source: &Surface, resolve: &ResolveOperation) {
        let level = self.config.level;
        self.in_bands(resolve.rect.intersection(source.rect()), |band| resolve.run(level, source, band));
    }

    /// Calls `work` on bands of rows that make up `rect`, on all workers.
    pub fn in_bands(&mut self, rect: Rect, work: impl Fn(Rect) + Sync) {
        let first = rect.top / BAND_ROWS;
        let end = rect.bottom.div_ceil(BAND_ROWS);
        // Moving a pixel costs far less than shading it.
        _ = self.share(end.saturating_sub(first).into(), rect.area() / 16, |_, band| {
            let top = (first + band as u32) * BAND_ROWS;
            work(rect.intersection(Rect { top, bottom: top + BAND_ROWS, ..rect }));
            Ok(())
        });
    }

    fn take_reads(&mut self) -> Vec<(usize, ReadSet)> {
        ReadLog::merge(self.workers.iter_mut().map(|worker| &mut worker.log))
    }

    /// Runs tasks `0..count` in about that order, until one hangs. `size` is all their work, as in [`WORTH_SHARING`].
    fn share(
        &mut self,
        count: u64,
        size: u64,
        task: impl Fn(&mut Worker, u64) -> Result<(), Hung> + Sync,
    ) -> Result<(), Hung> {
        let next = AtomicU64::new(0);
        let hung = OnceLock::new();
        self.on_workers(count.min(size.div_ceil(WORTH_SHARING)), |worker| {
            let tasks = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            if let Err(error) = tasks
                .take_while(|&index| index < count && hung.get().is_none())
                .try_for_each(|index| task(worker, index))
            {
                _ = hung.set(error);
            }
        });
        hung.into_inner().map_or(Ok(()), Err)
    }

    fn on_workers(&mut self, wanted: u64, work: impl Fn(&mut Worker) + Sync) {
        let count = wanted.clamp(1, self.threads.count() as u64) as usize;
        while self.workers.len() < count {
            self.workers.push(Worker::new(self.config.level));
        }
        self.threads.run(&mut self.workers[..count], work);
    }
}

impl Worker {
    fn new(level: Level) -> Self {
        Self {
            executor: Executor::new(level),
            log: ReadLog::default(),
            geometry: GeometryWorker::new(level),
            tile: Tile::new(level),
        }
    }

    fn run_job(&mut self, job: &Job, items: &[(usize, PreparedWork)], chunk: &mut Chunk) -> Result<(), Hung> {
        chunk.reset(job);
        for span in &job.spans {
            if let (_, PreparedWork::Draw(prepared)) = &items[span.work] {
                self.geometry.run(
                    GeometryStages { prepared, executor: &mut self.executor, log: &mut self.log },
                    span,
                    chunk,
                )?;
            }
        }
        Ok(())
    }
}

/// Work that would keep a GPU busy until it is reset counts as hung before it starts.
fn admit(work: usize, count: u64, what: &'static str, limit: u64) -> Result<(), Hung> {
    if count > limit { Err(Hung { overrun: Overrun::Invocations { count, what, limit }, work }) } else { Ok(()) }
}

/// The pixels of all attachments, and those that work with no attachment reaches.
fn area_of(chain: &Chain, items: &[(usize, PreparedWork)]) -> Rect {
    let reach = |(_, item): &(usize, PreparedWork)| match item {
        PreparedWork::Draw(prepared) if prepared.area == LARGEST_AREA => {
            let viewports = 0..prepared.draw.state.viewports.len();
            viewports
                .map(|index| ScreenMapping::new(prepared.draw, prepared.area, index).scissor)
                .fold(Rect::default(), Rect::union)
        }
        PreparedWork::Draw(_) => Rect::default(),
        PreparedWork::Dispatch(dispatch, [x, y]) => {
            let [width, height] = [0, 1].map(|axis| dispatch.groups[axis].saturating_mul(dispatch.group_size()[axis]));
            Rect::at(*x, *y, width, height).intersection(LARGEST_AREA)
        }
    };
    chain
        .attachments
        .iter()
        .map(|attachment| attachment.rect())
        .chain(items.iter().map(reach))
        .fold(Rect::default(), Rect::union)
}
