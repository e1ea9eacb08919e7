"""A build in a new interpreter, where the host cannot fork one."""

from __future__ import annotations

from . import startup
from .build import build_and_exit
from .job import Job, parse_settings


def main(settings: str, name: str, stdout: str, stderr: str) -> None:
    job = Job(parse_settings(settings), name)
    startup.stop_writing_bytecode()
    try:
        startup.import_sphinx(job.settings)
        startup.preload(job.settings)
    except startup.StartProblem as problem:
        job.answer("problem", str(problem))
        return
    job.answer("problem", None)
    build_and_exit(job, int(stdout), int(stderr))
