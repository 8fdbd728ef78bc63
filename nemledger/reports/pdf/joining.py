"""Join PDFs that reportlab wrote into one, holding a single part in memory.

PDF libraries keep every page until they save, which a large run has no room for. reportlab numbers its objects
from 1 and lists them in one plain table, so a part's objects need only be numbered on from the last.
"""

import re
from array import array
from collections.abc import Iterable, Iterator
from hashlib import sha256
from itertools import pairwise
from typing import IO

_CATALOG, _PAGE_TREE, _INFO = 1, 2, 3
_REFERENCE = re.compile(rb"\b(\d+) 0 (R|obj)\b")
_FONT_SUBSET = re.compile(rb"/AAAA([A-Z]{2}\+)")


def join(parts: Iterable[bytes], title: str, stream: IO[bytes]) -> tuple[int, str]:
    """Returns the count of pages and the file's SHA-256. The `title` is plain ASCII."""
    file = _File(stream)
    trees, pages = [], 0
    for index, part in enumerate(parts):
        shift = len(file.offsets) - 1
        for number, entries, content in _objects(part):
            if entries.endswith(b"/Type /Pages\n>>\nendobj\n"):
                trees.append(b"%d 0 R" % (number + shift))
                pages += _number_after(b"/Count", entries)
                entries = _shifted(entries, shift).replace(b"/Type /Pages", b"/Parent %d 0 R /Type /Pages" % _PAGE_TREE)
            elif b"/Type /Catalog" in entries or b"/Producer" in entries:
                entries = b"%d 0 obj\nnull\nendobj\n" % (number + shift)
            else:
                # A printer takes fonts of one name for one font, and each part embeds letters of its own.
                entries = _FONT_SUBSET.sub(b"/%s\\1" % _letters(index), _shifted(entries, shift))
            file.offsets.append(file.write(entries + content))
    file.put(_CATALOG, b"/Type /Catalog /Lang (en-US) /Pages %d 0 R" % _PAGE_TREE)
    file.put(_PAGE_TREE, b"/Type /Pages /Count %d /Kids [%s]" % (pages, b"\n".join(trees)))
    file.put(_INFO, b"/Creator (nemledger) /Title (%s)" % title.encode("ascii"))
    return pages, file.close()


class _File:
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._size, self._digest = stream, 0, sha256()
        self.offsets = array("Q", [0] * (_INFO + 1))
        self.write(b"%PDF-1.4\n%\x93\x8c\x8b\x9e\n")

    def write(self, content: bytes) -> int:
        """Returns where it starts."""
        self._stream.write(content)
        self._digest.update(content)
        self._size += len(content)
        return self._size - len(content)

    def put(self, number: int, entries: bytes) -> None:
        self.offsets[number] = self.write(b"%d 0 obj\n<< %s >>\nendobj\n" % (number, entries))

    def close(self) -> str:
        table = self.write(b"xref\n0 %d\n0000000000 65535 f \n" % len(self.offsets))
        for offset in self.offsets[1:]:
            self.write(b"%010d 00000 n \n" % offset)
        trailer = b"/Root %d 0 R /Info %d 0 R /Size %d" % (_CATALOG, _INFO, len(self.offsets))
        self.write(b"trailer\n<< %s >>\nstartxref\n%d\n%%%%EOF\n" % (trailer, table))
        return self._digest.hexdigest()


def _objects(part: bytes) -> Iterator[tuple[int, bytes, bytes]]:
    """Each one's number, its entries, and the stream that follows them. Users' text is only ever in a stream."""
    table = _number_after(b"startxref", part[-40:])
    offsets = [int(offset) for offset in re.findall(rb"(\d{10}) 00000 n", part[table:])]
    for number, (start, end) in enumerate(pairwise([*offsets, table]), 1):
        entries, keyword, content = part[start:end].partition(b"stream\n")
        assert entries.startswith(b"%d 0 obj" % number)
        yield number, entries, keyword + content


def _shifted(entries: bytes, shift: int) -> bytes:
    return _REFERENCE.sub(lambda found: b"%d 0 %s" % (int(found[1]) + shift, found[2]), entries)


def _number_after(keyword: bytes, text: bytes) -> int:
    return int(text.partition(keyword)[2].split()[0])


def _letters(index: int) -> bytes:
    return bytes(ord("A") + index // 26**place % 26 for place in range(4))
