//! What a path can be asked for.

use super::pane::Pane;
use crate::host::picker::Wanted;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Open,
    OpenFolder,
    SaveAs,
    WindowImage,
    PaneImage(Pane),
    PaneFigure(Pane),
    Animation,
    Run,
    Study,
    StudyFigure,
    StudyImage,
}

impl Purpose {
    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open",
            Self::OpenFolder => "Open a result folder",
            Self::SaveAs => "Save as",
            Self::WindowImage => "Export the window as PNG",
            Self::PaneImage(_) => "Export as PNG",
            Self::PaneFigure(_) => "Export as SVG",
            Self::Animation => "Export an animation",
            Self::Run => "Export the run as CSV",
            Self::Study => "Save the study and its report",
            Self::StudyFigure => "Export the study's plot as SVG",
            Self::StudyImage => "Export the study's plot as PNG",
        }
    }

    pub fn wanted(self) -> Wanted {
        let extension = match self {
            Self::Open => return Wanted::ExistingFile,
            Self::Run | Self::Study => return Wanted::NewFolder,
            Self::OpenFolder => return Wanted::ExistingFolder,
            Self::SaveAs => "ron",
            Self::WindowImage | Self::PaneImage(_) | Self::StudyImage => "png",
            Self::PaneFigure(_) | Self::StudyFigure => "svg",
            Self::Animation => "gif",
        };
        Wanted::NewFile { extension }
    }
}
