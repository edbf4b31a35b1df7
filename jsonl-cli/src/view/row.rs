//! One line of the viewer.

use crate::abi::{Line, Report};
use crate::exit::Failure;
use jsonl::JSONL_ERROR_DATA;
use std::sync::Arc;

#[derive(Clone)]
pub struct Row {
    pub file: Arc<str>,
    pub line: u64,
    /// A record's JSON, or a bad line's bytes.
    pub text: String,
    /// What is wrong with a bad line.
    pub fault: Option<String>,
}

impl Row {
    /// The row of a line, or the failure that ends the reading.
    pub fn of(line: &Line<'_>) -> Result<Row, Failure> {
        match *line {
            Line::Record { file, line, json, .. } => {
                Ok(Row { file: file.into(), line, text: json.into(), fault: None })
            }
            Line::Error(ref report) if report.code == JSONL_ERROR_DATA => Ok(Row::bad(report)),
            Line::Error(ref report) => Err(report.to_failure()),
        }
    }

    pub fn bad(report: &Report<'_>) -> Row {
        // The viewer reads byte ranges but shows true line numbers, so the remark on ranges does not apply.
        let message =
            report.message.split(" (at byte ").next().unwrap_or_default().replace(['\n', '\t'], " ");
        Row {
            file: (*report.file).into(),
            line: report.line,
            text: String::from_utf8_lossy(report.bytes).into_owned(),
            fault: Some(format!("error[{}]: {message}", report.kind)),
        }
    }

    /// The row as one line of a spool, without its file.
    pub fn encode(&self) -> String {
        let fault = self.fault.as_deref().unwrap_or_default();
        format!("{}\t{fault}\t{}\n", self.line, self.text.replace('\n', " "))
    }

    pub fn decode(file: &Arc<str>, encoded: &str) -> Option<Row> {
        let mut fields = encoded.splitn(3, '\t');
        let line = fields.next()?.parse().ok()?;
        let fault = fields.next().filter(|fault| !fault.is_empty()).map(String::from);
        Some(Row { file: file.clone(), line, text: fields.next()?.into(), fault })
    }
}
