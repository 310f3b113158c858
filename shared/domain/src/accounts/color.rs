//! A business's colour, as pages and mail wear it.

/// Both as `#rrggbb`.
#[derive(Clone, Debug, PartialEq)]
pub struct Shades {
    /// As it was chosen, for decoration.
    pub own: String,
    /// Darkened as far as text and buttons need.
    pub readable: String,
}

fn channels(hex: &str) -> Option<[u64; 3]> {
    let digits = hex.chars().map(|c| c.to_digit(16).map(u64::from)).collect::<Option<Vec<u64>>>()?;
    match digits[..] {
        [r, g, b] => Some([r * 17, g * 17, b * 17]),
        [r1, r2, g1, g2, b1, b2] => Some([r1 * 16 + r2, g1 * 16 + g2, b1 * 16 + b2]),
        _ => None,
    }
}

/// Whether the luminance is at most 0.15, which contrasts by 4.5 to 1 with white and with the pages'
/// tints. Squaring overestimates sRGB's curve, so it errs on the dark side.
fn is_readable([r, g, b]: [u64; 3]) -> bool {
    2126 * r * r + 7152 * g * g + 722 * b * b <= 1500 * 255 * 255
}

impl Shades {
    /// From three or six hex digits, with or without `#`.
    pub fn of(color: &str) -> Option<Self> {
        let own = channels(color.strip_prefix('#').unwrap_or(color))?;
        let mut readable = own;
        while !is_readable(readable) {
            readable = readable.map(|channel| channel * 24 / 25);
        }
        let css = |[r, g, b]: [u64; 3]| format!("#{r:02x}{g:02x}{b:02x}");
        Some(Self { own: css(own), readable: css(readable) })
    }
}

/// The pages' own, in `pages.css`.
impl Default for Shades {
    fn default() -> Self {
        Self { own: "#4f6bed".into(), readable: "#3a52cc".into() }
    }
}
