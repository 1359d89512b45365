//! Frames on Windows: from a module's PDB, else from its own debug information, else as the module and an offset.

use std::collections::BTreeMap;
use std::env;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use findshlibs::{Avma, IterationControl, Segment, SharedLibrary, SharedLibraryId, TargetSharedLibrary};
use pdb_addr2line::pdb::PDB;
use pdb_addr2line::{Context, ContextPdbData, TypeFormatterFlags};
use tilepass_report::Frame;

use super::{StackEntry, frames_in_image, without_parameters};

const OUR_DLLS: [&str; 3] = ["d3d12.dll", "dxgi.dll", "dxcore.dll"];

type PdbLines = Context<'static, 'static>;

/// A loaded program or DLL.
struct LoadedModule {
    path: PathBuf,
    base: usize,
    /// Where the linker wrote its PDB, and the GUID that they share.
    pdb: Option<(PathBuf, [u8; 16])>,
}

/// Code that is in no module, such as a JIT's, has no frame. Nor has that of Windows or Wine.
pub(super) fn look_up(address: usize) -> StackEntry {
    let Some(module) = LoadedModule::holding(address) else { return StackEntry::Frames(Vec::new()) };
    let name = module.path.file_name().unwrap_or_default().to_string_lossy();
    if OUR_DLLS.iter().any(|ours| name.eq_ignore_ascii_case(ours)) {
        return StackEntry::Ours;
    }
    if module.is_of_the_system() {
        return StackEntry::Frames(Vec::new());
    }
    let offset = address - module.base;
    let in_image =
        || Some(frames_in_image(address)).filter(|frames| frames.iter().any(|frame| frame.function.is_some()));
    let by_offset = || vec![Frame::new(Some(format!("{name}+{offset:#x}")), None, None)];
    // A return address lies just past its call.
    StackEntry::Frames(module.frames_in_pdb(offset as u32 - 1).or_else(in_image).unwrap_or_else(by_offset))
}

impl LoadedModule {
    fn holding(address: usize) -> Option<LoadedModule> {
        let mut found = None;
        TargetSharedLibrary::each(|library| {
            if !library.segments().any(|segment| segment.contains_avma(library, Avma(address))) {
                return IterationControl::Continue;
            }
            let pdb = match (library.debug_name(), library.debug_id()) {
                (Some(path), Some(SharedLibraryId::PdbSignature(guid, _))) => Some((path.into(), guid)),
                _ => None,
            };
            found = Some(LoadedModule { path: library.name().into(), base: library.virtual_memory_bias().0, pdb });
            IterationControl::Break
        });
        found
    }

    fn is_of_the_system(&self) -> bool {
        let windows = env::var("SystemRoot").unwrap_or(r"C:\Windows".to_owned()).to_lowercase();
        let path = self.path.to_string_lossy().to_lowercase();
        ["system32", "winsxs"].iter().any(|folder| path.starts_with(&format!(r"{windows}\{folder}\")))
    }

    fn frames_in_pdb(&self, offset: u32) -> Option<Vec<Frame>> {
        static OPENED: Mutex<BTreeMap<[u8; 16], Option<PdbLines>>> = Mutex::new(BTreeMap::new());
        let (recorded, guid) = self.pdb.as_ref()?;
        let beside = self.path.with_file_name(recorded.file_name()?);
        let mut opened = OPENED.lock().unwrap_or_else(PoisonError::into_inner);
        let lines = opened.entry(*guid).or_insert_with(|| open_pdb(&beside, guid).or_else(|| open_pdb(recorded, guid)));
        let found = lines.as_ref()?.find_frames(offset).ok()??;
        let frames = found.frames.into_iter().map(|frame| {
            let function = frame.function.as_deref().map(|function| without_parameters(function).to_owned());
            Frame::new(function, frame.file.map(String::from), frame.line.filter(|&line| line != 0))
        });
        Some(frames.collect())
    }
}

/// It stays open for as long as the process runs.
fn open_pdb(path: &Path, guid: &[u8; 16]) -> Option<PdbLines> {
    let mut pdb = PDB::open(File::open(path).ok()?).ok()?;
    // One from another build would give wrong lines.
    if pdb.pdb_information().ok()?.guid.to_bytes_le() != *guid {
        return None;
    }
    let data = Box::leak(Box::new(ContextPdbData::try_from_pdb(pdb).ok()?));
    data.make_context_with_formatter_flags(TypeFormatterFlags::default() | TypeFormatterFlags::NO_ARGUMENTS).ok()
}
