"""How much does the piston pump's line pulsate with each of three dampers, and where does it resonate?"""

from pathlib import Path

import surgeline


def main() -> None:
    case = surgeline.load(Path(__file__).with_name("piston_pump.yaml"))
    for volume in ("1 L", "5 L", "20 L"):
        variant = case.updated({"devices.damper.volume": volume})
        check = next(each for each in variant.check(variant.steady()) if each.limit == "pulsation")
        print(f"With {volume} it swings by {check.value / 1e5:.2f} bar, against a limit of {check.allowed / 1e5:.2f}")
    print(surgeline.assess_resonance(case).answer)


if __name__ == "__main__":
    main()
