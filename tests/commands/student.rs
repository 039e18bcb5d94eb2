//! The exercise of docs/teaching.md, done by a filter that shares no code with phdlab.

use nalgebra::{Matrix2, Matrix2x4, Matrix4, Vector2, Vector4};

use super::*;

/// A weight, and the mean and covariance of (x, vx, y, vy).
type Gaussian = (f64, Vector4<f64>, Matrix4<f64>);

/// What the student does differently, as words with spaces between them.
pub struct Student<'a>(pub &'a str);

/// The student's two files, rounded as a student would.
pub struct Work {
    pub estimates: String,
    pub components: String,
}

impl Desk {
    pub fn with_exercise(scans: usize) -> Self {
        let desk = Self::new();
        desk.ok(&format!("run four-sites --filter GM-PHD --set filters.*.mixture.gate_probability=1 --set scans={scans} --out exercise"));
        desk
    }
}

impl Student<'_> {
    fn or<T>(&self, habit: &str, then: T, otherwise: T) -> T {
        if self.0.split(' ').any(|own| own == habit) { then } else { otherwise }
    }

    fn predict(&self, &(w, m, p): &Gaussian) -> Gaussian {
        let each_axis = |block: Matrix2<f64>| Matrix2::<f64>::identity().kronecker(&block);
        let (f, q) = (each_axis(Matrix2::new(1., 1., 0., 1.)), each_axis(Matrix2::new(0.25, 0.5, 0.5, 1.) * 25.0));
        let p = self.or("no-F", p, f * p * f.transpose()) + q * self.or("no-Q", 0.0, self.or("half-Q", 0.5, 1.0));
        (self.or("no-pS", 1.0, 0.99) * w, self.or("still", m, f * m), p)
    }

    fn births(&self) -> [Gaussian; 4] {
        let w = self.or("birth-pS", 0.0297, self.or("shared-birth", 0.03 / 4.0, 0.03));
        let p = Matrix4::identity() * self.or("birth-std", 10.0, 100.0);
        let sites =
            [(0., 0.), (400., -600.), (-800., -200.), (-200., 800.)].map(|(x, y)| (w, Vector4::new(x, 0., y, 0.), p));
        sites.map(|site| self.or("birth-first", self.predict(&site), site))
    }

    fn update(&self, predicted: &[Gaussian], detections: &[Vector2<f64>]) -> Vec<Gaussian> {
        let (h, r) =
            (Matrix2x4::new(1., 0., 0., 0., 0., 0., 1., 0.), Matrix2::identity() * self.or("R-std", 10.0, 100.0));
        let clutter = self.or("rate", 60.0, self.or("no-clutter", 0.0, 60.0 / 2000.0 / 2000.0));
        let missed = self.or("no-miss", 0.0, self.or("whole-miss", 1.0, self.or("odd-miss", 0.03, 0.02)));
        let mut pairs: Vec<(usize, Gaussian)> = Vec::new();
        for &(w, m, p) in predicted {
            let s = h * p * h.transpose() + r;
            let (gain, s) =
                (p * h.transpose() * self.or("gain-R", r, s).try_inverse().unwrap(), self.or("likelihood-R", r, s));
            let (inverse, constant) = (s.try_inverse().unwrap(), std::f64::consts::TAU * s.determinant().sqrt());
            let inverse = self.or("not-inverted", s, inverse);
            let (z_hat, p) = (h * m, self.or("same-P", p, p - gain * h * p));
            let peak = self.or("no-pD", 1.0, 0.98) * w / self.or("no-constant", 1.0, constant);
            let peak = self.or("two-pi", peak / std::f64::consts::TAU, self.or("pi", 2.0 * peak, peak));
            let step = self.or("minus-gain", -gain, gain);
            for (index, residual) in detections.iter().map(|z| z - z_hat).enumerate() {
                let w = peak * libm::exp(-0.5 * residual.dot(&(inverse * residual)));
                pairs.extend((w > 0.0).then(|| (index, (w, self.or("same-m", m, m + step * residual), p))));
            }
        }
        let mut sums = vec![0.0; detections.len()];
        pairs.iter().for_each(|(index, pair)| sums[*index] += pair.0);
        let all: f64 = sums.iter().sum();
        let detected = pairs.into_iter().map(|(z, (w, m, p))| {
            let normalised = w / (clutter + self.or("one-sum", all, self.or("no-sum", w, sums[z])));
            sums[z] += self.or("in-place", normalised - w, 0.0);
            (normalised, m, p)
        });
        let missed = predicted.iter().map(|&(w, m, p)| (missed * self.or("miss-no-w", 1.0, w), m, p));
        missed.chain(detected).filter(|one| one.0 > 1e-8).collect()
    }

    fn reduce(&self, mut left: Vec<Gaussian>) -> Vec<Gaussian> {
        left.retain(|gaussian| gaussian.0 > 1e-5);
        left.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut merged, within) = (Vec::new(), self.or("no-merge", -1.0, self.or("root", 16.0, 4.0)));
        while !left.is_empty() {
            let top = left.remove(0);
            let is_near = |(_, m, p): &mut Gaussian| {
                (*m - top.1).dot(&(self.or("heaviest", top.2, *p).try_inverse().unwrap_or_default() * (*m - top.1)))
                    <= within
            };
            let near: Vec<Gaussian> = left.extract_if(.., is_near).chain([top]).collect();
            let weight: f64 = near.iter().map(|gaussian| gaussian.0).sum();
            let mean = near.iter().map(|&(w, m, _)| m * (w / weight)).sum::<Vector4<f64>>();
            let mean = self.or("top-mean", top.1, mean);
            let spread = |m: Vector4<f64>| {
                let d = m - self.or("about-top", top.1, mean);
                self.or("inner", Matrix4::repeat(d.dot(&d)), d * d.transpose()) * self.or("no-spread", 0.0, 1.0)
            };
            let p = near.iter().map(|&(w, m, p)| (p + spread(m)) * (w / weight)).sum();
            merged.push((self.or("at-most-1", weight.min(1.0), weight), mean, p));
        }
        merged.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mass = |all: &[Gaussian]| all.iter().map(|one| one.0).sum::<f64>();
        let before = mass(&merged);
        merged.truncate(self.or("cap-of-4", 4, 100));
        let scale = self.or("sum-1", 1.0, self.or("rescale", before, mass(&merged))) / mass(&merged);
        merged.into_iter().map(|(w, m, p)| (w * scale, m, p)).collect()
    }

    pub fn work(&self, desk: &Desk) -> Work {
        let (detections, mut mixture) = (desk.table("exercise/detections.csv"), Vec::new());
        let mut estimates = "scan,x,y,weight\n".to_owned();
        let mut components =
            "scan,phase,weight,x,vx,y,vy,p_x_x,p_x_vx,p_x_y,p_x_vy,p_vx_vx,p_vx_y,p_vx_vy,p_y_y,p_y_vy,p_vy_vy\n"
                .to_owned();
        for seen in detections.chunk_by(|a, b| a["scan"] == b["scan"]) {
            let scan = number(&seen[0], "scan") - self.or("from-0", 1.0, 0.0);
            let mut log = |phase: &str, mixture: Vec<Gaussian>| {
                for (w, m, p) in mixture.iter().rev() {
                    let numbers = [w].into_iter().chain(m).chain((0..4).flat_map(|i| (i..4).map(move |j| &p[(i, j)])));
                    components += &numbers.fold(format!("{scan},{phase}"), |row, value| format!("{row},{value:.5e}"));
                    components.push('\n');
                }
                mixture
            };
            let seen: Vec<_> = seen.iter().map(|row| Vector2::new(number(row, "x"), number(row, "y"))).collect();
            mixture = log("predict", mixture.iter().map(|one| self.predict(one)).collect());
            mixture = log("birth", mixture.into_iter().chain(self.births()).collect());
            mixture = log("update", self.update(&mixture, &seen));
            mixture = log("reduce", self.reduce(mixture));
            let count = mixture.iter().map(|one| one.0).sum::<f64>().round() as usize;
            for (rank, (w, m, _)) in mixture.iter().enumerate() {
                let copies =
                    self.or("by-mass", usize::from(rank < count), if *w > 0.5 { w.round() as usize } else { 0 });
                estimates += &format!("{scan},{:.3},{:.3},{w:.4}\n", m[0], m[2]).repeat(copies);
            }
        }
        Work { estimates, components }
    }
}
