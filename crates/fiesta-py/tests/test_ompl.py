"""Someone else's planner, through our queries."""

import os
from pathlib import Path

import numpy as np
import pytest
from fiesta_esdf import Mapper, Recording, query
from scipy.spatial import KDTree

RADIUS, LOW, HIGH = 0.4, [-5, -15, -1], [30, 15, 2]


def test_rrt_connect_plans_on_street():
    if "FIESTA_DATA" not in os.environ:
        pytest.skip("FIESTA_DATA is not set")
    from ompl import base, geometric, util

    mapper = Mapper(voxel=0.2, min_range=1)
    for frame in Recording(Path(os.environ["FIESTA_DATA"]) / "sequences/street"):
        mapper.integrate(frame)
    field, random = mapper.update(), np.random.default_rng(1)
    obstacles = KDTree(field.occupied_points())
    places = np.array([query.nearest_free(field, place, RADIUS + 0.3) for place in random.uniform(LOW, HIGH, (400, 3))])
    places = places[((places > LOW) & (places < HIGH)).all(axis=1)]
    blocked = [ends for ends in zip(places[::2], places[1::2]) if not field.segment_is_free(*ends, RADIUS)]
    assert len(blocked) >= 10

    util.RNG.setSeed(1)
    space, bounds = base.RealVectorStateSpace(3), base.RealVectorBounds(3)
    for axis in range(3):
        bounds.setLow(axis, LOW[axis])
        bounds.setHigh(axis, HIGH[axis])
    space.setBounds(bounds)
    # It looks every 0.1 m along a motion, so each state keeps half of that more.
    space.setLongestValidSegmentFraction(0.1 / space.getMaximumExtent())
    for ends in blocked[:10]:
        states = [space.allocState(), space.allocState()]
        for state, end in zip(states, ends):
            state[0], state[1], state[2] = end
        setup = geometric.SimpleSetup(space)
        setup.setStateValidityChecker(lambda it: field.sphere_is_free([it[0], it[1], it[2]], RADIUS + 0.05))
        setup.setStartAndGoalStates(*states)
        setup.setPlanner(geometric.RRTConnect(setup.getSpaceInformation()))
        setup.solve(60.0)
        assert setup.haveExactSolutionPath()
        path = np.array([[it[0], it[1], it[2]] for it in setup.getSolutionPath().getStates()])
        assert obstacles.query(np.linspace(path[:-1], path[1:], 200).reshape(-1, 3))[0].min() > RADIUS
