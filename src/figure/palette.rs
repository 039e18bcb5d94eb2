//! The colours of figures and of the window, from the colour-blind-safe sets of Okabe and Ito and of Tol. Those that
//! also colour words are darkened on white, to the contrast of 4.5 that WCAG asks of text.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ink {
    Truth,
    Detection,
    Persistent,
    Newborn,
    /// The PMB filter's targets that were never detected.
    Undetected,
    Estimate,
    /// The sensor, guides and notes.
    Muted,
    /// By its place in the preset.
    Filter(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
pub enum Paper {
    Light,
    Dark,
}

impl Paper {
    pub fn background(self) -> [u8; 3] {
        [[0xff; 3], [0x0f, 0x10, 0x13]][self as usize]
    }
}

const FILTERS: [[u32; 2]; 12] = [
    [0x4b3fb5, 0xa79bff],
    [0xcc3311, 0xff7a5c],
    [0x00897b, 0x3fd0bd],
    [0x8a8a1f, 0xddcc77],
    [0x1f9bd1, 0x88ccee],
    [0x882255, 0xee99bb],
    [0x117733, 0x8fd46a],
    [0xb8651b, 0xffb066],
    [0xaa4499, 0xe07ae0],
    [0x004488, 0x6699dd],
    [0x6b4f2a, 0xc4a484],
    [0x666666, 0xbbbbbb],
];

impl Ink {
    pub fn rgb(self, paper: Paper) -> [u8; 3] {
        let pair = match self {
            Self::Truth => [0x1b1d21, 0xf2f3f5],
            Self::Detection => [0xb8457f, 0xe78cbd],
            Self::Persistent => [0x0072b2, 0x56b4e9],
            Self::Newborn => [0xb35f00, 0xf0a820],
            Self::Undetected => [0x7a5cc7, 0xb39dfa],
            Self::Estimate => [0x00855a, 0x35d69b],
            Self::Muted => [0x6a707a, 0x969ca8],
            Self::Filter(index) => FILTERS[index % FILTERS.len()],
        };
        let [_, red, green, blue] = u32::to_be_bytes(pair[paper as usize]);
        [red, green, blue]
    }
}
