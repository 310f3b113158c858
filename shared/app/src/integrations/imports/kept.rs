//! What an import keeps of people for a short time, encrypted: its file, and the cells that it quotes.

use serde::Serialize;
use serde::de::DeserializeOwned;
use tributary_domain::denial::Denial;
use tributary_domain::ids::JobId;
use tributary_domain::time::{TimeDelta, Timestamp};
use tributary_store::records::FilePiece;
use tributary_store::{At, Draft, keys};

use crate::affiliates::erasure::{self, IMPORTED_CELLS};
use crate::{Cx, Error, Result};

/// Even if it does not compress, a piece this size fits an item once it is encoded.
const PIECE_BYTES: usize = 280_000;
pub(super) const UPLOAD_GONE: Denial =
    Denial::NotFound("Your upload, which is kept for a day or until an erasure, was");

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

/// An upload, or the copy that the import with this id has to itself.
pub(super) async fn file(cx: &Cx, id: JobId, is_upload: bool) -> Result<Vec<u8>> {
    let (mut file, now) = (Vec::new(), cx.now());
    for number in 0.. {
        let piece = cx.table().get(keys::import_piece(cx.t, id, number)).await?;
        let Some(piece) = piece.filter(|piece| piece.expires_at > now) else { break };
        file.extend(cx.keyring().open_bytes(&piece.content)?);
    }
    if file.is_empty() {
        return Err(if is_upload {
            UPLOAD_GONE
        } else {
            Denial::NotFound("The file, which is kept for 7 days, was")
        }
        .into());
    }
    Ok(file)
}

pub(super) fn note(cx: &Cx, draft: &mut Draft, at: At<FilePiece>, value: &impl Serialize) -> Result<()> {
    let content = cx.keyring().seal_bytes(&serde_json::to_vec(value).map_err(Error::fault)?)?;
    draft.put(at, &FilePiece { content, expires_at: draft.now() + IMPORTED_CELLS })
}

/// What expires by then is not to be shown.
pub(super) async fn horizon(cx: &Cx) -> Result<Timestamp> {
    Ok(cx.table().get(erasure::latest(cx)).await?.map_or(cx.now(), |it| it.expires_at.max(cx.now())))
}

/// Whether the upload is still kept, and the caller's own. Another key may not be allowed to read its people.
pub(super) async fn is_own_upload(cx: &Cx, id: JobId) -> Result<bool> {
    let Some(sender) = cx.table().get(keys::import_sender(cx.t, id)).await? else { return Ok(false) };
    Ok(read_note::<String>(cx, sender, horizon(cx).await?)? == cx.actor)
}

pub(super) async fn own_upload(cx: &Cx, id: JobId) -> Result<Vec<u8>> {
    if is_own_upload(cx, id).await? { file(cx, id, true).await } else { Err(UPLOAD_GONE.into()) }
}

/// Nothing, if it expires by the `horizon`.
pub(super) fn read_note<T: DeserializeOwned + Default>(
    cx: &Cx,
    piece: FilePiece,
    horizon: Timestamp,
) -> Result<T> {
    if piece.expires_at <= horizon {
        return Ok(T::default());
    }
    serde_json::from_slice(&cx.keyring().open_bytes(&piece.content)?).map_err(Error::fault)
}
