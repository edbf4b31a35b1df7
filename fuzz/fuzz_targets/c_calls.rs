//! Any sequence of calls that keeps the header's rules. The first line steers the calls.
#![no_main]

use arbitrary::{Result, Unstructured};
use jsonl::*;
use jsonl_fuzz::assert_valid_lines;
use std::ffi::CStr;
use std::{mem, ptr, slice};

const POINTERS: [&CStr; 4] = [c"", c"/a", c"/0", c"/a/b"];
const JOBS: [extern "C" fn(
    Option<&jsonl_source>,
    Option<&mut jsonl_sink>,
    Option<&jsonl_options>,
    Option<&jsonl_diagnostics>,
) -> jsonl_status; 8] = [
    jsonl_normalize,
    jsonl_fmt,
    jsonl_repair,
    jsonl_from_json,
    jsonl_head,
    jsonl_tail,
    jsonl_sample,
    jsonl_stats,
];

/// # Safety
/// `sink` is a memory sink that nothing is writing to.
unsafe fn assert_sink_is_valid(sink: &jsonl_sink) {
    let (mut data, mut len) = (ptr::null(), 0);
    assert_eq!(jsonl_sink_bytes(Some(sink), Some(&mut data), Some(&mut len)), JSONL_OK);
    // SAFETY: the sink lends its bytes.
    assert_valid_lines(unsafe { slice::from_raw_parts(data, len) });
}

/// Values and texts are kept, and read again, for exactly as long as the header says that they last.
///
/// # Safety
/// The reader's and the writer's handles are alive, and `unpushed` outlives the reader.
unsafe fn call(
    steer: &mut Unstructured<'_>,
    reader: &mut jsonl_reader,
    writer: &mut jsonl_writer,
    columns: &mut jsonl_columns,
    mut unpushed: &[u8],
) -> Result<()> {
    // SAFETY: all zeros are the missing value, and a record of it.
    let (missing, mut record) = unsafe { (mem::zeroed::<jsonl_value>(), mem::zeroed::<jsonl_record>()) };
    let (mut values, mut texts) = (vec![missing], Vec::<jsonl_text>::new());
    let mut copies = Vec::new();
    while !steer.is_empty() {
        let (value, step) = (*steer.choose(&values)?, steer.int_in_range(0..=15)?);
        if step < 4 {
            for text in texts.drain(..) {
                // SAFETY: the reader has not read since the text was given.
                str::from_utf8(unsafe { slice::from_raw_parts(text.data.cast(), text.len) }).unwrap();
            }
            values.truncate(1);
            values.extend(copies.iter().map(|copy| jsonl_owned_value_get(Some(Box::as_ref(copy)))));
        }
        // SAFETY: each value is missing or from a copy or the reader's last read, and each text ends with NUL.
        let status = unsafe {
            match step {
                0 | 1 => {
                    let status = jsonl_reader_next(Some(reader), Some(&mut record));
                    values.extend((status == JSONL_OK).then_some(record.value));
                    if status == JSONL_NEED_INPUT {
                        let piece =
                            unpushed.split_off(..unpushed.len().min(steer.int_in_range(1..=90)?)).unwrap();
                        let pushed = jsonl_reader_push(Some(reader), piece.as_ptr().cast(), piece.len());
                        if piece.is_empty() { jsonl_reader_push_end(Some(reader)) } else { pushed }
                    } else {
                        status
                    }
                }
                2 => jsonl_reader_next_columns(
                    Some(reader),
                    Some(columns),
                    steer.int_in_range(0..=9)?,
                    Some(&mut 0),
                ),
                3 => jsonl_reader_next_tokens(Some(reader), Some(&mut ptr::null())),
                4 => {
                    values.push(jsonl_value_pointer(value, steer.choose(&POINTERS)?.as_ptr()));
                    JSONL_OK
                }
                5 => {
                    let (mut iterator, mut key, mut item, mut count) =
                        (jsonl_value_iterate(value), missing, missing, 0);
                    while jsonl_iterator_next(Some(&mut iterator), Some(&mut key), Some(&mut item)) {
                        values.extend([key, item]);
                        count += 1;
                    }
                    assert_eq!(count, jsonl_value_len(value));
                    JSONL_OK
                }
                6 | 7 => {
                    let mut text = jsonl_text { data: ptr::null(), len: 0 };
                    let status = [jsonl_value_string, jsonl_value_raw][step - 6](value, Some(&mut text));
                    texts.extend((status == JSONL_OK).then_some(text));
                    status
                }
                8 => jsonl_value_double(value, Some(&mut 0.0)).max(jsonl_value_int64(value, Some(&mut 0))),
                9 => jsonl_writer_value(Some(writer), value),
                10 => jsonl_writer_key(Some(writer), steer.choose(&POINTERS)?.as_ptr()),
                11 => [jsonl_writer_begin_array, jsonl_writer_begin_object][steer.int_in_range(0..=1)?](
                    Some(writer),
                ),
                12 => jsonl_writer_end(Some(writer)),
                13 => {
                    copies.push(jsonl_owned_value_new(value));
                    JSONL_OK
                }
                14 => {
                    let pointer = steer.choose(&POINTERS)?.as_ptr();
                    let error = jsonl_value_error(value, pointer, JSONL_ERROR_TYPE, ptr::null());
                    assert_eq!((*error).line > 0, jsonl_value_type(value) != JSONL_TYPE_MISSING);
                    let code = (*error).code;
                    jsonl_error_free(error);
                    code
                }
                _ => [jsonl_writer_abandon, jsonl_writer_flush, jsonl_writer_finish]
                    [steer.int_in_range(0..=2)?](Some(writer)),
            }
        };
        assert_ne!(status, JSONL_ERROR_INTERNAL);
    }
    Ok(())
}

