//! Command signatures, and the draws and dispatches that `ExecuteIndirect` reads out of a buffer.

use std::sync::Arc;

use tilepass_raster::{IndexFormat, mesh_groups_fit};
use tilepass_texture::{Format, Span};

use super::draw::{BoundIndexBuffer, BoundVertexBuffer, DrawCall, DrawState};
use super::list::Command;
use crate::desc::{DispatchRaysDesc, GpuAddress, IndirectArgument, ShaderTableDesc};
use crate::identity::Object;
use crate::limits;
use crate::objects::{AddressSpace, BufferRange, RootArgument, RootArguments};

pub(crate) struct CommandSignatureData {
    pub object: Object,
    pub stride: u32,
    /// All but the last argument.
    pub settings: Vec<IndirectArgument>,
    pub work: IndirectArgument,
}

impl CommandSignatureData {
    /// The bytes of one command, without padding.
    pub fn bytes(&self) -> u64 {
        self.settings.iter().chain([&self.work]).map(|argument| argument.bytes()).sum()
    }

    /// Applies the settings of one command, given with its number. With no command they are zeroed, as
    /// `ExecuteIndirect` leaves them.
    pub fn apply(
        &self,
        addresses: &AddressSpace,
        command: Option<(u32, Span)>,
        mut state: Option<&mut Arc<DrawState>>,
        arguments: &mut Arc<RootArguments>,
    ) {
        let mut start = 0;
        for &setting in &self.settings {
            let word = |index: usize| command.and_then(|(_, bytes)| bytes.try_load(start + 4 * index)).unwrap_or(0u32);
            let buffer = |size| addresses.find(GpuAddress::from(word(1)) << 32 | u64::from(word(0)), size);
            match (setting, &mut state) {
                (IndirectArgument::VertexBufferView { slot }, Some(state)) => {
                    let buffer = buffer(word(2).into()).map(|bytes| BoundVertexBuffer { bytes, stride: word(3) });
                    Arc::make_mut(state).set_vertex_buffer(slot as usize, buffer);
                }
                (IndirectArgument::IndexBufferView, Some(state)) => {
                    let format = if word(3) == Format::R16Uint as u32 { IndexFormat::U16 } else { IndexFormat::U32 };
                    Arc::make_mut(state).index_buffer =
                        buffer(word(2).into()).map(|bytes| BoundIndexBuffer { bytes, format });
                }
                (IndirectArgument::Constants { parameter, first, count }, _) => {
                    let words: Vec<u32> = (0..count as usize).map(word).collect();
                    Arc::make_mut(arguments).set_constants(parameter, first, &words);
                }
                (IndirectArgument::IncrementingConstant { parameter, word }, _) => {
                    Arc::make_mut(arguments).set_constants(parameter, word, &[command.map_or(0, |(number, _)| number)]);
                }
                (view, _) => {
                    if let Some(parameter) = view.root_parameter() {
                        Arc::make_mut(arguments).set(parameter, RootArgument::View(buffer(u64::MAX)));
                    }
                }
            }
            start += setting.bytes() as usize;
        }
    }
}

#[derive(Clone)]
pub(crate) struct IndirectCommand {
    pub signature: Arc<CommandSignatureData>,
    /// A draw or dispatch of nothing, with the state that each command starts from.
    pub template: Command,
    /// Room for `max_count` commands.
    pub arguments: BufferRange,
    pub max_count: u32,
    pub count: Option<BufferRange>,
}

impl IndirectCommand {
    /// How many commands run. Earlier work that writes the buffers must have finished.
    pub fn count(&self) -> u32 {
        let count = self.count.as_ref().and_then(|count| count.region().span().try_load(0));
        count.map_or(self.max_count, |count: u32| count.min(self.max_count))
    }

    /// The draws or dispatches that the buffers hold now.
    pub fn expand<'a>(&'a self, addresses: &'a AddressSpace) -> impl Iterator<Item = Command> + 'a {
        let region = self.arguments.region();
        let signature = &*self.signature;
        let bytes = signature.bytes() as usize;
        (0..self.count() as usize).filter_map(move |index| {
            let command = region.span().try_slice(index * signature.stride as usize, bytes)?;
            let work = |index: usize| command.load::<u32>(bytes - signature.work.bytes() as usize + 4 * index);
            let mut expanded = self.template.clone();
            let numbered = Some((index as u32, command));
            match &mut expanded {
                Command::Draw(draw) if signature.work == IndirectArgument::DispatchMesh => {
                    signature.apply(addresses, numbered, None, &mut draw.arguments);
                    draw.call.groups = Some([0, 1, 2].map(work)).filter(|&groups| mesh_groups_fit(groups))?;
                }
                Command::DispatchRays(rays) => {
                    signature.apply(addresses, numbered, None, &mut rays.arguments);
                    let wide = |index: usize| u64::from(work(2 * index + 1)) << 32 | u64::from(work(2 * index));
                    let [generation, miss, hit_groups, callable] = [0, 2, 5, 8].map(|first| ShaderTableDesc {
                        address: wide(first),
                        size: wide(first + 1),
                        stride: wide(first + 2),
                    });
                    rays.describe(
                        DispatchRaysDesc { generation, miss, hit_groups, callable, size: [22, 23, 24].map(work) },
                        addresses,
                    );
                }
                Command::Draw(draw) => {
                    signature.apply(addresses, numbered, Some(&mut draw.state), &mut draw.arguments);
                    let indexed = draw.call.indexed;
                    let (base_vertex, first_instance) = if indexed { (work(3) as i32, work(4)) } else { (0, work(3)) };
                    let count = work(0);
                    let instances = work(1);
                    let first = work(2);
                    draw.call =
                        DrawCall { indexed, first, count, base_vertex, first_instance, instances, groups: [0; 3] };
                }
                Command::Dispatch(dispatch) => {
                    signature.apply(addresses, numbered, None, &mut dispatch.arguments);
                    dispatch.groups = [0, 1, 2].map(work);
                    if dispatch.groups.iter().any(|&groups| groups > limits::DISPATCH_GROUPS) {
                        return None;
                    }
                }
                _ => return None,
            }
            Some(expanded)
        })
    }
}
