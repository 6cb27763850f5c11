"""One source of a batch, and what became of it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from .sources import Source

Status = Literal["waiting", "running", "baked", "skipped", "failed"]


@dataclass(eq=False)
class Task:
    source: Source
    folder: Path
    file: Path = field(default_factory=Path)  # the source's, with links resolved
    recipe: str = ""
    status: Status = "waiting"
    doing: str = ""
    started: float = 0
    seconds: float = 0
    outputs: list[tuple[Path, str]] | None = None  # with their digests, once the worker has made them
    may_write: bool = False
    report: dict[str, Any] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)  # the report in words
    message: str = ""  # why it failed

    @property
    def is_over(self) -> bool:
        return self.status not in ("waiting", "running")

    @property
    def warnings(self) -> list[str]:
        return [warning["message"] for warning in self.report.get("warnings", ())]

    def brief(self) -> dict[str, Any]:
        return {
            **({"message": self.message} if self.status == "failed" else {}),
            "source": self.source.name,
            "status": self.status,
            "folder": str(self.folder),
            "seconds": round(self.seconds, 2),
        }
