//! Colour maps, and the scale that gives each value of a field its colour. `viewer/scale.js` does the same on the page.

use crate::text;

/// A value counts as beyond the bar if it passes an end by this share of the range. Less is interpolation and round-off.
const BEYOND: f64 = 0.002;

/// A value below this share of the range is written as 0.
const ROUND_OFF: f64 = 1e-7;

/// A bar has about so many ticks. None comes nearer to an end than the second share, where its text would not fit.
const TICKS: f64 = 7.0;
const CLEAR_OF_END: f64 = 0.05;

/// The colours that stand for a field's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Colormap {
    /// From violet through green to yellow. The default for a field without a sign.
    Viridis,
    /// A rainbow, as in most FEA programs.
    Turbo,
    /// From black through red to yellow.
    Inferno,
    /// From blue to yellow, for the colour-blind.
    Cividis,
    /// From white to black, for print.
    Grey,
    /// Blue below 0 and red above. The default for a field with a sign.
    BlueRed,
    /// Purple below 0 and orange above.
    PurpleOrange,
}

impl Colormap {
    pub(crate) const NAMES: [(&str, Self); 7] = [
        ("viridis", Self::Viridis),
        ("turbo", Self::Turbo),
        ("inferno", Self::Inferno),
        ("cividis", Self::Cividis),
        ("grey", Self::Grey),
        ("blue_red", Self::BlueRed),
        ("purple_orange", Self::PurpleOrange),
    ];

    pub(super) fn usual(is_signed: bool) -> Self {
        if is_signed { Self::BlueRed } else { Self::Viridis }
    }

    pub(super) fn is_diverging(self) -> bool {
        matches!(self, Self::BlueRed | Self::PurpleOrange)
    }

    /// The colour at a place from 0 to 1.
    pub(super) fn at(self, place: f64) -> [u8; 3] {
        let place = if place.is_nan() { 0.0 } else { place.clamp(0.0, 1.0) };
        let colour = match self {
            Self::Viridis => colorous::VIRIDIS.eval_continuous(place),
            // Its ends are both nearly black.
            Self::Turbo => colorous::TURBO.eval_continuous(0.06 + 0.88 * place),
            Self::Inferno => colorous::INFERNO.eval_continuous(place),
            Self::Cividis => colorous::CIVIDIS.eval_continuous(place),
            Self::Grey => colorous::GREYS.eval_continuous(place),
            Self::BlueRed => colorous::RED_BLUE.eval_continuous(0.95 - 0.9 * place),
            Self::PurpleOrange => colorous::PURPLE_ORANGE.eval_continuous(0.05 + 0.9 * place),
        };
        colour.into_array()
    }

    /// Those of values below and above the bar. The map has neither.
    pub(super) fn beyond(self) -> [[u8; 3]; 2] {
        const GREY: [u8; 3] = [140, 140, 140];
        const CYAN: [u8; 3] = [0, 220, 220];
        const MAGENTA: [u8; 3] = [255, 0, 200];
        match self {
            Self::Viridis | Self::Turbo | Self::Cividis => [GREY, MAGENTA],
            Self::Inferno => [GREY, CYAN],
            Self::Grey | Self::BlueRed | Self::PurpleOrange => [CYAN, MAGENTA],
        }
    }
}

/// A colour bar.
#[derive(Clone, Copy)]
pub struct Scale {
    pub map: Colormap,
    pub range: [f64; 2],
    /// Whether the field goes on below it, and above.
    pub is_cut: [bool; 2],
}

impl Scale {
    pub fn new(map: Colormap, range: [f64; 2], [least, greatest]: [f64; 2]) -> Self {
        let slack = BEYOND * (range[1] - range[0]);
        Self { map, range, is_cut: [least < range[0] - slack, greatest > range[1] + slack] }
    }

    /// The places in the map of the bar's ends. A diverging map is palest at 0, or at the end that is nearest to that.
    fn ends(&self) -> [f64; 2] {
        match self.range {
            _ if !self.map.is_diverging() => [0.0, 1.0],
            [low, _] if low >= 0.0 => [0.5, 1.0],
            [_, high] if high <= 0.0 => [0.0, 0.5],
            [low, high] => [low, high].map(|end| 0.5 + 0.5 * end / high.max(-low)),
        }
    }

    /// How far along the bar a value lies.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.range[0]) / (self.range[1] - self.range[0])
    }

    pub fn colour_at_share(&self, share: f64) -> [u8; 3] {
        let [first, last] = self.ends();
        match share {
            _ if share < -BEYOND && self.is_cut[0] => self.map.beyond()[0],
            _ if share > 1.0 + BEYOND && self.is_cut[1] => self.map.beyond()[1],
            _ => self.map.at(first + (last - first) * share.clamp(0.0, 1.0)),
        }
    }

    pub fn colour(&self, value: f64) -> [u8; 3] {
        self.colour_at_share(self.share(value))
    }

    /// A value with the digits that tell the ticks apart.
    pub fn in_words(&self, value: f64) -> String {
        let [low, high] = self.range;
        let more = (low.abs().max(high.abs()) / (high - low)).log10().clamp(0.0, 5.0).round();
        text::digits(if value.abs() < ROUND_OFF * (high - low) { 0.0 } else { value }, 3 + more as usize)
    }

    /// The two ends, and round values between.
    pub fn ticks(&self) -> Vec<f64> {
        let [low, high] = self.range;
        let least = (high - low) / TICKS;
        let decade = 10f64.powf(least.log10().floor());
        let step = decade * [1.0, 2.0, 5.0].into_iter().find(|k| k * decade >= least).unwrap_or(10.0);
        let round = (0..=TICKS as usize).map(|k| ((low / step).ceil() + k as f64) * step);
        let between = round.filter(|&value| (CLEAR_OF_END..=1.0 - CLEAR_OF_END).contains(&self.share(value)));
        [low].into_iter().chain(between).chain([high]).collect()
    }
}

/// A colour with a share of another in it.
pub fn mix(own: [u8; 3], other: [u8; 3], share: f64) -> [u8; 3] {
    [0, 1, 2].map(|k| (f64::from(own[k]) * (1.0 - share) + f64::from(other[k]) * share) as u8)
}
