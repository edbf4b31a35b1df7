//! What becomes of a bad line or a warning. Every reader, job and binding goes through here.

use crate::diagnostic::Line;
use crate::file_id::FileId;
use crate::{
    Diagnostic, Error, ErrorKind, Framing, OnError, Pipeline, Result, Severity, Sink, Source, content,
};

/// Writes a diagnostic as a job's output.
pub type ListDiagnostic = fn(&Diagnostic<'_>, &mut Vec<u8>) -> Result<()>;

/// For callers that find records or faults themselves, as with a [`PushParser`](crate::PushParser).
impl Pipeline<'_> {
    /// Applies the policy to a warning, or to an error that makes its line a bad line: counts it, keeps the line
    /// in the rejects, and then returns it if the policy is to stop, or else gives it to the handler.
    pub fn report(&mut self, diagnostic: Diagnostic<'_>) -> Result<()> {
        if diagnostic.severity == Severity::Error {
            self.write_rejected(&diagnostic.bytes, true)?;
        }
        self.announce(diagnostic)
    }

    /// Makes `line` a bad line if `error` is about data, and passes any other error on.
    pub fn refuse<'l>(&mut self, line: impl Into<Line<'l>>, error: Error) -> Result<()> {
        let mut diagnostic = error.into_bad_line(line.into())?;
        // A getter's error has the name already, but not what else a label adds.
        diagnostic.file = "".into();
        match self.input.frame.clone() {
            Some(frame) => self.report(frame.restore_placed(diagnostic)),
            None => self.report(diagnostic),
        }
    }
}

/// For jobs that leave valid records out.
impl Pipeline<'_> {
    /// Counts a record as dropped, and saves it if the job [keeps those](crate::job::Job::keep_dropped).
    pub fn drop_record(&mut self, record: &[u8]) -> Result<()> {
        self.count_dropped(1);
        self.dropped.as_mut().map_or(Ok(()), |sink| sink.write_line(record)).map_err(of_dropped)
    }

    /// Counts records as dropped.
    pub fn count_dropped(&mut self, records: u64) {
        self.summary.dropped += records;
    }
}

impl<'h> Pipeline<'h> {
    /// As `report`, but writes no reject.
    pub(crate) fn announce(&mut self, mut diagnostic: Diagnostic<'_>) -> Result<()> {
        if self.is_second_pass() {
            return Ok(());
        }
        let is_error = diagnostic.severity == Severity::Error;
        if is_error {
            if self.options.framing == Framing::Lines && diagnostic.file.is_empty() {
                content::explain(&mut diagnostic);
            }
            self.summary.invalid += 1;
            self.summary.filter_failures += u64::from(diagnostic.kind == ErrorKind::Filter);
        } else {
            let is_wanted = self.warnings_wanted() > 0;
            self.summary.warnings += 1;
            if !is_wanted {
                return Ok(());
            }
        }
        let diagnostic = self.input.info.label(diagnostic);
        if is_error && self.options.on_error == OnError::Stop {
            return Err(diagnostic.into());
        }
        if let Some((list, listed)) = &mut self.listing {
            list(&diagnostic, listed)?;
        }
        self.on_diagnostic.as_mut().map_or(Ok(()), |handler| handler(&diagnostic))?;
        self.summary.skipped += u64::from(is_error);
        Ok(())
    }

    /// Turns the bad line that a run has stopped at into a warning.
    pub(crate) fn downgrade(&mut self, diagnostic: Diagnostic<'_>) -> Result<()> {
        self.summary.invalid = self.summary.invalid.saturating_sub(1);
        self.announce(diagnostic.warning())
    }

    /// The first pass has counted and reported everything.
    fn is_second_pass(&self) -> bool {
        self.input.info.extent.is_some() && !self.input.reports_again
    }

    pub(crate) fn count(&mut self, lines: u64, records: u64) {
        if !self.is_second_pass() {
            self.summary.lines += lines;
            self.summary.records += records;
        }
    }

    pub(crate) fn count_unlisted_warnings(&mut self, warnings: u64) {
        self.summary.warnings += warnings;
    }

    pub(crate) fn warnings_wanted(&self) -> u64 {
        self.checking.map_or(u64::MAX, |most| most.saturating_sub(self.summary.warnings))
    }

    pub(crate) fn keeps_rejects(&self) -> bool {
        self.rejects.is_some()
    }

    /// Writes a bad line, or a piece of one, to the rejects.
    pub(crate) fn write_rejected(&mut self, bytes: &[u8], ends_line: bool) -> Result<()> {
        if self.is_second_pass() {
            return Ok(());
        }
        let write = if ends_line { Sink::write_line } else { Sink::write_all };
        self.rejects.as_mut().map_or(Ok(()), |rejects| write(rejects, bytes)).map_err(of_rejects)
    }

    pub(crate) fn flush_rejects(&mut self) -> Result<()> {
        self.dropped.as_mut().map_or(Ok(()), Sink::flush).map_err(of_dropped)?;
        self.rejects.as_mut().map_or(Ok(()), Sink::flush).map_err(of_rejects)
    }

    /// The rejects may be all that is left of their lines once an input has been replaced, so they are synced.
    pub(crate) fn finish_rejects(&mut self) -> Result<()> {
        self.dropped.take().map_or(Ok(()), Sink::finish_durably).map_err(of_dropped)?;
        self.rejects.take().map_or(Ok(()), Sink::finish_durably).map_err(of_rejects)
    }

    pub(crate) fn rejects_id(&self) -> Option<FileId> {
        Some(self.rejects.as_ref()?.file_id()?.0)
    }

    /// Refuses rejects that would replace an input or the schema, or be added to one.
    pub(crate) fn protect_from_rejects(&mut self, inputs: &[Source<'_>]) -> Result<()> {
        match self.rejects_id() {
            Some(rejects) if inputs.iter().any(|input| input.file_id().as_ref() == Some(&rejects)) => {
                Err(self.refuse_rejects("an input"))
            }
            Some(rejects)
                if self.options.schema_files().any(|file| file.file_id().as_ref() == Some(&rejects)) =>
            {
                Err(self.refuse_rejects("the schema"))
            }
            _ => Ok(()),
        }
    }

    /// Discards the rejects, so that not even `finish` writes them.
    pub(crate) fn refuse_rejects(&mut self, other_role: &str) -> Error {
        self.discard_rejects();
        let name = self.rejects.as_ref().map_or("", Sink::name);
        Error::Usage(format!("{name} cannot be both {other_role} and the rejects"))
    }

    pub(crate) fn discard_rejects(&mut self) {
        self.rejects.iter_mut().for_each(Sink::discard);
    }
}

fn of_rejects(error: Error) -> Error {
    error.of_other_pipe("bad lines cannot be kept")
}

fn of_dropped(error: Error) -> Error {
    error.of_other_pipe("dropped records cannot be kept")
}
