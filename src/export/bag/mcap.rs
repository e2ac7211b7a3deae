//! The MCAP container, with an index and no compression.
//!
//! The `mcap` crate would add a dozen others to every build, and a file of ours needs only these few records.

const MAGIC: &[u8] = b"\x89MCAP0\r\n";
/// A reader seeks to a whole chunk, so one is closed when it has this many bytes.
const CHUNK_BYTES: usize = 1 << 20;

#[derive(Clone, Copy)]
enum Opcode {
    Header = 0x01,
    Footer = 0x02,
    Schema = 0x03,
    Channel = 0x04,
    Message = 0x05,
    Chunk = 0x06,
    MessageIndex = 0x07,
    ChunkIndex = 0x08,
    Statistics = 0x0b,
    DataEnd = 0x0f,
}

/// A topic, and the name and the definition of its messages' type.
pub(super) struct Channel {
    pub topic: &'static str,
    pub kind: String,
    pub definition: String,
}

/// A record's content. All numbers are little-endian.
#[derive(Default)]
struct Fields(Vec<u8>);

impl Fields {
    fn raw(mut self, bytes: impl AsRef<[u8]>) -> Self {
        self.0.extend(bytes.as_ref());
        self
    }

    /// The number of a channel, and of its schema, is its index and 1.
    fn id(self, index: usize) -> Self {
        self.raw((index as u16 + 1).to_le_bytes())
    }

    fn short(self, number: usize) -> Self {
        self.raw((number as u32).to_le_bytes())
    }

    fn long(self, numbers: impl IntoIterator<Item = u64>) -> Self {
        numbers.into_iter().fold(self, |fields, number| fields.raw(number.to_le_bytes()))
    }

    /// A string, a list or a map, after its length in bytes.
    fn sized(self, bytes: impl AsRef<[u8]>) -> Self {
        self.short(bytes.as_ref().len()).raw(bytes)
    }

    fn write(self, opcode: Opcode, out: &mut Vec<u8>) {
        out.push(opcode as u8);
        out.extend((self.0.len() as u64).to_le_bytes());
        out.extend(self.0);
    }
}

/// `messages` are each a channel's index, a time in nanoseconds and the data. The times must not fall.
pub(super) fn file(channels: &[Channel], messages: impl Iterator<Item = (usize, u64, Vec<u8>)>) -> Vec<u8> {
    let (new, mut out, mut declared) = (Fields::default, MAGIC.to_vec(), Vec::new());
    new().sized("ros2").sized("ptopp").write(Opcode::Header, &mut out);
    for (index, Channel { topic, kind, definition }) in channels.iter().enumerate() {
        new().id(index).sized(kind).sized("ros2msg").sized(definition).write(Opcode::Schema, &mut declared);
        // rosbag2 looks for this key, and takes its defaults if the value is empty.
        let metadata = new().sized("offered_qos_profiles").sized("");
        new()
            .id(index)
            .id(index)
            .sized(topic)
            .sized("cdr")
            .sized(metadata.0)
            .write(Opcode::Channel, &mut declared);
    }
    let (mut messages, mut counts, mut summary) =
        (messages.peekable(), vec![0; channels.len()], declared.clone());
    let (mut records, mut chunks, mut last) = (declared, 0, 0);
    while let Some(&(_, first, _)) = messages.peek() {
        let mut places = vec![Vec::new(); channels.len()];
        while let Some((channel, time, data)) = messages.next_if(|_| records.len() < CHUNK_BYTES) {
            places[channel].extend([time, records.len() as u64]);
            new()
                .id(channel)
                .short(counts[channel])
                .long([time, time])
                .raw(data)
                .write(Opcode::Message, &mut records);
            (counts[channel], last) = (counts[channel] + 1, time);
        }
        // A checksum of 0 is none.
        let (start, size) = (out.len() as u64, records.len() as u64);
        let chunk = new().long([first, last, size]).short(0).sized("").long([size]);
        chunk.raw(std::mem::take(&mut records)).write(Opcode::Chunk, &mut out);
        let (end, mut indexes) = (out.len() as u64, new());
        for (channel, own) in places.into_iter().enumerate().filter(|(_, own)| !own.is_empty()) {
            indexes = indexes.id(channel).long([out.len() as u64]);
            new().id(channel).sized(new().long(own).0).write(Opcode::MessageIndex, &mut out);
        }
        let index =
            new().long([first, last, start, end - start]).sized(indexes.0).long([out.len() as u64 - end]);
        index.sized("").long([size, size]).write(Opcode::ChunkIndex, &mut summary);
        chunks += 1;
    }
    new().short(0).write(Opcode::DataEnd, &mut out);
    let of_each =
        counts.iter().enumerate().fold(new(), |all, (channel, &count)| all.id(channel).long([count as u64]));
    let statistics =
        new().long([counts.iter().sum::<usize>() as u64]).raw((channels.len() as u16).to_le_bytes());
    let statistics = statistics.short(channels.len()).short(0).short(0).short(chunks).long([0, last]);
    statistics.sized(of_each.0).write(Opcode::Statistics, &mut summary);
    new().long([out.len() as u64, 0]).short(0).write(Opcode::Footer, &mut summary);
    [&out, &summary, MAGIC].concat()
}
