"""The HTML report."""

import html
import os
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Report:
    """A page of results and charts that needs no other file and runs no script. A notebook shows it."""

    html: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the page, whole or not at all."""
        target = Path(path).resolve()
        if target.exists() and not target.is_file():
            target.write_text(self.html, encoding="utf-8")
            return

        draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
        try:
            draft.write_text(self.html, encoding="utf-8")
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles from the notebook's.
        return f'<iframe sandbox title="Report" srcdoc="{html.escape(self.html)}" style="width:100%;height:48em;border:0"></iframe>'
