"""The x, y and z of a PointCloud2, in any layout, with no copy where they are float32."""

import numpy as np
from sensor_msgs.msg import PointCloud2

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.safety.sensors import Cloud
from rcbf_ros.world.cloud import MAX_POINTS
from rcbf_ros.world.discs import check_count

_TYPES = dict(enumerate(("i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8"), 1))  # as in PointField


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
    fields, columns = {field.name: field for field in m.fields}, []
    for name in "xyz":
        if name not in fields or fields[name].datatype not in _TYPES:
            raise _malformed(f"it has no numeric field {name}, among {', '.join(fields) or 'none'}")
        kind = np.dtype("<>"[bool(m.is_bigendian)] + _TYPES[fields[name].datatype])
        if (offset := fields[name].offset) + kind.itemsize > m.point_step:
            raise _malformed(f"its field {name} lies outside its point_step of {m.point_step}")
        data = np.frombuffer(m.data, np.uint8, needed)
        column = np.ndarray((m.height, m.width), kind, data, offset, (stride, m.point_step))
        with np.errstate(all="ignore"):
            columns.append(column.reshape(-1).astype(np.float32, copy=False))
    return Cloud(*columns)


def _malformed(detail: str) -> Fault:
    return Fault(Reason.OBSTACLES_INVALID, detail)
