"""Opens a text file that a user hands us, in UTF-8 or UTF-16, or says why it cannot."""

import codecs
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from typing import TextIO

from rcbf_ros.params.schema import ParameterError

FilePath = str | PathLike[str]
# By their first bytes.
_FORMATS = {
    b"\x1f\x8b": "compressed with gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"\xfd7zXZ": "compressed with xz",
    b"PK\x03\x04": "a ZIP archive or a spreadsheet",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"PAR1": "a Parquet file",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB 5": "a MATLAB file",
    b"MDF     ": "an MDF file",
    b"ULog\x01": "a PX4 log",
    b"#ROSBAG": "a ROS 1 bag, whose name should end in .bag",
    b"\x89MCAP": "a bag, whose name should end in .mcap",
    b"SQLite format": "a database, or a bag whose name should end in .db3",
}


def encoding_of(start: bytes) -> str:
    """From a file's first bytes."""
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in start[:2]:  # UTF-16 with no mark
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return "utf-8-sig"


@contextmanager
def open_text(path: FilePath, max_bytes: int) -> Iterator[TextIO]:
    """UTF-8 or UTF-16, with any line ends. Failing to open or decode it raises ParameterError."""
    try:
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > max_bytes:
                raise ParameterError(f"{path}: larger than the limit of {max_bytes >> 20} MiB")
            for mark, name in _FORMATS.items():
                if file.peek(16).startswith(mark):
                    raise ParameterError(f"{path}: is {name}, expected plain text")
            text = io.TextIOWrapper(file, encoding_of(file.peek(2)))
            try:
                yield text
            except UnicodeDecodeError as error:
                where = "it"
                if text.seekable():
                    end = file.tell() - len(error.object) + error.start
                    file.seek(0)
                    where = f"line {len((file.read(max(end, 0)) + b'.').splitlines())}"
                raise ParameterError(f"{path}: {where} is not UTF-8; save it as UTF-8") from None
    except OSError as error:
        raise ParameterError(f"{path}: {error.strerror}") from None


def read_text(path: FilePath, max_bytes: int) -> str:
    with open_text(path, max_bytes) as file:
        text = file.read(max_bytes + 1)
    if len(text) > max_bytes:  # a pipe has no size to check first
        raise ParameterError(f"{path}: larger than the limit of {max_bytes >> 20} MiB")
    return text
