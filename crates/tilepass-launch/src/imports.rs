//! Puts our DLLs at the head of a new process's imports, so that the loader takes them before any other.

use std::io::{Error, Result};
use std::os::windows::ffi::OsStrExt;
use std::path::Path;

use windows_sys::Win32::Storage::FileSystem::GetShortPathNameW;
use windows_sys::Win32::System::Diagnostics::Debug::{
    IMAGE_DATA_DIRECTORY, IMAGE_DIRECTORY_ENTRY_BOUND_IMPORT, IMAGE_DIRECTORY_ENTRY_IMPORT, IMAGE_NT_HEADERS64,
    IMAGE_NT_OPTIONAL_HDR64_MAGIC,
};
use windows_sys::Win32::System::SystemInformation::IMAGE_FILE_MACHINE_AMD64;
use windows_sys::Win32::System::SystemServices::IMAGE_DOS_HEADER;

use crate::process::NewProcess;

/// Each with one of its exports, since the loader passes over a DLL from which nothing is imported.
pub const DLLS: [(&str, &str); 4] = [
    ("tilepass_launch.dll", "tilepass_launch"),
    ("d3d12.dll", "D3D12CreateDevice"),
    ("dxgi.dll", "CreateDXGIFactory"),
    ("dxcore.dll", "DXCoreCreateAdapterFactory"),
];

/// `IMAGE_IMPORT_DESCRIPTOR`: the table of names, two words that only bound imports use, the DLL's name, and the table
/// of addresses. All are offsets from the image.
type ImportDescriptor = [u32; 5];
const DLL_NAME: usize = 3;
/// An offset from the image is positive in 32 bits.
const REACH: usize = 1 << 31;

/// Our DLLs are in `folder`.
pub fn preload(process: NewProcess, folder: &Path) -> Result<()> {
    let base = process.image_base()?;
    // SAFETY: the headers hold only numbers.
    let (headers_at, mut headers) = unsafe {
        let at = base.wrapping_add(process.read::<IMAGE_DOS_HEADER>(base)?.e_lfanew as usize);
        (at, process.read::<IMAGE_NT_HEADERS64>(at)?)
    };
    if headers.FileHeader.Machine != IMAGE_FILE_MACHINE_AMD64 || { headers.OptionalHeader.Magic }
        != IMAGE_NT_OPTIONAL_HDR64_MAGIC
    {
        return Err(Error::other("it is not a program for x86-64"));
    }
    let mut directories = headers.OptionalHeader.DataDirectory;
    let own = own_imports(process, base, directories[usize::from(IMAGE_DIRECTORY_ENTRY_IMPORT)])?;

    let folder = in_ascii(folder)?;
    let size = import_section(0, &folder, &own).len();
    let address = process.allocate(base + headers.OptionalHeader.SizeOfImage as usize..base + REACH, size)?;
    let offset = (address - base) as u32;
    process.write(address, import_section(offset, &folder, &own).as_slice())?;

    let listed = (DLLS.len() + own.len() + 1) * size_of::<ImportDescriptor>();
    directories[usize::from(IMAGE_DIRECTORY_ENTRY_IMPORT)] =
        IMAGE_DATA_DIRECTORY { VirtualAddress: offset, Size: listed as u32 };
    // Imports that were bound ahead of time would be taken in place of the list.
    directories[usize::from(IMAGE_DIRECTORY_ENTRY_BOUND_IMPORT)] = IMAGE_DATA_DIRECTORY::default();
    headers.OptionalHeader.DataDirectory = directories;
    process.write(headers_at, &headers)
}

fn own_imports(process: NewProcess, base: usize, directory: IMAGE_DATA_DIRECTORY) -> Result<Vec<ImportDescriptor>> {
    let mut descriptors = Vec::new();
    if directory.VirtualAddress == 0 {
        return Ok(descriptors);
    }
    for address in (base + directory.VirtualAddress as usize..).step_by(size_of::<ImportDescriptor>()) {
        // SAFETY: it holds only numbers.
        let descriptor: ImportDescriptor = unsafe { process.read(address)? };
        if descriptor[DLL_NAME] == 0 {
            break;
        }
        descriptors.push(descriptor);
    }
    Ok(descriptors)
}

/// The descriptors of our DLLs and of the program's `own`, then the names and tables of ours, to lie at `offset`.
fn import_section(offset: u32, folder: &str, own: &[ImportDescriptor]) -> Vec<u8> {
    let mut section = vec![0; (DLLS.len() + own.len() + 1) * size_of::<ImportDescriptor>()];
    let mut append = |bytes: &[u8]| {
        section.resize(section.len().next_multiple_of(8), 0);
        let at = offset + section.len() as u32;
        section.extend(bytes);
        at
    };
    let ours = DLLS.map(|(dll, export)| {
        // A hint of two bytes comes before the name.
        let function = append(format!("\0\0{export}\0").as_bytes());
        let table = [u64::from(function), 0].map(u64::to_le_bytes);
        let names = append(table.as_flattened());
        let addresses = append(table.as_flattened());
        [names, 0, 0, append(format!("{folder}\\{dll}\0").as_bytes()), addresses]
    });
    let list: Vec<u8> = ours.iter().chain(own).flatten().flat_map(|word| word.to_le_bytes()).collect();
    section[..list.len()].copy_from_slice(&list);
    section
}

/// The name of an imported DLL is not Unicode. A short path usually is ASCII.
fn in_ascii(folder: &Path) -> Result<String> {
    if let Some(plain) = folder.to_str().filter(|folder| folder.is_ascii()) {
        return Ok(plain.to_owned());
    }
    let long: Vec<u16> = folder.as_os_str().encode_wide().chain([0]).collect();
    let mut short = [0; 260];
    // SAFETY: the first string ends in a zero, and the length is the second's.
    let len = unsafe { GetShortPathNameW(long.as_ptr(), short.as_mut_ptr(), short.len() as u32) };
    let short = short.get(..len as usize).map(String::from_utf16_lossy);
    let why = || Error::other(format!("move tilepass out of {}, to a folder whose path is ASCII", folder.display()));
    short.filter(|short| !short.is_empty() && short.is_ascii()).ok_or_else(why)
}
