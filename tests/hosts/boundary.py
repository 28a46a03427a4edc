"""The Python host works in place, refuses bad arrays, releases the GIL, and survives a fork."""

import multiprocessing
import sys
import threading
import unittest
from typing import Any

import halo
import numpy as np
from numpy.typing import NDArray


def circles(count: int) -> NDArray[np.float64]:
    """Positions and velocities. With no core, each goes round once in the time 2π."""
    return np.stack([np.tile([1.0, 0.0, 0.0], (count, 1)), np.tile([0.0, 1.0, 0.0], (count, 1))])


def quarter_turn(count: int) -> NDArray[np.float64]:
    stars = circles(count)
    halo.integrate(stars[0], stars[1], np.pi / 200, 100, core=0.0, q=1.0)
    return stars


class Boundary(unittest.TestCase):
    def test_views_are_changed_in_place(self) -> None:
        self.assertLess(np.abs(quarter_turn(300)[0] - [0.0, 1.0, 0.0]).max(), 1e-9)
        self.assertEqual(quarter_turn(0).size, 0)

    def test_bad_input_is_refused(self) -> None:
        x, v = circles(4)
        frozen = v.copy()
        frozen.flags.writeable = False
        buffer = bytearray(200)

        def on_buffer(offset: int) -> NDArray[np.float64]:
            return np.frombuffer(buffer, count=12, offset=offset).reshape(4, 3)

        cases: list[tuple[dict[str, Any], str]] = [
            ({"v": v.tolist()}, "NumPy array"),
            ({"v": v.astype(np.float32)}, "float64"),
            ({"v": v.astype(v.dtype.newbyteorder())}, "float64"),
            ({"v": v.ravel()}, "shape"),
            ({"v": v.reshape(3, 4)}, "shape"),
            ({"v": np.asfortranarray(v)}, "C order"),
            ({"v": np.zeros((8, 3))[::2]}, "gaps"),
            ({"v": on_buffer(1)}, "aligned"),
            ({"v": frozen}, "read-only"),
            ({"v": x}, "overlap"),
            ({"x": on_buffer(0), "v": on_buffer(8)}, "overlap"),
            ({"v": v[1:]}, "length"),
            ({"h": np.nan}, "finite"),
            ({"q": 0.0}, "zero"),
            ({"steps": -1}, "negative"),
        ]
        good: dict[str, Any] = {"x": x, "v": v, "h": 0.1, "steps": 1, "core": 0.0, "q": 1.0}
        for change, cause in cases:
            with self.subTest(cause), self.assertRaisesRegex((TypeError, ValueError), cause):
                halo.integrate(**good | change)
        self.assertTrue(np.array_equal([x, v], circles(4)))

    def test_another_thread_runs_meanwhile(self) -> None:
        x, v = circles(1_000)
        has_run, calls = threading.Event(), list[None]()

        def work() -> None:
            while not has_run.is_set() and len(calls) < 1_000:
                halo.integrate(x, v, 0.1, 100, core=0.0, q=1.0)
                calls.append(None)

        # Python then never takes the GIL from a thread, so only the call can give it up.
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1_000.0)
        thread = threading.Thread(target=work)
        thread.start()
        has_run.set()
        thread.join()
        self.assertLess(len(calls), 1_000)

    def test_a_forked_child_runs(self) -> None:
        expected = quarter_turn(5_000)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            in_child = pool.apply_async(quarter_turn, [5_000]).get(timeout=60)
        self.assertTrue(np.array_equal(in_child, expected))


if __name__ == "__main__":
    unittest.main()
