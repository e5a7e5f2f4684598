//! Reads a file's bytes and decodes them to text.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::support::error::{Error, Result, failure};
use crate::support::memory::READING;

const MAX_FILE_BYTES: u64 = 1 << 30;
/// The size of each piece in which a file is read, in bytes. Free memory is checked after each
/// piece, so that a huge file is refused before memory runs out.
const PIECE_BYTES: u64 = 16 << 20;
/// The approximate number of bytes of memory per row of a CSV table, not counting the row's cells.
const ROW_BYTES: usize = 500;
/// The approximate number of bytes of memory per cell of a CSV table, not counting the cell's text.
const CELL_BYTES: usize = 24;

/// The name by which messages refer to the input at `path`.
pub(crate) fn source_name(path: &Path) -> String {
    if path == Path::new("-") {
        "standard input".into()
    } else {
        path.display().to_string()
    }
}

/// The bytes of a file, or of standard input for `-`.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let read = || {
        if path == Path::new("-") {
            return read_all(io::stdin());
        }
        let file = File::open(path).map_err(unreadable)?;
        if file.metadata().map_err(unreadable)?.len() > MAX_FILE_BYTES {
            return Err(too_large());
        }
        read_all(file)
    };
    read().map_err(|error| error.in_file(source_name(path)))
}

fn read_all(mut source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        let piece = source.by_ref().take(PIECE_BYTES).read_to_end(&mut bytes);
        let is_last = (piece.map_err(unreadable)? as u64) < PIECE_BYTES;
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(too_large());
        } else if is_last {
            bytes.shrink_to_fit();
            return Ok(bytes);
        }
        READING.ensure(PIECE_BYTES as usize)?;
        bytes.reserve_exact(PIECE_BYTES as usize);
    }
}

fn too_large() -> Error {
    Error::new("it is over the limit of 1 GiB; split it")
}

fn unreadable(cause: io::Error) -> Error {
    Error::new(format!(
        "cannot read it ({}); check the path",
        failure(&cause)
    ))
}

/// Removes a byte-order mark, and converts UTF-16 to UTF-8. Input in any other encoding is returned
/// without validation.
pub(crate) fn to_utf8(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    // A file in any supported format starts with an ASCII character. In UTF-16, one of that
    // character's two bytes is zero. This identifies UTF-16 even without a byte-order mark.
    let (units, unit): (_, fn([u8; 2]) -> u16) = match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => return Ok(rest.into()),
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(Error::new("it is UTF-32; save it as UTF-8"));
        }
        [0xFF, 0xFE, rest @ ..] => (rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => (rest, u16::from_be_bytes),
        [1..=127, 0, ..] => (bytes, u16::from_le_bytes),
        [0, 1..=127, ..] => (bytes, u16::from_be_bytes),
        _ => return Ok(bytes.into()),
    };
    // Converting UTF-16 to UTF-8 makes a text at most 1.5 times as large. The output buffer grows
    // by doubling, so it may be larger than the text.
    READING.ensure(2 * units.len())?;
    let (pairs, odd_byte) = units.as_chunks();
    match char::decode_utf16(pairs.iter().copied().map(unit))
        .collect::<std::result::Result<String, _>>()
    {
        Ok(text) if odd_byte.is_empty() => Ok(text.into_bytes().into()),
        _ => Err(Error::new(
            "it starts as UTF-16 but is damaged; save it again as UTF-8",
        )),
    }
}

/// Decodes a file's bytes to text, and converts all line endings to `\n`.
pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    let bytes = to_utf8(bytes)?;
    READING.ensure(bytes.len())?;
    match std::str::from_utf8(&bytes) {
        Ok(text) if text.contains('\r') => Ok(with_plain_line_ends(text)),
        Ok(text) => Ok(text.into()),
        Err(cause) => {
            let (good, bad) = bytes.split_at(cause.valid_up_to());
            let message = format!(
                "byte 0x{:02X} is not UTF-8 and its code page is unknown; save the file as UTF-8",
                bad[0]
            );
            Err(Error::new(message).on_line(1 + good.iter().filter(|&&byte| byte == b'\n').count()))
        }
    }
}

/// Turns the line endings `\r\n` and `\r` into `\n`.
fn with_plain_line_ends(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut pieces = text.split('\r');
    plain.extend(pieces.next());
    for piece in pieces {
        plain.push('\n');
        plain.push_str(piece.strip_prefix('\n').unwrap_or(piece));
    }
    plain
}

/// Returns how many of `bytes` are equal to one of `marks`.
pub(super) fn count_marks(bytes: &[u8], marks: &[u8]) -> usize {
    bytes.iter().filter(|byte| marks.contains(byte)).count()
}

/// Decodes a CSV table. If it is not UTF-8, it is read as Latin-1, since spreadsheets often use a
/// legacy code page. A wrong guess can garble a title or a name, but never a number.
pub(crate) fn decode_sheet(bytes: &[u8]) -> Result<String> {
    let bytes = to_utf8(bytes)?;
    let rows = count_marks(&bytes, b"\n").max(count_marks(&bytes, b"\r"));
    let cells = count_marks(&bytes, b",;\t|");
    READING.ensure(4 * bytes.len() + rows * ROW_BYTES + cells * CELL_BYTES)?;
    decode(&bytes).or_else(|_| {
        let latin1: String = bytes.iter().map(|&byte| char::from(byte)).collect();
        decode(latin1.as_bytes())
    })
}
