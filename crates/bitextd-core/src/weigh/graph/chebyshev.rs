//! The steps of Chebyshev's method, and the bound on their error. `solve` says why both hold.

/// A sweep moves an iterate by `size` times the change that a plain sweep would make, and by `inertia` times
/// its last step.
pub struct ChebyshevStep {
    pub size: f32,
    pub inertia: f32,
}

impl ChebyshevStep {
    pub fn after(earlier_sweeps: u32, damping: f32) -> Self {
        let spectral_radius = damping * damping / (2.0 - damping * damping);
        // This is the ω of the method.
        let mut momentum = 1.0;
        for sweep in 0..earlier_sweeps {
            let share = if sweep == 0 { 0.5 } else { momentum / 4.0 };
            momentum = 1.0 / (1.0 - spectral_radius * spectral_radius * share);
        }
        ChebyshevStep { size: momentum * 2.0 / (2.0 - damping * damping), inertia: momentum - 1.0 }
    }
}

/// How far from the fixed point the ranks of a plain sweep can be, if it has changed them by `change`.
pub fn distance_bound(change: f64, damping: f64) -> f64 {
    change * damping * damping / (1.0 - damping * damping)
}
