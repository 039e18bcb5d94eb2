//! The intensity along a line.

use super::Window;
use crate::base::words::rounded;
use crate::engine::metric::Quantity;
use crate::tests::{changed, run};

#[test]
fn a_line_through_all_the_mass_has_the_filters_mass_as_its_area() {
    let site = "filters[0].birth=Gaussians([(weight: 0.4, position: (0, 0), position_std: 2)])";
    let mut window =
        Window::new(changed("one-target", &[site, "targets=[]", "sensor.clutter_per_scan=0", "view.scan=1"]));
    window.click("Line");
    window.drag(window.at(-150.0, -100.0), window.at(150.0, 100.0));
    // Nothing is detected, so a tenth is left.
    assert!(
        window.shows("Plot of the intensity along the line")
            && window.shows("0.400 before the update, and 0.0400 after")
    );
}

#[test]
fn on_a_line_the_curve_is_shown_unasked() {
    let preset = changed("particle-phd-line", &["view.scan=2"]);
    let mass = run(&preset)[0].records[1].get(Quantity::Mass).unwrap();
    assert!(Window::new(preset).shows(&format!("and {} after.", rounded(mass))));
}
