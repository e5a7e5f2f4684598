//! From a file's bytes to text.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::error::{Error, Result, failure};

const MAX_FILE_BYTES: u64 = 1 << 30;

/// What messages call the input at `path`.
pub(crate) fn source_name(path: &Path) -> String {
    if path == Path::new("-") {
        "standard input".into()
    } else {
        path.display().to_string()
    }
}

/// The bytes of a file, or of standard input for `-`.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let read = || -> io::Result<Option<Vec<u8>>> {
        let source: Box<dyn Read> = if path == Path::new("-") {
            Box::new(io::stdin())
        } else {
            let file = File::open(path)?;
            if file.metadata()?.len() > MAX_FILE_BYTES {
                return Ok(None);
            }
            Box::new(file)
        };
        let mut bytes = Vec::new();
        source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        Ok((bytes.len() as u64 <= MAX_FILE_BYTES).then_some(bytes))
    };
    let message = match read() {
        Ok(Some(bytes)) => return Ok(bytes),
        Ok(None) => "it is over the limit of 1 GiB; split it".into(),
        Err(cause) if cause.kind() == io::ErrorKind::OutOfMemory => {
            "it does not fit into memory, and may be over the limit of 1 GiB; split it".into()
        }
        Err(cause) => format!("cannot read it ({}); check the path", failure(&cause)),
    };
    Err(Error::new(message).in_file(source_name(path)))
}

/// Drops a byte-order mark and turns UTF-16 into UTF-8. Other bytes pass unchecked.
pub(crate) fn to_utf8(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    // Every format read here starts with ASCII, so a zero byte gives unmarked UTF-16 away.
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

/// The text of a file, with every line ending in `\n`.
pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    let bytes = to_utf8(bytes)?;
    match std::str::from_utf8(&bytes) {
        Ok(text) if text.contains('\r') => Ok(text.replace("\r\n", "\n").replace('\r', "\n")),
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

/// The same for a table of names that are then looked up on a chip. A spreadsheet's legacy code
/// page is read as Latin-1: a wrong guess can spoil a title or a name, and never a figure.
pub(crate) fn decode_sheet(bytes: &[u8]) -> Result<String> {
    let bytes = to_utf8(bytes)?;
    decode(&bytes).or_else(|_| {
        decode(
            bytes
                .iter()
                .map(|&byte| char::from(byte))
                .collect::<String>()
                .as_bytes(),
        )
    })
}
