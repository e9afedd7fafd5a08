"""How fast does a tripped axial pump run backwards, and what would a radial pump's model have said?"""

from pathlib import Path

import surgeline


def main() -> None:
    case = surgeline.load(Path(__file__).with_name("cooling_water.yaml"))
    for model, variant in (("Axial", case), ("Radial", case.updated({"devices.pump_1.specific_speed": 25}))):
        result = variant.simulate("one_trips")
        speed, flow = result["speed"].sel(pump="pump_1").min(), result["flow"].sel(link="pump_1").min()
        print(f"{model}: {-float(speed):.0%} of rated speed and {-float(flow):.1f} m3/s, both in reverse")


if __name__ == "__main__":
    main()
