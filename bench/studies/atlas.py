"""Scores the atlas with its own script, and with two harder kinds of fault that are built from its systems."""
import json
import sys
from typing import Any

from tool import MLDA, SHARED, publish

sys.path.insert(0, str(SHARED / "atlas"))
import score  # noqa: E402

System = dict[str, Any]


def lacking(system: System) -> System:
    """The truth has the stray term and the model lacks it, so no multiple of the model's own terms can mend the fault."""
    faulty = system["faults"]["term"]
    return system | {"equations": system["equations"] | faulty,
                     "faults": {"lacking": {name: system["equations"][name] for name in faulty}}}


def both(system: System) -> System | None:
    """A wrong coefficient in one equation and a stray term in another; None if the atlas has them in the same one."""
    coefficient = system["faults"]["coefficient"]
    term = system["faults"]["term"]
    return None if coefficient.keys() & term.keys() else system | {"faults": {"both": coefficient | term}}


def stays_in_motion(system: System) -> bool:
    """With the term added, a system may blow up or come to rest."""
    try:
        late = score.integrate(system)[-2000:, 0]
    except (OverflowError, ValueError):
        return False
    return bool(10 * system["noise"] < late.std() < 250 * system["noise"])


def rescored(systems: dict[str, System]) -> dict[str, System]:
    """Another truth lasts for another time, which is measured here with its own equations."""
    perfect = score.run(MLDA, systems, "none")
    return {run["name"]: systems[run["name"]] | {"perfect_rows": run["model_rows"]} for run in perfect if "error" not in run}


def systems_for(fault: str) -> dict[str, System]:
    atlas = json.loads((SHARED / "atlas/systems.json").read_text())
    if fault == "lacking":
        return rescored({name: changed for name, system in atlas.items() if stays_in_motion(changed := lacking(system))})
    if fault == "both":
        return {name: changed for name, system in atlas.items() if (changed := both(system))}
    return atlas


def row(fault: str) -> list[object]:
    trials = score.run(MLDA, systems_for(fault), fault)
    print("\n".join(map(score.line, trials)), file=sys.stderr)
    summary = score.summarise(trials)
    worst = min(trial.get("share", 0) for trial in trials)
    return [f"`{fault}`", summary["systems"], f"**{summary['share']:.2f}**", f"{summary['lower_quartile']:.2f}", f"{worst:.2f}",
            f"{summary['hidden']:.2f}", summary["hidden_worse"], f"{summary['named']:.2f}", summary["failed"], summary["shorter"],
            summary["under_80"]]


if __name__ == "__main__":
    publish("results.md", "atlas",
            ["fault", "systems", "share", "lower quartile", "worst", "hidden", "hidden worse", "named", "failed", "shorter", "under 80%"],
            [row(fault) for fault in sys.argv[1:] or ["coefficient", "term", "lacking", "both", "none"]])
