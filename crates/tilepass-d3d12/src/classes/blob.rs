//! `ID3DBlob`: bytes that we hand to the program.

use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;

pub struct Blob(Vec<u8>);

chains!(Blob: ID3D10Blob_Vtbl);

impl ComClass for Blob {}

impl Blob {
    pub unsafe fn give(bytes: Vec<u8>, out: *mut Unknown) -> ComResult {
        output(out, "the blob")?;
        Com::create(Blob(bytes)).query(&IID_ID3D10Blob, out)
    }
}

impl ID3D10Blob for Com<Blob> {
    unsafe fn GetBufferPointer(&self) -> ComResult<Unknown> {
        Ok(self.0.as_ptr().cast_mut().cast())
    }

    unsafe fn GetBufferSize(&self) -> ComResult<usize> {
        Ok(self.0.len())
    }
}
