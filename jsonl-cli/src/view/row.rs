//! One line of the viewer.

use crate::abi::{Line, Report};
use crate::exit::Failure;
use jsonl::JSONL_ERROR_DATA;

#[derive(Clone)]
pub struct Row {
    pub line: u64,
    /// A record's JSON, or a bad line's bytes.
    pub text: String,
    /// What is wrong with a bad line.
    pub fault: Option<String>,
}

impl Row {
    /// The row of a line, or the failure that ends the reading.
    pub fn of(line: &Line<'_>) -> Result<Row, Failure> {
        match line {
            Line::Record { line, json, .. } => Ok(Row { line: *line, text: (*json).into(), fault: None }),
            Line::Error(report) if report.code == JSONL_ERROR_DATA => Ok(Row::bad(report)),
            Line::Error(report) => Err(report.to_failure()),
        }
    }

    pub fn bad(report: &Report<'_>) -> Row {
        // The viewer reads byte ranges but shows true line numbers, so the remark on ranges does not apply.
        let message =
            report.message.split(" (at byte ").next().unwrap_or_default().replace(['\n', '\t'], " ");
        let text = String::from_utf8_lossy(report.bytes).into_owned();
        Row { line: report.line, text, fault: Some(format!("error[{}]: {message}", report.kind)) }
    }

    /// The row as one line of a spool.
    pub fn encode(&self) -> String {
        format!("{}\t{}\t{}\n", self.line, self.fault.as_deref().unwrap_or_default(), self.text)
    }

    pub fn decode(encoded: &str) -> Option<Row> {
        let mut fields = encoded.splitn(3, '\t');
        let line = fields.next()?.parse().ok()?;
        let fault = fields.next()?;
        let text = fields.next()?.into();
        Some(Row { line, text, fault: Some(fault.into()).filter(|_| !fault.is_empty()) })
    }
}
