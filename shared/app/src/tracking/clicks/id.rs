//! The click id: the click itself, signed, so that an order can use it before the click is stored.

use tributary_domain::time::Timestamp;
use tributary_domain::tracking::Click;

use crate::Keyring;

const PURPOSE: &str = "click id";

pub(crate) fn write(keyring: Keyring, click: &Click) -> String {
    let fields = [
        click.number,
        click.affiliate_id.0,
        click.link_id.unwrap_or_default().0,
        click.at.micros().cast_unsigned(),
    ];
    keyring.sign(PURPOSE, fields.map(u64::to_be_bytes).as_flattened())
}

pub(crate) fn read(keyring: Keyring, id: &str) -> Option<Click> {
    let bytes = keyring.verify(PURPOSE, id)?;
    let fields: [[u8; 8]; 4] = bytes.as_chunks().0.try_into().ok()?;
    let [number, affiliate, link, at] = fields.map(u64::from_be_bytes);
    Some(Click {
        number,
        affiliate_id: affiliate.into(),
        link_id: (link > 0).then(|| link.into()),
        at: Timestamp::from_micros(at.cast_signed())?,
    })
}
