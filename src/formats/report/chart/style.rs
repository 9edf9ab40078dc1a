//! The chart's colours and textures.

/// Hue, saturation and lightness. None is red, which marks late jobs, and all carry white text.
const FAMILY_COLOURS: [(f64, f64, f64); 10] = [
    (213.0, 0.51, 0.48),
    (164.0, 0.53, 0.35),
    (34.0, 0.75, 0.41),
    (262.0, 0.35, 0.54),
    (190.0, 0.66, 0.36),
    (74.0, 0.55, 0.33),
    (322.0, 0.36, 0.51),
    (27.0, 0.28, 0.41),
    (233.0, 0.37, 0.40),
    (209.0, 0.18, 0.44),
];
const RISING: &str = "M-2 2L2 -2M0 8L8 0M6 10L10 6";
const FALLING: &str = "M-2 6L2 10M0 0L8 8M6 -2L10 2";
/// Nobody tells more than about ten colours apart, so each further ten have a texture.
const FAMILY_TEXTURES: [&str; 7] =
    [RISING, "M4 0V8", "M3 4H5", FALLING, "M0 4H8", "M4 0V8M0 4H8", "M0 0L8 8M0 8L8 0"];

#[derive(Clone, PartialEq)]
pub struct Style {
    pub name: String,
    pub colour: String,
    pub texture: Option<Texture>,
    /// Whether the chart has any of it, and so the legend.
    pub is_used: bool,
}

/// Strokes of width 2 in a square tile.
#[derive(Clone, Copy, PartialEq)]
pub struct Texture {
    pub path: &'static str,
    pub stroke: &'static str,
    pub size: u8,
}

/// The style of the family at a position among the sorted names.
pub fn family(name: &str, position: usize) -> Style {
    let (hue, saturation, lightness) = FAMILY_COLOURS[position % FAMILY_COLOURS.len()];
    let round = position / FAMILY_COLOURS.len();
    // Multiples of irrational numbers never repeat, and spread evenly.
    let spread = |factor: f64| (round as f64 * factor).fract();
    let lightness = lightness - 0.16 * spread(0.618_034);
    let colour = hex(hue + 16.0 * spread(0.754_878), saturation, lightness);
    let path = round.checked_sub(1).map(|round| FAMILY_TEXTURES[round % FAMILY_TEXTURES.len()]);
    let texture = path.map(|path| Texture { path, stroke: "#ffffff40", size: 8 });
    Style { name: name.to_owned(), colour, texture, is_used: false }
}

fn hex(hue: f64, saturation: f64, lightness: f64) -> String {
    let [red, green, blue] = [0.0, 8.0, 4.0].map(|offset| {
        let sector = (offset + hue / 30.0) % 12.0;
        let swing = (sector - 3.0).min(9.0 - sector).clamp(-1.0, 1.0);
        (255.0 * (lightness - saturation * lightness.min(1.0 - lightness) * swing)).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The styles of all that is not a batch.
pub struct Marks {
    pub setup: Style,
    pub closed: Style,
    pub unattended: Style,
    pub pinned: Style,
    pub late: Style,
    pub resource: Style,
    pub price: Style,
}

impl Marks {
    pub fn unused() -> Self {
        let style = |name: &str, colour: &str, texture: Option<(_, _)>| Style {
            name: name.to_owned(),
            colour: colour.to_owned(),
            texture: texture.map(|(path, stroke)| Texture { path, stroke, size: 8 }),
            is_used: false,
        };
        Self {
            setup: style("setup", "#b4bcc8", None),
            closed: style("unavailable", "#f1f3f6", Some((RISING, "#cfd5de"))),
            unattended: style("unattended", "#f1f3f6b0", Some(("M3 4H5", "#c3cad5"))),
            pinned: style("pinned", "#1c2430", None),
            late: style("has late jobs", "#d92d20", None),
            resource: style("equipment in use", "#55677d", None),
            price: style("price of energy", "#e0a800", None),
        }
    }

    pub fn all(&self) -> [&Style; 7] {
        let Self { setup, closed, unattended, pinned, late, resource, price } = self;
        [setup, closed, unattended, pinned, late, resource, price]
    }
}
