from hypothesis import given
from hypothesis import strategies as st

from wyoming_cloudasr.audio.framing import Framer

pieces = st.lists(st.integers(0, 4000), max_size=6)


def framed(framer, sample_counts):
    chunks = [bytes([1 + index, 2]) * count for index, count in enumerate(sample_counts)]
    frames = [frame for chunk in chunks for frame in framer.frames(chunk, False)]
    return b"".join(chunks), frames + framer.frames(b"", True)


@given(pieces, st.sampled_from([(100, 0), (100, 320), (20, 640)]))
def test_audio_is_cut_whole_and_in_order(counts, shape):
    frame_ms, least = shape
    pcm, frames = framed(Framer(frame_ms, min_bytes=least), counts)
    assert b"".join(frames).rstrip(b"\0") == pcm
    assert all(len(frame) == frame_ms * 32 for frame in frames[:-1])
    assert all(max(least, 1) <= len(frame) <= frame_ms * 32 for frame in frames)


@given(pieces, st.sampled_from([None, "alaw", "ulaw"]))
def test_8_khz_keeps_the_length(counts, law):
    _, frames = framed(Framer(rate=8000, law=law), counts)
    assert abs(sum(map(len, frames)) / (1 if law else 2) - sum(counts) / 2) <= 1
