//! The safetensors file: the length of a JSON header, the header, then the tensors' bytes.

use safetensors::{Dtype, SafeTensorError, tensor::TensorView};
use serde_json::Value;

use super::contents::{Tensor, metadata, tensors};
use crate::{Error, Model};

pub(super) fn file(model: &Model, outcome: &str) -> Result<Vec<u8>, Error> {
    // Only a tensor that does not fill its shape is refused, and `Model::new` allows none.
    let mut file = serialize(model, outcome).map_err(|_| Error::Malformed)?;
    sort_header(&mut file).ok_or(Error::Malformed)?;
    Ok(file)
}

fn serialize(model: &Model, outcome: &str) -> Result<Vec<u8>, SafeTensorError> {
    let tensors = tensors(model);
    let data = tensors.each_ref().map(Tensor::little_endian_bytes);
    let views = tensors.into_iter().zip(&data).map(|(Tensor { name, shape, .. }, bytes)| {
        TensorView::new(Dtype::F32, shape, bytes).map(|view| (name, view))
    });
    let views: Vec<_> = views.collect::<Result<_, _>>()?;
    safetensors::serialize(views, Some(metadata(model, outcome).into_iter().collect()))
}

/// The crate writes metadata in a hash map's order, which would make each export differ.
fn sort_header(file: &mut [u8]) -> Option<()> {
    let (length, rest) = file.split_first_chunk_mut()?;
    let header = rest.get_mut(..usize::try_from(u64::from_le_bytes(*length)).ok()?)?;
    let mut entries: Value = serde_json::from_slice(header).ok()?;
    entries.sort_all_objects();
    // The same entries take the same room, so the padding and the offsets stay right.
    serde_json::to_writer(header, &entries).ok()
}
