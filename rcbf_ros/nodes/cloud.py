"""The points of a PointCloud2 and their times, in any layout, with no copy of float32 points."""

import numpy as np
from sensor_msgs.msg import PointCloud2, PointField

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.safety.sensors import Cloud
from rcbf_ros.world.cloud import MAX_POINTS
from rcbf_ros.world.discs import check_count

_TYPES = dict(enumerate(("i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8"), 1))  # as in PointField
_TIMES = "time", "t", "timestamp", "offset_time", "time_stamp"
_LEAST_NS = 1e6  # a float that is typically smaller is not in ns
_SAMPLE = 64  # points whose times show how all are written


def read_cloud(m: PointCloud2) -> Cloud:
    check_count(m.width * m.height, MAX_POINTS, "points")
    if not m.width * m.height:
        return Cloud(*np.zeros((3, 0), np.float32))
    row = m.width * m.point_step
    stride = m.row_step if m.height > 1 else row  # drivers often leave a lone row's step unset
    if stride < row or len(m.data) < (needed := stride * (m.height - 1) + row):
        raise _malformed(
            f"{m.height} rows of {m.width} points of {m.point_step} bytes do not fit a row_step "
            f"of {m.row_step} and {len(m.data)} bytes of data"
        )
    data = np.frombuffer(m.data, np.uint8, needed)
    fields = {field.name: field for field in m.fields}

    def column(field: PointField) -> Array:
        kind = np.dtype("<>"[bool(m.is_bigendian)] + _TYPES[field.datatype])
        if field.offset + kind.itemsize > m.point_step:
            raise _malformed(
                f"its field {field.name} lies outside its point_step of {m.point_step}"
            )
        shape, strides = (m.height, m.width), (stride, m.point_step)
        return np.ndarray(shape, kind, data, field.offset, strides).reshape(-1)

    numeric = {name for name, field in fields.items() if field.datatype in _TYPES}
    for name in "xyz":
        if name not in numeric:
            raise _malformed(f"it has no numeric field {name}, among {', '.join(fields) or 'none'}")
    timed = next((name for name in _TIMES if name in numeric), None)
    stamp = m.header.stamp.sec + m.header.stamp.nanosec * 1e-9
    with np.errstate(all="ignore"):
        x, y, z = (column(fields[name]).astype(np.float32, copy=False) for name in "xyz")
        return Cloud(x, y, z, _offsets(column(fields[timed]), stamp) if timed else None)


def _offsets(times: Array, stamp: float) -> Array | None:
    """In s after the stamp, or None if no way of reading them puts them within a second of it.

    Integers are ns after the stamp. Floats are s or ns, and a float64 may count from the epoch.
    """
    sample = times[:: max(len(times) // _SAMPLE, 1)]
    sample = sample[np.isfinite(sample) & (sample != 0)]  # points with no return may have no time
    if not len(sample):
        return None
    typical = float(np.median(sample))
    is_seconds = times.dtype.kind == "f"
    units = (1.0,) * is_seconds + (1e-9,) * (not is_seconds or abs(typical) > _LEAST_NS)
    origins = (stamp, 0.0) if times.dtype.itemsize == 8 else (0.0,)
    for unit in units:
        origin = min(origins, key=lambda origin: abs(typical * unit - origin))
        if abs(typical * unit - origin) < 1:
            return (times * unit - origin).astype(np.float32)
    return None


def _malformed(detail: str) -> Fault:
    return Fault(Reason.OBSTACLES_INVALID, detail)
