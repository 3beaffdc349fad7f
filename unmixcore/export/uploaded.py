"""A file as its user gave it, so that it can be read again in another way."""

import hashlib
import io
from typing import NamedTuple


class Upload(NamedTuple):
    """A file in memory.

    Attributes
    ----------
    name : str
        The file's name, without its folder.
    content : bytes
        The file, unchanged.

    Examples
    --------
    >>> file = Upload("core.csv", b"sample,2,20\\na,1,3\\n").opened()
    >>> file.name, file.readline()
    ('core.csv', b'sample,2,20\\n')
    """

    name: str
    content: bytes

    def opened(self) -> io.BytesIO:
        """A file object with this name, as the readers take it."""
        file = io.BytesIO(self.content)
        file.name = self.name
        return file

    @property
    def digest(self) -> str:
        """Equal only for equal contents."""
        return hashlib.blake2b(self.content, digest_size=16).hexdigest()

    def __repr__(self) -> str:
        return f"Upload({self.name!r}, {len(self.content):,} bytes)"
