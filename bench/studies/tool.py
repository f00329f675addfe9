"""What the studies share: running `mlda`, finding the shared data, and writing a table into the docs."""
import json
import os
import subprocess
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
MLDA = os.environ.get("MLDA", str(ROOT / "artifacts/bench/aot/mlda"))
RELEASE = os.environ.get("MLDA_RELEASE", str(ROOT / "artifacts/bench/release/aot/mlda"))

Item = TypeVar("Item")
Result = TypeVar("Result")


def mlda(folder: Path | str, *arguments: object, threads: int = 1, program: str = MLDA) -> dict[str, Any]:
    """Runs a command, and returns its JSON summary."""
    command = [program, *map(str, arguments), "--json", "--threads", str(threads)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed in {folder}: {done.stderr.strip()}")
    return json.loads(done.stdout)


def on_all_cores(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, items))


def publish(page: str, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints a table, and puts it into the page's block of that name."""
    table = "".join(f"| {' | '.join(map(str, row))} |\n" for row in [header, ["---"] * len(header), *rows])
    print(table, flush=True)
    path = ROOT / "docs" / page
    opening = f"<!-- bench:{name} -->\n"
    before, found, rest = path.read_text().partition(opening)
    if not found:
        raise RuntimeError(f"{path} has no block named {name}.")
    draft = path.with_suffix(".part")
    draft.write_text(f"{before}{opening}\n{table}\n{rest[rest.index('<!-- /bench -->'):]}")
    draft.replace(path)
