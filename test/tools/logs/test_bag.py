"""Bags as other tools and older releases of ROS leave them."""

import sqlite3

import pytest

pytest.importorskip("rosbags", reason="needs the `tools` extra")
from rosbags import rosbag1
from rosbags.rosbag2.reader import zstd
from rosbags.typesys import Stores, get_typestore

from rcbf_ros.tools.logs.bag import Bag
from rcbf_ros.tools.logs.signal import LogError
from support import bags

KIND = "std_msgs/msg/Float64"


def written(tmp_path, storage="SQLITE3", topic="/wheel"):
    events = [(topic, 1.0 + k, bags.message(KIND, data=float(k))) for k in range(3)]
    return bags.write(tmp_path / "bag", events, storage)


def values(path):
    with Bag(path) as bag:
        return [m.data for *_, m in bag.messages([bag.find("wheel")])]


def test_a_topic_with_no_slash_in_a_bag_with_no_definitions(tmp_path):
    path = written(tmp_path, topic="wheel")
    database = sqlite3.connect(next(path.glob("*.db3")))
    database.executescript("DROP TABLE message_definitions; UPDATE schema SET schema_version=3")
    database.close()
    assert values(path) == [0, 1, 2]


def test_a_compressed_file(tmp_path):
    packed = tmp_path / "drive.mcap.zstd"
    packed.write_bytes(zstd.compress(next(written(tmp_path, "MCAP").glob("*.mcap")).read_bytes()))
    assert values(packed) == [0, 1, 2]


def test_a_ros_1_bag(tmp_path):
    store = get_typestore(Stores.ROS1_NOETIC)
    with rosbag1.Writer(tmp_path / "old.bag") as writer:
        connection = writer.add_connection("/wheel", KIND, typestore=store)
        writer.write(connection, 10**9, store.serialize_ros1(store.types[KIND](0.5), KIND))
    assert values(tmp_path / "old.bag") == [0.5]


def test_messages_that_the_bag_says_it_has_are_never_dropped_in_silence(tmp_path):
    metadata = (path := written(tmp_path)) / "metadata.yaml"
    metadata.write_text(metadata.read_text().replace("message_count: 3", "message_count: 5"))
    with pytest.raises(LogError, match="has 5 messages, but only 3"):
        values(path)
