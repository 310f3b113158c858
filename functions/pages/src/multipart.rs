//! Reads `multipart/form-data` as browsers write it: some fields, and one file.

use tributary_domain::denial::Denial;
use tributary_web::Request;

use crate::values::Values;

/// What the other fields and the parts' headers may add to the file.
const OVERHEAD_BYTES: usize = 16 * 1024;
const MOST_PARTS: usize = 20;
/// RFC 2046's limit. It also bounds the cost of searching for one.
const BOUNDARY_CHARS: usize = 70;

fn split_at<'a>(bytes: &'a [u8], mark: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    let at = bytes.windows(mark.len()).position(|window| window == mark)?;
    Some((&bytes[..at], &bytes[at + mark.len()..]))
}

fn parts(content_type: &str, body: &[u8]) -> Option<(Values, Vec<u8>)> {
    let boundary = content_type.split(';').find_map(|part| part.trim().strip_prefix("boundary="))?;
    let boundary = Some(boundary.trim_matches('"')).filter(|it| (1..=BOUNDARY_CHARS).contains(&it.len()))?;
    let (first, delimiter) = (format!("--{boundary}"), format!("\r\n--{boundary}"));
    let (mut values, mut file) = (Values::default(), Vec::new());
    let mut rest = split_at(body, first.as_bytes())?.1;
    for _ in 0..=MOST_PARTS {
        if rest.starts_with(b"--") {
            return Some((values, file));
        }
        let (part, after) = split_at(rest, delimiter.as_bytes())?;
        let (head, content) = split_at(part, b"\r\n\r\n")?;
        let head = String::from_utf8_lossy(head);
        let name = head.split_once("; name=\"")?.1.split_once('"')?.0;
        if head.contains("; filename=") {
            file = content.to_vec();
        } else {
            values = values.with(name, String::from_utf8_lossy(content));
        }
        rest = after;
    }
    None
}

/// The fields, and a file of at most `limit` bytes.
pub fn read(request: &Request, limit: usize) -> Result<(Values, Vec<u8>), Denial> {
    if request.body.len() > limit + OVERHEAD_BYTES {
        return Err(Denial::TooLarge { limit });
    }
    let (values, file) = parts(request.header("content-type").unwrap_or_default(), &request.body)
        .ok_or_else(|| Denial::BadRequest("The upload could not be read. Choose the file again.".into()))?;
    if file.len() > limit { Err(Denial::TooLarge { limit }) } else { Ok((values.tidied()?, file)) }
}
