//! An archive that has been checked, and whose members can be opened in any order.

use std::io::{self, Read};
use std::path::Path;

use super::limit::UnpackLimit;
use super::member::{Member, Packing};
use super::tar::{self, IdleReaders};
use super::zip;
use crate::console::Console;
use crate::formats::read::stored::Stored;
use crate::formats::text::{ByteStream, Uncompressed};

pub struct Archive {
    stored: Stored,
    members: Vec<Member>,
    limit: UnpackLimit,
    /// The size of the archive for each byte of its members.
    packed_share: f64,
    tar_readers: IdleReaders,
}

impl Archive {
    pub fn of_zip(stored: Stored) -> anyhow::Result<Self> {
        Archive::new(stored, zip::checked_members)
    }

    pub fn of_tar(stored: Stored) -> anyhow::Result<Self> {
        Archive::new(stored, tar::checked_members)
    }

    fn new(
        stored: Stored,
        list: fn(&Stored, UnpackLimit) -> anyhow::Result<Vec<Member>>,
    ) -> anyhow::Result<Self> {
        let packed_bytes = stored.size()?;
        let limit = UnpackLimit::for_packed_size(packed_bytes);
        let members = list(&stored, limit)?;
        let unpacked_bytes: u64 = members.iter().map(|member| member.unpacked_bytes).sum();
        let packed_share = packed_bytes as f64 / unpacked_bytes.max(1) as f64;
        Ok(Archive { stored, members, limit, packed_share, tar_readers: IdleReaders::default() })
    }

    /// The path and the size of each member, in the order of their indices.
    pub fn members(&self) -> impl Iterator<Item = (&Path, u64)> {
        self.members.iter().map(|member| (member.path.as_path(), member.unpacked_bytes))
    }

    /// Reading the member moves the console's progress bar by its share of the archive.
    pub fn open_member(&self, index: usize, console: &Console) -> io::Result<Uncompressed> {
        let member = &self.members[index];
        let stream = match member.packing {
            Packing::Tar => self.tar_readers.open_member(&self.stored, member)?,
            Packing::ZipStored | Packing::ZipDeflated => zip::open_member(&self.stored, member)?,
        };
        let tracked = Tracked { stream, packed_share: self.packed_share, console: console.clone() };
        // A member may be compressed in its turn.
        let content = Uncompressed::new(Box::new(tracked))?;
        Ok(Uncompressed { stream: Box::new(self.limit.enforced_on(content.stream)), ..content })
    }
}

struct Tracked {
    stream: ByteStream,
    packed_share: f64,
    console: Console,
}

impl Read for Tracked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.console.advance_progress((count as f64 * self.packed_share) as usize);
        Ok(count)
    }
}
