use super::*;

pub const FRESH: BeginningAccess = BeginningAccess::Discard;
pub const LOAD: BeginningAccess = BeginningAccess::Preserve;
pub const CLEAR: BeginningAccess = BeginningAccess::Clear(ClearValue { color: RED, depth: 1.0, stencil: 0 });
pub const DROP: EndingAccess = EndingAccess::Discard;
pub const STORE: EndingAccess = EndingAccess::Preserve;

/// A surface of a pass. A depth-stencil texture that is listed twice is depth, then stencil.
pub type Use<'a> = (&'a Thing, BeginningAccess, EndingAccess);

/// What the next draw's pipeline must agree with.
#[derive(Clone, Debug, Default)]
pub(super) struct Bound {
    pub targets: Vec<Format>,
    pub depth: Format,
    pub samples: u32,
}

pub fn local(usage: LocalUsage, border: u32) -> (EndingAccess, BeginningAccess) {
    let border = [border; 2];
    (EndingAccess::PreserveLocal { usage, border }, BeginningAccess::PreserveLocal { usage, border })
}

impl Gpu {
    pub fn resolving(&mut self, from: &Thing, to: &Thing, preserve_source: bool) -> EndingAccess {
        self.transition(to, ResourceStates::RESOLVE_DEST);
        EndingAccess::Resolve(Resolve { preserve_source, ..Resolve::average(&from.resource, &to.resource) })
    }

    pub fn pass(&mut self, uses: &[Use], draws: &[Draw]) {
        self.pass_with(RenderPassFlags::empty(), uses, draws);
    }

    pub fn pass_with(&mut self, flags: RenderPassFlags, uses: &[Use], draws: &[Draw]) {
        let is_bound = |used: &&Use| !matches!(used.1, BeginningAccess::PreserveLocal { usage: LocalUsage::Srv, .. });
        self.prepare(&uses.iter().filter(is_bound).map(|used| used.0).collect::<Vec<_>>(), draws);
        let (planes, colors): (Vec<Use>, Vec<Use>) =
            uses.iter().cloned().partition(|used| used.0.resource.desc().format.is_depth());
        let target = |(thing, beginning, ending): Use| PassTarget { view: thing.target.unwrap(), beginning, ending };
        let depth = planes.first().cloned().map(|(thing, depth_beginning, depth_ending)| {
            let unused = (thing, BeginningAccess::NoAccess, EndingAccess::NoAccess);
            let (_, stencil_beginning, stencil_ending) = planes.get(1).cloned().unwrap_or(unused);
            PassDepthStencil {
                view: thing.target.unwrap(),
                depth_beginning,
                depth_ending,
                stencil_beginning,
                stencil_ending,
            }
        });
        self.list.begin_render_pass(&colors.into_iter().map(target).collect::<Vec<_>>(), depth.as_ref(), flags);
        draws.iter().for_each(|draw| self.draw(draw));
        self.list.end_render_pass();
    }

    /// Draws under `OMSetRenderTargets`.
    pub fn implicit_pass(&mut self, color: &Thing, depth: Option<&Thing>, draws: &[Draw]) {
        self.prepare(&[color].into_iter().chain(depth).collect::<Vec<_>>(), draws);
        self.list.set_render_targets(&[color.target.unwrap()], depth.and_then(|depth| depth.target));
        draws.iter().for_each(|draw| self.draw(draw));
    }

    fn prepare(&mut self, targets: &[&Thing], draws: &[Draw]) {
        self.bound = Bound::default();
        for target in targets {
            self.make_writable(target);
            let desc = target.resource.desc();
            self.bound.samples = desc.samples;
            if desc.format.is_depth() { self.bound.depth = desc.format } else { self.bound.targets.push(desc.format) }
        }
        for image in draws.iter().filter_map(|draw| draw.image) {
            self.transition(image, ResourceStates::PIXEL_SHADER_RESOURCE);
        }
    }

    /// A texture that is defined in `LEFT` only.
    pub fn half_drawn(&mut self, desc: ResourceDesc) -> Thing {
        let half = self.make("half", desc);
        self.pass(&[(&half, FRESH, STORE)], &[fill(LEFT)]);
        half
    }

    /// Draws on a cleared target, and reads that back.
    pub fn show(&mut self, draw: Draw) {
        let screen = self.make("screen", COLOR);
        self.pass(&[(&screen, CLEAR, STORE)], &[draw]);
        self.read_back(&screen);
    }
}
