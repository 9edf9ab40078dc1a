//! Shapes and text in SVG. Users' text is escaped here, and nowhere else written.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use crate::formats::report::chart::labels::within;
use crate::formats::report::chart::style::Style;
use crate::formats::report::text::printable;

/// Of a bold Latin letter, roughly. The reader's font is not known.
const CHAR_WIDTH: f64 = 7.8;

pub struct Canvas<'a> {
    pub out: &'a mut dyn Write,
    /// The colours and textures that have a pattern so far. A position is its id.
    patterns: foldhash::HashMap<(String, &'static str), usize>,
}

impl<'a> Canvas<'a> {
    pub fn open(out: &'a mut dyn Write, title: &str, width: f64, height: f64) -> io::Result<Self> {
        writeln!(
            out,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="system-ui, sans-serif" font-size="12" fill="#1c2430">
<title>{}</title>
<rect width="100%" height="100%" fill="#fff"/>"##,
            escaped(title)
        )?;
        Ok(Self { out, patterns: Default::default() })
    }

    /// The value of `fill` for a style.
    pub fn paint(&mut self, style: &Style) -> io::Result<String> {
        let Some(texture) = style.texture else { return Ok(style.colour.clone()) };
        let next = self.patterns.len();
        let id = *self.patterns.entry((style.colour.clone(), texture.path)).or_insert(next);
        if id == next {
            let tile = format!(r#"width="{0}" height="{0}""#, texture.size);
            writeln!(
                self.out,
                r#"<pattern id="texture-{id}" {tile} patternUnits="userSpaceOnUse"><rect {tile} {}/><path d="{}" {} stroke-width="2" fill="none"/></pattern>"#,
                with_opacity("fill", &style.colour),
                texture.path,
                with_opacity("stroke", texture.stroke),
            )?;
        }
        Ok(format!("url(#texture-{id})"))
    }

    /// The box is `[x, y, width, height]`.
    pub fn rect(&mut self, area: [f64; 4], style: &Style, more: &str, tip: &str) -> io::Result<()> {
        let ([x, y, width, height], fill) = (area, self.paint(style)?);
        write!(
            self.out,
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{fill}"{more}"#
        )?;
        match tip {
            "" => writeln!(self.out, "/>"),
            tip => writeln!(self.out, "><title>{}</title></rect>", escaped(tip)),
        }
    }

    pub fn line(&mut self, path: &str, colour: &str) -> io::Result<()> {
        writeln!(self.out, r#"<path d="{path}" stroke="{colour}"/>"#)
    }

    pub fn text(&mut self, x: f64, y: f64, attributes: &str, text: &str) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        writeln!(self.out, r#"<text x="{x:.1}" y="{y}" {attributes}>{}</text>"#, escaped(text))
    }
}

/// Office programs do not read colours of eight digits.
fn with_opacity(attribute: &str, colour: &str) -> String {
    let (colour, alpha) = colour.split_at(7);
    let opacity = f64::from(u8::from_str_radix(alpha, 16).unwrap_or(u8::MAX)) / 255.0;
    format!(r#"{attribute}="{colour}" {attribute}-opacity="{opacity:.2}""#)
}

pub fn text_width(text: &str) -> f64 {
    CHAR_WIDTH * printable(text).width() as f64
}

/// As much of a text as fits a width, or nothing if that is too little to read.
pub fn fitted(text: &str, width: f64) -> String {
    if text_width(text) <= width {
        return text.to_owned();
    }
    let kept: String = within(text.chars(), (width / CHAR_WIDTH - 1.0) as usize).collect();
    if kept.chars().count() < 3 { String::new() } else { kept + "…" }
}

/// XML cannot hold control characters at all, so they are spelled out.
fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
