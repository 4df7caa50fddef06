//! `fiesta_esdf._native`. The Python half checks shapes, holds the docstrings and is the public
//! interface. Every call here that does real work releases the GIL.

mod aligning;
mod batch;
mod changes;
mod check;
mod errors;
mod exploring;
mod field;
mod frame;
mod guarded;
mod mapper;
mod mesh;
mod options;
mod pickle;
mod picture;
mod plan;
mod recording;
mod snapshot;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<snapshot::Field>()?;
    module.add_class::<frame::Frame>()?;
    module.add_class::<mapper::Mapper>()?;
    module.add_class::<recording::Recording>()?;
    module.add_class::<options::Config>()?;
    module.add_class::<changes::ChangeSender>()?;
    module.add_class::<changes::MapCopy>()?;
    module.add_class::<exploring::Frontiers>()?;
    module.add_class::<mesh::Mesher>()?;
    module.add_function(wrap_pyfunction!(mesh::mesh, module)?)?;
    module.add_function(wrap_pyfunction!(exploring::band_distance, module)?)?;
    module.add_function(wrap_pyfunction!(exploring::box_state, module)?)?;
    module.add_function(wrap_pyfunction!(exploring::changed, module)?)?;
    module.add_function(wrap_pyfunction!(exploring::inflated, module)?)?;
    module.add_function(wrap_pyfunction!(exploring::nearest_free, module)?)?;
    module.add_function(wrap_pyfunction!(exploring::seen_from, module)?)?;
    module.add_function(wrap_pyfunction!(aligning::align, module)?)?;
    module.add_function(wrap_pyfunction!(check::check, module)?)?;
    module.add_function(wrap_pyfunction!(plan::plan, module)?)
}
