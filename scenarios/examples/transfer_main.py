"""What could befall the transfer main? Screen it, mend what that finds, and screen it again."""

from pathlib import Path

import surgeline


def main() -> None:
    case = surgeline.load(Path(__file__).with_name("transfer_main.yaml"))
    print(surgeline.screen(case).answer)

    stop = surgeline.Interlock(after="inlet_valve", device="pump")
    case = case.updated({"devices.inlet_valve.stroke_time": "60 s", "controls": {"stop": stop}})
    wait = surgeline.screen(case).least_safe_wait

    screening = surgeline.screen(case.updated({"screening.restart_wait": wait}))
    print(screening.answer)
    for protection, events in screening.critical.items():
        print(f"{protection} is critical against {', '.join(events)}")
    screening.write("transfer_main-results")


if __name__ == "__main__":
    main()
