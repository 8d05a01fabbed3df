"""A fleet that drives a grid of streets at known speeds, with noise, stops at doors and nights in the yard."""

import networkx
import numpy as np
import pandas as pd

from tests.support.days import at
from tests.support.streets import streets_of

SIZE, BLOCK = 9, 0.4
YARD, HOME = (0, 0), (4, -1)
SIDE_KMH, MAIN_KMH, JAMMED_KMH = 24.0, 40.0, 15.0
MAIN_ROWS, JAMMED_ROW = (2, 6), 6
RUSH_HOUR, RUSH_FACTOR = 17, 1.4


def kilometers(node):
    return round(node[0] * BLOCK, 3), round(node[1] * BLOCK, 3)


def town(renewed=False):
    """Renewed, each way is split in two, runs the other way, has another number and lies two metres off."""
    rows = [({"highway": "secondary"} if y in MAIN_ROWS else {}, [(x, y) for x in range(SIZE)]) for y in range(SIZE)]
    ways = [*rows, *(({}, [(x, y) for y in range(SIZE)]) for x in range(SIZE)), ({}, [(4, 0), HOME])]
    if renewed:
        ways = [(tags, part[::-1]) for tags, nodes in ways[::-1] for part in (nodes[:4], nodes[3:]) if len(part) > 1]
    return streets_of(*((tags, *(kilometers((x, y + 0.005 * renewed)) for x, y in nodes)) for tags, nodes in ways))


def true_speed(start, end):
    if start[1] == end[1] and start[1] in MAIN_ROWS:
        # Only the eastward side jams.
        return JAMMED_KMH if start[1] == JAMMED_ROW and end[0] > start[0] else MAIN_KMH
    return SIDE_KMH


def traces(vehicles=6, days=1, every=15, stops=40, noise=6.0, seed=0, knows_jam=False):
    """A fix every so many seconds, from 06:00 in the yard to long after the last stop. Van 0 sleeps at its home."""

    def expected_pace(start, end, _):
        return 1 / max(true_speed(start, end), 0 if knows_jam else true_speed(end, start))

    random, graph = np.random.default_rng(seed), networkx.grid_2d_graph(SIZE, SIZE).to_directed()
    graph.add_edges_from([((4, 0), HOME), (HOME, (4, 0))])
    frames = []
    for vehicle, day in np.ndindex(vehicles, days):
        base = HOME if vehicle == 0 else YARD
        clock, node = 3600 * (13 + random.random()), base
        moments = [(6 * 3600, *node), (clock, *node)]
        for goal in [*map(tuple, random.integers(SIZE, size=(stops, 2)).tolist()), base]:
            for onward in networkx.shortest_path(graph, node, goal, expected_pace)[1:]:
                clock += 3600 * BLOCK / true_speed(node, onward) * (RUSH_FACTOR if clock // 3600 == RUSH_HOUR else 1)
                node = onward
                moments.append((clock, *node))
            clock += random.uniform(150, 400)
            moments.append((clock, *node))
        times, east, north = np.array(moments).T
        seconds = np.arange(times[0], clock + 3600, every)
        x, y = (
            np.interp(seconds, times, on) * BLOCK + random.normal(0, noise / 1000, len(seconds)) for on in (east, north)
        )
        x[random.random(len(x)) < 0.002] += 5
        time = pd.Timestamp("2026-06-01", tz="Europe/Berlin") + pd.to_timedelta(seconds + 86_400 * day, unit="s")
        frame = pd.DataFrame({"Vehicle": f"Van {vehicle}", "Time": time} | at(x, y))
        # Twenty minutes are lost in the afternoon.
        frames.append(frame[np.abs(seconds - 15 * 3600) > 600])
    return pd.concat(frames, ignore_index=True)
