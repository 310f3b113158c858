//! What an import keeps of people for a short time, encrypted: its file, and the cells that it quotes.

use serde::Serialize;
use serde::de::DeserializeOwned;
use tributary_domain::denial::Denial;
use tributary_domain::ids::JobId;
use tributary_domain::time::TimeDelta;
use tributary_store::records::FilePiece;
use tributary_store::{At, Draft, keys};

use crate::{Cx, Error, Result};

/// Even if it does not compress, a piece this size fits an item once it is encoded.
const PIECE_BYTES: usize = 280_000;
/// For what a person looks at, and for an upload that they may import again.
pub(super) const A_DAY: TimeDelta = TimeDelta::days(1);

/// Returns how many pieces it took.
pub(super) async fn store_file(cx: &Cx, id: JobId, file: &[u8], lifetime: TimeDelta) -> Result<usize> {
    let expires_at = cx.now() + lifetime;
    for (number, piece) in file.chunks(PIECE_BYTES).enumerate() {
        let (mut draft, content) = (cx.draft(), cx.keyring().seal_bytes(piece)?);
        draft.put(keys::import_piece(cx.t, id, number), &FilePiece { content, expires_at })?;
        cx.commit(draft).await?;
    }
    Ok(file.len().div_ceil(PIECE_BYTES))
}

pub(super) async fn file(cx: &Cx, id: JobId) -> Result<Vec<u8>> {
    let (mut file, now) = (Vec::new(), cx.now());
    for number in 0.. {
        let piece = cx.table().get(keys::import_piece(cx.t, id, number)).await?;
        let Some(piece) = piece.filter(|piece| piece.expires_at > now) else { break };
        file.extend(cx.keyring().open_bytes(&piece.content)?);
    }
    if file.is_empty() {
        return Err(Denial::NotFound("The file, which is kept for a short time only, was").into());
    }
    Ok(file)
}

pub(super) fn note(cx: &Cx, draft: &mut Draft, at: At<FilePiece>, value: &impl Serialize) -> Result<()> {
    let content = cx.keyring().seal_bytes(&serde_json::to_vec(value).map_err(Error::fault)?)?;
    draft.put(at, &FilePiece { content, expires_at: draft.now() + A_DAY })
}

/// Nothing, once it has expired.
pub(super) fn read_note<T: DeserializeOwned + Default>(cx: &Cx, piece: FilePiece) -> Result<T> {
    if piece.expires_at <= cx.now() {
        return Ok(T::default());
    }
    serde_json::from_slice(&cx.keyring().open_bytes(&piece.content)?).map_err(Error::fault)
}
