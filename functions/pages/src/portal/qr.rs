//! A link's QR code, as an image to download.

use http::StatusCode;
use qrcode::render::svg;
use qrcode::{Color, QrCode};
use tributary_app::Error;
use tributary_app::tracking::links;
use tributary_web::respond;

use super::links::tracking_url;
use crate::prelude::*;

const PIXELS: u32 = 1024;
/// The blank modules that a scanner needs on each side.
const MARGIN: usize = 4;

async fn code(v: &PageRequest) -> Result<QrCode> {
    QrCode::new(tracking_url(v, &links::get(v, v.id()?).await?.link)).map_err(Error::fault)
}

pub async fn svg(v: PageRequest) -> Result<Answer> {
    let image = code(&v).await?.render::<svg::Color>().min_dimensions(PIXELS / 2, PIXELS / 2).build();
    Ok(Answer::File(respond(StatusCode::OK, &[("content-type", "image/svg+xml")], image)))
}

pub async fn png(v: PageRequest) -> Result<Answer> {
    let code = code(&v).await?;
    let modules = code.width() + 2 * MARGIN;
    let scale = (PIXELS as usize).div_ceil(modules);
    let module = |pixel: usize| (pixel / scale).checked_sub(MARGIN).filter(|index| *index < code.width());
    let shade =
        |x, y| if module(x).zip(module(y)).is_some_and(|at| code[at] == Color::Dark) { 0 } else { 255 };
    let side = modules * scale;
    let pixels: Vec<u8> = (0..side * side).map(|pixel| shade(pixel % side, pixel / side)).collect();

    let mut image = Vec::new();
    let mut writer =
        png::Encoder::new(&mut image, side as u32, side as u32).write_header().map_err(Error::fault)?;
    writer.write_image_data(&pixels).and_then(|()| writer.finish()).map_err(Error::fault)?;
    Ok(Answer::File(respond(StatusCode::OK, &[("content-type", "image/png")], image)))
}
