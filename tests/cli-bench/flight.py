"""The flight that the benchmark of native logs writes in each format."""

import numpy

# Each topic's name, rate and number of floats. The spec reads the first three, about half of the messages.
TOPICS = [("imu", 400, 10), ("att", 100, 8), ("gps", 10, 14), ("ctl", 400, 12), ("est", 100, 14)]
READ = [name for name, _, _ in TOPICS[:3]]
BLOCK_SECONDS = 10


def blocks(record, time_offset, unit):
    """Endless stretches of flight, each with its messages' topics, offsets and times. `record` lays one out."""
    rng = numpy.random.default_rng(1)
    messages = [(step * 10**6 // hertz + topic, topic) for topic, (_, hertz, _) in enumerate(TOPICS) for step in range(hertz * BLOCK_SECONDS)]
    # A logger writes each topic a little late, by its own amount.
    messages.sort(key=lambda message: message[0] + 3000 * message[1])
    records = [record(topic, rng.standard_normal(TOPICS[topic][2], "f4").tobytes()) for _, topic in messages]
    block, starts = numpy.frombuffer(bytearray(b"".join(records)), "u1"), numpy.cumsum([0, *map(len, records[:-1])])
    micros, topics = (numpy.array(column, "<u8") for column in zip(*messages))
    while True:
        micros += 10**6 * BLOCK_SECONDS
        block[starts[:, None] + time_offset + numpy.arange(8)] = (micros * unit).view("u1").reshape(-1, 8)
        yield block.tobytes(), topics, starts, micros * unit
