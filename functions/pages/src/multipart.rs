//! Reads a form that uploads a file.

use std::convert::Infallible;

use tributary_domain::denial::Denial;
use tributary_web::Request;

use crate::values::Values;

/// What the other fields and the parts' headers may add to the file.
const OVERHEAD_BYTES: usize = 16 * 1024;
const MOST_PARTS: usize = 20;

async fn parts(request: &Request) -> Option<(Values, Vec<u8>)> {
    let boundary = multer::parse_boundary(request.header("content-type")?).ok()?;
    let body = futures::stream::iter([Ok::<_, Infallible>(request.body.clone())]);
    let mut parts = multer::Multipart::new(body, boundary);
    let (mut values, mut file) = (Values::default(), Vec::new());
    for _ in 0..=MOST_PARTS {
        let Some(part) = parts.next_field().await.ok()? else { return Some((values, file)) };
        if part.file_name().is_some() {
            file = part.bytes().await.ok()?.into();
        } else {
            let name = part.name()?.to_owned();
            values = values.with(&name, part.text().await.ok()?);
        }
    }
    None
}

/// The fields, and a file of at most `limit` bytes.
pub async fn read(request: &Request, limit: usize) -> Result<(Values, Vec<u8>), Denial> {
    if request.body.len() > limit + OVERHEAD_BYTES {
        return Err(Denial::TooLarge { limit });
    }
    let (values, file) = parts(request)
        .await
        .ok_or_else(|| Denial::BadRequest("The upload could not be read. Choose the file again.".into()))?;
    if file.len() > limit { Err(Denial::TooLarge { limit }) } else { Ok((values.tidied()?, file)) }
}
