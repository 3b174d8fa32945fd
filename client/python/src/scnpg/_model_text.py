"""The JSON of a model file, checked against the limits of docs/model-file.md before it is built."""

import codecs
import json
import os
import re
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

# The server has the same, and server/ingest/model/model_text.h gives the reasons for them.
_MOST_DEPTH = 64
_MOST_FILE_BYTES = 8 << 30
_MOST_KEPT_BYTES = 512 << 20
_MOST_KEPT_VALUES = 25_000_000

_BLOCK_BYTES = 1 << 20
_UNUSED_KEY = re.compile(rb'"solutions"\s*:\s*\[\Z')
# How far before its bracket the key is looked for.
_KEY_REACH = 1000
# For bytes.translate: 1 for each byte that gives JSON its structure.
_IS_MARK = bytes(byte in b'"[]{},' for byte in range(256))
_DEPTH_CHANGE = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], np.int8)


def read_document(stream: BinaryIO) -> Any:
    """Raises ValueError for a file that passes a limit or is not JSON.

    The array "solutions", which is most of a path's file and which no reader needs, may come out
    empty.
    """
    scanner = _Scanner()
    for block in _utf8_blocks(stream):
        scanner.add(block)
        if scanner.strayed:
            break
    text = scanner.kept.decode(errors="surrogatepass")
    scanner.kept.clear()
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        remark = ' (the lines of "solutions" are not counted)' if scanner.has_skipped else ""
        raise ValueError(f"a model file is JSON, and this is not: {error}{remark}") from None


def _too_much(what: str) -> ValueError:
    return ValueError(f"the file has more than {what}, which is the limit for a model file")


def _utf8_blocks(stream: BinaryIO) -> Iterator[bytes]:
    size, total = os.fstat(stream.fileno()).st_size, 0
    block = stream.read(_BLOCK_BYTES)
    decoder = codecs.getincrementaldecoder(json.detect_encoding(block))("surrogatepass")
    while block:
        total += len(block)
        if max(size, total) > _MOST_FILE_BYTES:
            raise _too_much(f"{_MOST_FILE_BYTES >> 20:,} MiB")
        yield decoder.decode(block).encode(errors="surrogatepass")
        block = stream.read(_BLOCK_BYTES)
    decoder.decode(b"", final=True)


class _Scanner:
    """Follows the strings and brackets of JSON from block to block."""

    def __init__(self) -> None:
        self.kept = bytearray()
        #: Whether there is text outside all brackets. The parser then needs no more to refuse it.
        self.strayed = False
        self.has_skipped = False
        self._values = 0
        self._depth = 0
        self._in_string = False
        self._escaped = False
        self._skipping = False

    def add(self, block: bytes) -> None:
        places, marks = self._find_marks(block)
        changes = _DEPTH_CHANGE[marks]
        depths = self._depth + np.cumsum(changes, dtype=np.int64)
        if depths.max(initial=0) > _MOST_DEPTH:
            raise _too_much(f"{_MOST_DEPTH} levels of nesting")
        if self._depth <= 0:
            self.strayed = block.lstrip()[:1] not in b"[{"
        self._depth = int(depths[-1]) if depths.size else self._depth

        # The bytes from `begin` to `end` are kept.
        begin, end = 0, len(block)
        if self._skipping:
            closings = places[depths <= 1]
            if closings.size == 0:
                return
            begin, self._skipping = int(closings[0]), False
        # Only an array that goes on past this block is worth leaving out.
        openings = places[(depths == 2) & (changes > 0)]
        if self._depth >= 2 and openings.size > 0:
            inside = int(openings[-1]) + 1
            before = self.kept[-_KEY_REACH:] + block[begin:inside]
            if _UNUSED_KEY.search(before[-_KEY_REACH:]):
                end, self._skipping, self.has_skipped = inside, True, True

        self._values += int(np.count_nonzero((changes >= 0) & (places >= begin) & (places < end)))
        if self._values > _MOST_KEPT_VALUES:
            raise _too_much(f'{_MOST_KEPT_VALUES:,} values outside "solutions"')
        if len(self.kept) + end - begin > _MOST_KEPT_BYTES:
            raise _too_much(f'{_MOST_KEPT_BYTES >> 20:,} MiB outside "solutions"')
        self.kept += block[begin:end]

    def _find_marks(self, block: bytes) -> tuple[Any, Any]:
        """The places and the bytes of the brackets and commas that are not within strings."""
        if self._escaped and block:
            block, self._escaped = b"_" + block[1:], False
        if b"\\" in block:
            block = block.replace(b"\\\\", b"__").replace(b'\\"', b"__")
            self._escaped = block.endswith(b"\\")
        places = np.flatnonzero(np.frombuffer(block.translate(_IS_MARK), bool))
        marks = np.frombuffer(block, np.uint8)[places]
        is_quote = marks == ord('"')
        in_string = np.logical_xor.accumulate(is_quote) ^ self._in_string
        self._in_string = bool(in_string[-1]) if in_string.size else self._in_string
        outside = ~(in_string | is_quote)
        return places[outside], marks[outside]
