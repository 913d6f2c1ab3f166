//! Lists and checks the members of a zip archive, and reads one.

use std::io::{self, Read, Seek, SeekFrom};

use anyhow::{Context, anyhow, ensure};
use zip::read::read_zipfile_from_stream;
use zip::{CompressionMethod, ZipArchive};

use super::limit::UnpackLimit;
use super::member::{Member, Packing, past_limit, shown_name};
use crate::formats::read::stored::Stored;
use crate::formats::text::ByteStream;

/// Every member has been unpacked once, and has had its checksum compared.
pub fn checked_members(stored: &Stored, limit: UnpackLimit) -> anyhow::Result<Vec<Member>> {
    let mut archive = ZipArchive::new(stored.open()?).map_err(|error| {
        let place = last_member_name(stored).map(|name| format!(" in or after its member {name}"));
        anyhow!("the zip archive is damaged or truncated{}: {error}", place.unwrap_or_default())
    })?;
    // The sizes that the archive states are added up first, so that a bomb is refused at once.
    let mut names = Vec::new();
    let mut total_bytes = 0u64;
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index)?;
        let name = shown_name(&entry.name()?);
        total_bytes = total_bytes.saturating_add(entry.size());
        ensure!(limit.allows(total_bytes), past_limit(&name, limit));
        names.push(name);
    }
    let mut members = Vec::new();
    for (index, name) in names.into_iter().enumerate() {
        let mut file =
            archive.by_index(index).with_context(|| format!("its member {name} cannot be read"))?;
        let stated_bytes = file.size();
        let damaged = || format!("its member {name} is damaged");
        let unpacked_bytes =
            io::copy(&mut file.by_ref().take(stated_bytes + 1), &mut io::sink()).with_context(damaged)?;
        ensure!(unpacked_bytes == stated_bytes, "{}: it does not have the size that is stated", damaged());
        if file.is_file() {
            let packing = match file.compression() {
                CompressionMethod::Stored => Packing::ZipStored,
                CompressionMethod::Deflated => Packing::ZipDeflated,
                other => anyhow::bail!("its member {name} is packed with {other}; unpack the archive"),
            };
            let start = file.data_start().with_context(damaged)?;
            members.push(Member { path: name.into(), unpacked_bytes, start, packing });
        }
    }
    Ok(members)
}

/// The list of members is at the end of the file. Where that is lost, they can still be met one by one.
fn last_member_name(stored: &Stored) -> Option<String> {
    let mut stream = stored.open().ok()?;
    let mut last_name = None;
    while let Ok(Some(file)) = read_zipfile_from_stream(&mut stream) {
        last_name = file.name().ok().map(|name| shown_name(&name));
    }
    last_name
}

/// The library's reader of a member borrows its archive, and two members are read side by side.
pub fn open_member(stored: &Stored, member: &Member) -> io::Result<ByteStream> {
    let mut stream = stored.open()?;
    stream.seek(SeekFrom::Start(member.start))?;
    Ok(match member.packing {
        Packing::ZipDeflated => {
            Box::new(flate2::read::DeflateDecoder::new(stream).take(member.unpacked_bytes))
        }
        _ => Box::new(stream.take(member.unpacked_bytes)),
    })
}
