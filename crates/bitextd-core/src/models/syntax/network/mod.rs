//! A parser that reads the whole sentence with a bidirectional LSTM, scores every edge, and takes the
//! best tree without crossing edges. It is trained outside this program, with PyTorch.

mod affixes;
#[cfg(target_arch = "x86_64")]
mod avx2;
mod edges;
mod eisner;
mod kernel;
mod lstm;
mod matrix;
mod model;
#[cfg(target_arch = "aarch64")]
mod neon;
mod row;
mod spelling;
#[cfg(target_arch = "x86_64")]
mod vnni;
mod vocabulary;
mod weights;

pub use model::{FORMAT, Network};
