//! The click id: the click itself, signed, so that an order can use it before the click is stored.

use tributary_domain::time::Timestamp;
use tributary_domain::tracking::{Click, Signs};

use crate::Keyring;

const PURPOSE: &str = "click id";

pub(crate) fn write(keyring: Keyring, click: &Click) -> String {
    let fields = [
        click.number,
        click.affiliate_id.0,
        click.link_id.unwrap_or_default().0,
        click.at.micros().cast_unsigned(),
    ];
    let signs = click.signs.map(Signs::to_bytes).unwrap_or_default();
    keyring.sign(PURPOSE, &[fields.map(u64::to_be_bytes).as_flattened(), &signs].concat())
}

pub(crate) fn read(keyring: Keyring, id: &str) -> Option<Click> {
    let bytes = keyring.verify(PURPOSE, id)?;
    let (fields, signs) = bytes.split_first_chunk::<32>()?;
    let fields: [[u8; 8]; 4] = fields.as_chunks().0.try_into().ok()?;
    let [number, affiliate, link, at] = fields.map(u64::from_be_bytes);
    Some(Click {
        number,
        affiliate_id: affiliate.into(),
        link_id: (link > 0).then(|| link.into()),
        at: Timestamp::from_micros(at.cast_signed())?,
        signs: Signs::from_bytes(signs),
    })
}