fn session(steer: &mut Unstructured<'_>, text: &[u8]) -> Result<()> {
    let (mut options, mut source, mut sink, mut columns) =
        (jsonl_options_new(), jsonl_source_new(), jsonl_sink_new(), jsonl_columns_new());
    for (key, value) in [(JSONL_OPTION_THREADS, 1), (JSONL_OPTION_REPORT, 1), (JSONL_OPTION_SEED, 1)] {
        assert_eq!(jsonl_options_set(Some(&mut options), key, value), JSONL_OK);
    }
    for _ in 0..steer.int_in_range(0..=3)? {
        let key = *steer.choose(&[
            JSONL_OPTION_STRICT,
            JSONL_OPTION_SKIP_BAD_LINES,
            JSONL_OPTION_CHUNK_SIZE,
            JSONL_OPTION_MAX_RECORD_SIZE,
            JSONL_OPTION_RANGE_START,
            JSONL_OPTION_ASCII,
            999,
        ])?;
        jsonl_options_set(Some(&mut options), key, steer.arbitrary::<u8>()?.into());
    }
    let (job, is_pushed, holds) = (steer.choose(&JOBS)?, steer.arbitrary()?, steer.int_in_range(0..=7)?);
    // SAFETY: `text` outlives every handle, each of which is used as the header says.
    unsafe {
        jsonl_source_add_buffer(Some(&mut source), text.as_ptr().cast(), text.len(), ptr::null());
        jsonl_columns_add(Some(&mut columns), POINTERS[holds as usize % 4].as_ptr(), holds);
        assert_ne!(job(Some(&source), Some(&mut sink), Some(&options), None), JSONL_ERROR_INTERNAL);
        assert_sink_is_valid(&sink);

        let mut reader = if is_pushed {
            jsonl_reader_new_push(Some(&options), None)
        } else {
            jsonl_reader_new(Some(&source), Some(&options), None)
        };
        let mut writer = jsonl_writer_new(Some(&mut sink), Some(&options));
        drop((source, options));
        call(steer, &mut reader, &mut writer, &mut columns, text)?;
        drop(writer);
        assert_sink_is_valid(&sink);
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (steering, text) = data.split_at(data.iter().position(|&byte| byte == b'\n').unwrap_or(0));
    let _ = session(&mut Unstructured::new(steering), text);
});
