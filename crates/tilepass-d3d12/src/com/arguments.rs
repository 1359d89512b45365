//! Reading and writing through the caller's pointers. Null is caught here; the rest is the caller's promise.

use super::{ComResult, Unknown, invalid};
use crate::declarations::{BOOL, PCSTR, PCWSTR, WCHAR};
use std::ffi::{CStr, c_void};

pub unsafe fn required<'a, T>(pointer: *const T, what: &str) -> ComResult<&'a T> {
    pointer.as_ref().ok_or_else(|| invalid(format!("{what} is null")))
}

pub unsafe fn output<'a, T>(pointer: *mut T, what: &str) -> ComResult<&'a mut T> {
    pointer.as_mut().ok_or_else(|| invalid(format!("the pointer for {what} is null")))
}

/// Writes a result that the caller may not want.
pub unsafe fn give<T>(pointer: *mut T, value: T) {
    if !pointer.is_null() {
        pointer.write_unaligned(value);
    }
}

/// Sets an out-pointer to null, which is what a creation call leaves when it fails.
pub unsafe fn clear(out: *mut Unknown) {
    give(out, std::ptr::null_mut());
}

pub unsafe fn array<'a, T>(pointer: *const T, count: u32, what: &str) -> ComResult<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    if pointer.is_null() || !pointer.is_aligned() {
        return Err(invalid(format!("the pointer to {count} {what} is null or misaligned")));
    }
    Ok(std::slice::from_raw_parts(pointer, count as usize))
}

/// An array whose count D3D12 bounds. A count past the bound is refused before anything is read.
pub unsafe fn at_most<'a, T>(limit: u32, pointer: *const T, count: u32, what: &str) -> ComResult<&'a [T]> {
    if count > limit {
        return Err(invalid(format!("{count} {what} are more than the {limit} allowed")));
    }
    array(pointer, count, what)
}

/// Converts each element of an array.
pub fn each<T, U>(elements: &[T], convert: impl FnMut(&T) -> ComResult<U>) -> ComResult<Vec<U>> {
    elements.iter().map(convert).collect()
}

pub unsafe fn bytes<'a>(pointer: *const c_void, size: usize, what: &str) -> ComResult<&'a [u8]> {
    let size = u32::try_from(size).map_err(|_| invalid(format!("{what} cannot be {size} bytes long")))?;
    array(pointer.cast(), size, &format!("bytes of {what}"))
}

pub fn truth(value: BOOL) -> bool {
    value != 0
}

pub unsafe fn narrow_string(text: PCSTR, what: &str) -> ComResult<String> {
    required(text, what)?;
    Ok(CStr::from_ptr(text.cast()).to_string_lossy().into_owned())
}

/// The characters before the terminator.
pub unsafe fn wide_characters<'a>(text: PCWSTR, what: &str) -> ComResult<&'a [WCHAR]> {
    required(text, what)?;
    let length = (0..).take_while(|&index| *text.add(index) != 0).count();
    Ok(std::slice::from_raw_parts(text, length))
}

pub unsafe fn wide_string(text: PCWSTR, what: &str) -> ComResult<String> {
    Ok(decode_wide(wide_characters(text, what)?.iter().copied()))
}

/// Text up to its terminator, if it has one. What is not Unicode becomes U+FFFD.
pub fn decode_wide(characters: impl Iterator<Item = WCHAR>) -> String {
    let characters = characters.take_while(|&character| character != 0);
    #[cfg(windows)]
    let decoded = char::decode_utf16(characters).map(Result::ok);
    #[cfg(not(windows))]
    let decoded = characters.map(char::from_u32);
    decoded.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

pub fn decode_wide_bytes(bytes: &[u8]) -> String {
    decode_wide(bytes.as_chunks().0.iter().map(|character| WCHAR::from_ne_bytes(*character)))
}

pub fn decode_narrow_bytes(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}
