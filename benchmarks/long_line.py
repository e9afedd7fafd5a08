"""The line on which the time loop is timed."""

import surgeline


def long_line(**friction: object) -> surgeline.Case:
    """100 km in ten pipes and 10,000 reaches, with a valve that closes at its end; 20,000 steps."""
    pipe = {"length": "10 km", "diameter": "500 mm", "wave_speed": "1000 m/s", "maop": "10 MPa", **friction}
    return surgeline.Case.read(
        {
            "fluid": "water",
            "nodes": {"n0": {"head": "600 m"}, **{f"n{i}": {} for i in range(1, 11)}, "out": {"head": "300 m"}},
            "pipes": {f"p{i}": {"from": f"n{i}", "to": f"n{i + 1}", **pipe} for i in range(10)},
            "devices": {"valve": {"type": "valve", "from": "n10", "to": "out", "loss_coefficient": 1000}},
            "scenarios": {
                "main": {
                    "duration": "200 s",
                    "time_step": "0.01 s",
                    "events": [{"at": "1 s", "device": "valve", "action": "close", "over": "5 s"}],
                }
            },
        }
    )


def one_pipe() -> surgeline.Case:
    """1 km in 100 reaches; 2,000 steps."""
    line = long_line(friction_factor=0.02)
    pipe = line.pipes["p0"].replace(length="1 km", to="n10")
    nodes = {name: line.nodes[name] for name in ("n0", "n10", "out")}
    return line.replace(nodes=nodes, pipes={"p0": pipe}).updated({"scenarios.main.duration": "20 s"})
