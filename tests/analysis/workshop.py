"""Assembles machines whose holes are really out of place, by Newton's method on every body's pose.

It shares nothing with the analysis, which works on loops and only to first order.
"""

import numpy as np


class Workshop:
    def __init__(self, mechanism, drive):
        self.mechanism = mechanism
        self.at = {name: place[0] for name, place in mechanism.solve(drive).items()}
        poses = mechanism.poses(mechanism.solve(drive))
        self.lines = {s: s.direction * poses[s.guide].turn[0] for s in mechanism.slides}
        self.moving = [body for body in mechanism.bodies if body != "ground"]
        self.holes = [(body, p) for body, own in mechanism.bodies.items() for p in own]
        self.holes += [(slide.guide, slide.point) for slide in mechanism.slides]

    def output(self, shifts):
        """The output's movement, complex for a point, for each row of shifts of the holes."""
        size = 3 * len(self.moving)
        slopes = self._gaps(1e-7 * np.eye(size), np.zeros((size, len(self.holes)))) / 1e-7
        state = np.zeros((len(shifts), size))
        for _ in range(40):
            state -= np.linalg.solve(slopes.T, self._gaps(state, shifts).T).T
        assert np.abs(self._gaps(state, shifts)).max() < 1e-11
        points = self.mechanism.output.points
        body = self.mechanism.body_with(*points)
        if len(points) == 2:
            return self._turn(state, body)
        if points[0] in self.mechanism.sliders:
            body, shifts = self.mechanism.slides[0].block, 0 * shifts
        return self._place(state, shifts, body, points[0]) - self.at[points[0]]

    def _turn(self, state, body):
        return 0 * state[:, 0] if body == "ground" else state[:, 3 * self.moving.index(body) + 2]

    def _place(self, state, shifts, body, point):
        place = self.at[point] + shifts[:, self.holes.index((body, point))]
        if body == "ground":
            return place
        x, y, turn = state[:, 3 * self.moving.index(body) :][:, :3].T
        return x + 1j * y + np.exp(1j * turn) * place

    def _gaps(self, state, shifts):
        mechanism, gaps = self.mechanism, []

        def place(body, point):
            return self._place(state, shifts, body, point)

        def turn(body):
            return self._turn(state, body)

        for point, (first, *others) in mechanism.pins.items():
            for other in others:
                gap = place(other, point) - place(first, point)
                gaps += [gap.real, gap.imag]
        for slide, line in self.lines.items():
            middle = self._place(state, 0 * shifts, slide.block, slide.point)
            gap = middle - place(slide.guide, slide.point)
            gaps.append((gap / line / np.exp(1j * turn(slide.guide))).imag)
            gaps.append(turn(slide.block) - turn(slide.guide))
        for pair in mechanism.gears:
            # The pitch circles are centred where the pivots should be, and roll on each other.
            first, second = (
                self._place(state, 0 * shifts, *hole)
                for hole in zip(pair.bodies, pair.pivots, strict=True)
            )
            swing = np.angle((second - first) / (self.at[pair.pivots[1]] - self.at[pair.pivots[0]]))
            turns = [turn(body) - swing for body in pair.bodies]
            gaps.append(turns[1] - float(pair.ratio) * turns[0])
        for put in mechanism.inputs:
            base = mechanism.body_with(*put.points[:2]) if len(put.points) == 3 else "ground"
            gaps.append(turn(mechanism.body_with(*put.points[-2:])) - turn(base))
        return np.column_stack(gaps)
