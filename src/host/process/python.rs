//! Lets any command `import stowd`, however stowd was installed and wherever the script lies.
//!
//! The module is compiled in, and offered as a zip archive in memory, from which Python can import.
//! So it always matches this stowd, and leaves no file behind.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::sync::Mutex;

use super::lock;
use crate::host::library::private_copy;

const MODULE: &[u8] = include_bytes!("../../../plugins/python/stowd.py");

/// The child's `PYTHONPATH`: the user's own, and then the archive.
pub fn search_path() -> io::Result<OsString> {
    static ARCHIVE: Mutex<Option<File>> = Mutex::new(None);
    let mut archive = lock(&ARCHIVE);
    let archive = match &mut *archive {
        Some(archive) => archive,
        none => none.insert(private_copy("stowd-python", &zip_of_one("stowd.py", MODULE))?),
    };
    let mut path = std::env::var_os("PYTHONPATH").unwrap_or_default();
    let separator = if path.is_empty() { "" } else { ":" };
    path.push(format!("{separator}/proc/{}/fd/{}", std::process::id(), archive.as_raw_fd()));
    Ok(path)
}

/// An archive of one uncompressed file, as PKWARE's APPNOTE lays it out.
fn zip_of_one(name: &str, contents: &[u8]) -> Vec<u8> {
    const VERSION: [u8; 2] = [20, 0];
    const FIRST_OF_1980: [u8; 2] = [0x21, 0];
    let length = |bytes: &[u8]| (bytes.len() as u32).to_le_bytes();
    let name = name.as_bytes();
    // Both headers have: the version needed; flags, method and time; the date; the checksum; the
    // size, packed and unpacked; the lengths of the name and of an extra field.
    let (checksum, size) = (crc32fast::hash(contents).to_le_bytes(), length(contents));
    let about = [&VERSION[..], &[0; 6], &FIRST_OF_1980, &checksum, &size, &size, &length(name)].concat();
    let file = [b"PK\x03\x04", &about[..], name, contents].concat();
    // The zeros are the comment's length, the disk, the attributes and the file's offset.
    let directory = [b"PK\x01\x02", &VERSION[..], &about, &[0; 14], name].concat();
    // Disk 0 has the one entry; then come the directory's size and offset, and no comment.
    let end = [&b"PK\x05\x06"[..], &[0; 4], &[1, 0, 1, 0], &length(&directory), &length(&file), &[0; 2]];
    [file, directory, end.concat()].concat()
}
