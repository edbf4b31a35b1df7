//! For-each, map and fold over records, on all cores.

use crate::{Pipeline, Record, Result, Source, Summary};
use std::ops::ControlFlow;

/// Visits each record of `source` on all cores, and stops at the first bad line.
/// See [`Pipeline::for_each`].
pub fn for_each<'a>(
    source: impl Into<Source<'a>>,
    visit: impl Fn(Record<'_>) -> Result<()> + Sync,
) -> Result<Summary> {
    let mut pipeline = Pipeline::default();
    pipeline.for_each(source, visit)?;
    pipeline.finish()
}

impl Pipeline<'_> {
    /// Visits each record, on several threads and in no particular order.
    ///
    /// When the run stops, every record before the cause has been visited, and some after it may have
    /// been. A panic in `visit` reaches the caller.
    pub fn for_each<'a>(
        &mut self,
        source: impl Into<Source<'a>>,
        visit: impl Fn(Record<'_>) -> Result<()> + Sync,
    ) -> Result<()> {
        self.run(
            vec![source.into()],
            || (),
            |(), chunk, ()| chunk.for_each_record(&visit),
            |(), _| Ok(ControlFlow::Continue(())),
        )
    }

    /// Turns records into values on several threads, and gives those to `take` in input order, on the
    /// calling thread. `take` can end the run early, with no error.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let mut first_two = Vec::new();
    /// jsonl_pipeline::Pipeline::default().map(b"1\n2\n3\n", |record| Ok(record.as_u64()? * 10), |tens| {
    ///     first_two.push(tens);
    ///     Ok(if first_two.len() < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    /// })?;
    /// assert_eq!(first_two, [10, 20]);
    /// # Ok::<(), jsonl_pipeline::Error>(())
    /// ```
    pub fn map<'a, T: Send>(
        &mut self,
        source: impl Into<Source<'a>>,
        map: impl Fn(Record<'_>) -> Result<T> + Sync,
        mut take: impl FnMut(T) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        self.run(
            vec![source.into()],
            || (),
            |(), chunk, mapped: &mut Vec<(u64, T)>| {
                chunk.for_each_record(|record| map(record).map(|value| mapped.push((record.line(), value))))
            },
            |mapped, chunk| {
                for (line, value) in mapped.drain(..) {
                    chunk.report_before(line)?;
                    if take(value)?.is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                }
                Ok(ControlFlow::Continue(()))
            },
        )
    }

    /// Folds each chunk's records into a fresh value from `init`, on several threads, and merges those
    /// values in input order.
    pub fn fold<'a, A: Send>(
        &mut self,
        source: impl Into<Source<'a>>,
        init: impl Fn() -> A + Sync,
        fold: impl Fn(&mut A, Record<'_>) -> Result<()> + Sync,
        mut merge: impl FnMut(&mut A, A),
    ) -> Result<A> {
        let mut total = init();
        self.run(
            vec![source.into()],
            || (),
            |(), chunk, part: &mut Option<A>| {
                let part = part.insert(init());
                chunk.for_each_record(|record| fold(part, record))
            },
            |part, _| {
                if let Some(part) = part.take() {
                    merge(&mut total, part);
                }
                Ok(ControlFlow::Continue(()))
            },
        )?;
        Ok(total)
    }
}
