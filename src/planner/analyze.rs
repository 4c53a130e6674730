//! ANALYZE: the standard statistics, for `=` and `<`, and then those about paths.

use std::ffi::{c_int, c_void};

use pgrx::pg_sys::ffi::pg_guard_ffi_boundary;
use pgrx::pg_sys::{self, AnalyzeAttrComputeStatsFunc, AnalyzeAttrFetchFunc, VacAttrStats};
use xmlb_core::gin::Sample;

use super::statistics;
use crate::args::document::with_document;
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::report::Result;
use crate::pg::varlena::Varlena;
use crate::pg::{boundary, compat, palloc};

sql_functions! {
    xmlb_typanalyze => prepare,
}

/// For each unit of the statistics target, the stored bytes of documents that are read.
const BYTES_READ: usize = 1 << 20;
/// A prime above any sample's size. Rows taken this far apart come from all over the table, however few are read.
const STRIDE: u64 = 2_654_435_761;

/// What `std_typanalyze` set up.
#[derive(Clone, Copy)]
struct Standard {
    compute: AnalyzeAttrComputeStatsFunc,
    data: *mut c_void,
}

fn prepare(call: &Call) -> Answer {
    let stats = call.datum(0).cast_mut_ptr::<VacAttrStats>();
    // SAFETY: the argument is the column's `VacAttrStats`, which lives in the current context.
    unsafe {
        if !pg_sys::std_typanalyze(stats) {
            return Ok(Some(false.into()));
        }
        let standard = Standard { compute: (*stats).compute_stats, data: (*stats).extra_data };
        (*stats).extra_data = palloc::copy(&[standard]).cast();
        (*stats).compute_stats = Some(compute);
    }
    Ok(Some(true.into()))
}

unsafe extern "C-unwind" fn compute(stats: *mut VacAttrStats, fetch: AnalyzeAttrFetchFunc, rows: c_int, total: f64) {
    // SAFETY: only ANALYZE calls this, with the `stats` that `prepare` saw. The standard function gets its own data.
    unsafe {
        boundary::callback(|| {
            let ours = (*stats).extra_data;
            let standard = *ours.cast::<Standard>();
            let compute = standard.compute.expect("std_typanalyze chooses a function");
            (*stats).extra_data = standard.data;
            pg_guard_ffi_boundary(|| compute(stats, fetch, rows, total));
            (*stats).extra_data = ours;
            sample_paths(stats, fetch, rows as u64, total)
        })
    }
}

/// # Safety
/// The arguments are those of [`compute`].
unsafe fn sample_paths(stats: *mut VacAttrStats, fetch: AnalyzeAttrFetchFunc, rows: u64, total: f64) -> Result<()> {
    let fetch = fetch.expect("ANALYZE passes a function");
    // SAFETY: `std_typanalyze` has replaced a default target by its value.
    let target = unsafe { compat::statistics_target(stats) } as usize;
    let mut sample = Sample::new(target);
    let mut documents = 0;
    let mut bytes = 0;
    for row in (0..rows).map(|turn| turn * STRIDE % rows) {
        if sample.is_full() || bytes > BYTES_READ * target {
            break;
        }
        compat::analyze_delay_point();
        // SAFETY: the row is in the sample, which keeps its values alive.
        let value = unsafe {
            let mut null = false;
            let value = pg_guard_ffi_boundary(|| fetch(stats, row as c_int, &mut null));
            if null {
                continue;
            }
            Varlena::new(value)
        };
        bytes += value.raw_size();
        with_document(value, |doc| Ok(sample.add(doc)?))?;
        documents += 1;
    }
    if documents == 0 {
        return Ok(());
    }
    // SAFETY: the standard statistics are filled in, and nothing else borrows them.
    let stats = unsafe { &mut *stats };
    let population = total * f64::from(1.0 - stats.stanullfrac);
    statistics::store(stats, &sample.finish(population), bytes as f32 / documents as f32)
}
